// npm run runtimes. Replays the recorded ceremonies on each of Bun, Deno and workerd that is on the PATH.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { createSoftwareKey } from '../../dist/testing.js';
import { outcomeOf } from './check.js';

const vectors = process.env.CERROJO_VECTORS;
if (!vectors) throw new Error('this needs the recorded ceremonies: set CERROJO_VECTORS');
const read = (...path) => readFileSync(join(vectors, ...path), 'utf8');

const CLASSICAL = [-7, -35, -36, -9, -51, -52, -8, -19, -53, -257, -258, -259, -37, -38, -39];
const algorithms = [...CLASSICAL, -48, -49, -50];
const policy = { algorithms, attachment: 'any', userVerification: 'discouraged', formats: 'any', syncedKeys: 'allow' };

function* recorded() {
  for (const folder of ['spec', 'devices', 'devices-disputed']) {
    for (const name of readdirSync(join(vectors, folder))) {
      const { rpId, origin, at, crossOrigin, registration, authentication } = JSON.parse(read(folder, name));
      const site = { rpId, origins: [origin], policy, now: at, topOrigins: crossOrigin ? ['https://example.com'] : [] };
      if (registration) {
        const { response, challenge, expect } = registration;
        const root = expect?.root ? read('roots', expect.root) : undefined;
        yield { name, response, expected: { ...site, challenge }, root };
      }
      if (authentication) {
        const { response, challenge, publicKey } = authentication;
        const credential = { id: response.id, publicKey, signCount: 0 };
        yield { name, response, expected: { ...site, challenge, credential } };
      }
    }
  }
}

/** A runtime that says yes to everything must not pass, so each algorithm also gets what it has to refuse. */
function* invented() {
  const expected = { rpId: 'localhost', origins: ['http://localhost:8080'], challenge: 'aW52ZW50ZWQ', policy };
  for (const algorithm of CLASSICAL) {
    const options = {
      ...expected,
      rp: { id: 'localhost' },
      user: { id: 'aWQ' },
      pubKeyCredParams: [{ alg: algorithm }],
    };
    for (const fault of [undefined, 'bad-attestation', 'unusable-public-key']) {
      const attestation = fault === 'unusable-public-key' ? 'packed' : 'self';
      const response = createSoftwareKey({ attestation }).register(options, { fault });
      yield { name: `algorithm ${algorithm}, ${fault ?? 'sound'}`, response, expected };
    }
  }
}

const cases = [...recorded(), ...invented()].map((each) => ({ ...each, outcome: outcomeOf(each) }));
const about = JSON.parse(read('metadata', 'about.json'));
const metadata = { ...about, blob: read('metadata', about.file), root: read('metadata', about.root) };

const cwd = 'reports/runtimes';
mkdirSync(cwd, { recursive: true });
const prelude = `import { check } from '../../test/runtimes/check.js';\nconst input = ${JSON.stringify({ cases, metadata })};`;
writeFileSync(join(cwd, 'main.js'), `${prelude}\nconsole.log(await check(input));`);
buildSync({
  stdin: {
    contents: `${prelude}\nexport default { test: async () => console.log(await check(input)) };`,
    resolveDir: cwd,
  },
  bundle: true,
  format: 'esm',
  external: ['node:*'],
  logLevel: 'error',
  outfile: join(cwd, 'worker.js'),
});
writeFileSync(
  join(cwd, 'worker.capnp'),
  `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "main", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.js")],
  compatibilityDate = "2025-10-01", compatibilityFlags = ["nodejs_compat"]))]);`,
);

for (const [command, ...args] of [
  ['bun', 'main.js'],
  ['deno', 'run', '--no-lock', '--allow-read', '--allow-sys', 'main.js'],
  ['workerd', 'test', 'worker.capnp'],
]) {
  const { stdout, error } = spawnSync(command, ['--version']);
  console.log(`\n${command}: ${error ? 'not on the PATH' : String(stdout).split('\n')[0]}`);
  if (!error) spawnSync(command, args, { cwd, stdio: 'inherit', timeout: 300_000 });
}
