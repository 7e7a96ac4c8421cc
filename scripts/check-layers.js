// A folder of src/ imports only from those before it here, and browser/ only their types. Biome looks for cycles.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';

const LAYERS = [
  'error',
  'parse',
  'attestation',
  'trust',
  'verify',
  'relying-party',
  'index',
  'sql',
  'http',
  'service',
  'cli',
  'browser',
  'testing',
];
/** All that importing `cerrojo` may load. */
const CORE_PACKAGES = ['node:buffer', 'node:crypto', 'cborg'];

const layerOf = (file) => file.split(sep)[0].replace(/\.[jt]s$/, '');
const importsOf = (text) => ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);

function* faultsIn(file) {
  const layer = layerOf(file);
  const rank = LAYERS.indexOf(layer);
  if (rank < 0) yield 'is in no layer';
  const source = readFileSync(join('src', file), 'utf8');
  const loaded = importsOf(ts.transpile(source, { module: ts.ModuleKind.ESNext, verbatimModuleSyntax: true }));
  for (const name of importsOf(source)) {
    const target = name.startsWith('.') ? layerOf(join(dirname(file), name)) : undefined;
    if (LAYERS.indexOf(target) > rank) yield `imports ${name}, from a later layer`;
    if (!loaded.includes(name)) continue;
    if (layer === 'browser' && target !== 'browser') yield `imports more than types from ${name}`;
    if (!target && rank <= LAYERS.indexOf('index') && !CORE_PACKAGES.includes(name)) yield `loads ${name} in the core`;
  }
}

for (const file of readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'))) {
  for (const fault of faultsIn(file)) {
    console.error(`src/${file} ${fault}`);
    process.exitCode = 1;
  }
}
