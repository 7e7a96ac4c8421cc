// Compares each entry point's built types with its report in api/. With --update, rewrites the reports.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports).filter(
  ([, { types }]) => types,
);
const unreported = { logLevel: 'none', addToApiReportFile: false };

for (const [path, { types }] of entries) {
  const name = path === '.' ? 'cerrojo' : path.slice(2);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: { compilerOptions: { module: 'NodeNext', lib: ['ES2023'], types: ['node'] }, files: [types] },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: 'api',
        reportTempFolder: 'reports/api',
        // A type that is not exported by name is still part of the signatures that use it.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: unreported }, tsdocMessageReporting: { default: unreported } },
    },
  });
  const messageCallback = (message) => {
    message.handled = !['error', 'warning'].includes(message.logLevel);
  };
  const { succeeded } = Extractor.invoke(config, { localBuild: process.argv.includes('--update'), messageCallback });
  if (!succeeded) console.error(`api/${name}.api.md is out of date. If nothing released breaks, run: npm run api`);

  const report = readFileSync(`reports/api/${name}.api.md`, 'utf8');
  const undocumented = report.match(/(?<=^\/\/ @public \(undocumented\)\n)export .*/gm) ?? [];
  for (const line of undocumented) console.error(`${path} lacks TSDoc on: ${line}`);
  if (!succeeded || undocumented.length > 0) process.exitCode = 1;
}
