import { randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTrust, parseMetadata, verifyRegistration } from 'cerrojo';
import { buildSync } from 'esbuild';
import { report, target, timeEach } from './measure.js';

export async function metadata() {
  const folder = process.env.CERROJO_VECTORS;
  if (!folder) return console.log('\nCERROJO_VECTORS is not set: skipping the real metadata BLOB.');
  const read = (...path) => readFileSync(join(folder, ...path), 'utf8');
  const about = JSON.parse(read('metadata', 'about.json'));
  const [blob, now] = [read('metadata', about.file), new Date(about.at)];

  const { rpId, origin, registration } = JSON.parse(read('devices', 'yubikey-5-nfc-packed.json'));
  const { response, challenge, expect } = registration;
  const policy = { userVerification: 'discouraged' };
  const under = (trust) => () =>
    verifyRegistration(response, { rpId, origins: [origin], challenge, policy, trust, now }).attestation.trusted;
  const verifiers = {
    'one root': under(createTrust({ roots: read('roots', expect.root) })),
    'the real BLOB': under(createTrust({ metadata: parseMetadata(blob, { now }) })),
  };
  const times = await timeEach(verifiers, () => Array(300).fill(), { turns: 21, warmUps: 3 });
  report("A YubiKey's recorded registration", 'µs', times);
  target('times that with one root', times['the real BLOB'] / times['one root'], { atMost: 1.2 });

  await loading(JSON.parse(Buffer.from(blob.split('.')[1], 'base64url')).entries);
}

/** The real entries, once and ten times over under new ids, signed by the tests' invented service. */
async function loading(entries) {
  const outfile = 'node_modules/.cache/cerrojo-bench/metadata.mjs';
  buildSync({
    entryPoints: ['test/support/metadata.ts'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    outfile,
  });
  const service = (await import(`../${outfile}`)).createMetadataService();
  const renamed = (entry) => {
    const ids = entry.aaguid
      ? { aaguid: randomUUID() }
      : { attestationCertificateKeyIdentifiers: [randomBytes(20).toString('hex')] };
    return { ...entry, ...ids, metadataStatement: { ...entry.metadataStatement, ...ids } };
  };
  const loader = (copies) => {
    const file = Buffer.from(service.blob(Array.from({ length: copies }, () => entries.map(renamed)).flat()));
    const load = () => parseMetadata(file, { roots: service.root.pem }).size === entries.length * copies;
    return [`${(file.length / 1e6).toFixed(1)} MB`, load];
  };
  const times = await timeEach(Object.fromEntries([loader(1), loader(10)]), () => [undefined], { turns: 11 });
  const [small, large] = Object.values(times);
  report('Loading a BLOB', 'ms', Object.fromEntries(Object.entries(times).map(([name, time]) => [name, time / 1000])));
  target('times as long for ten times the size', large / small, { atMost: 12 });
}
