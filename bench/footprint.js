import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { mediansOf, report, takeTurns, target } from './measure.js';

export async function importTime() {
  const inNewProcess = (name) => () => {
    const script = `const start = performance.now(); await import('${name}'); console.log(performance.now() - start);`;
    return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', script]));
  };
  const names = ['cerrojo', '@simplewebauthn/server', 'fido2-lib'];
  const times = mediansOf(
    await takeTurns(Object.fromEntries(names.map((name) => [name, inNewProcess(name)])), { turns: 9 }),
  );
  report('Import, in a new process', 'ms', times);
  target('times as quick as SimpleWebAuthn', times['@simplewebauthn/server'] / times.cerrojo, { atLeast: 5 });
}

/** Kilobytes of what a page's bundler keeps of these exports, minified and gzipped. */
function bundleSize(exports, from) {
  const stdin = { contents: `export ${exports} from '${from}';`, resolveDir: '.' };
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  return gzipSync(outputFiles[0].contents).length / 1000;
}

export function browserSize() {
  const sizes = {
    'cerrojo/browser, both ceremonies': bundleSize('{ createCredential, getCredential }', 'cerrojo/browser'),
    'cerrojo/browser, all of it': bundleSize('*', 'cerrojo/browser'),
    '@simplewebauthn/browser': bundleSize('*', '@simplewebauthn/browser'),
  };
  report('Browser code, minified and gzipped', 'kB', sizes);
  target('kB for all of it', sizes['cerrojo/browser, all of it'], { atMost: 2.5 });
}
