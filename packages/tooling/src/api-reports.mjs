/**
 * Checks each entry's built declarations against `packages/<library>/api`, for the libraries named or for all.
 * With `--update`, rewrites the reports.
 */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entriesOf, folderOf, libraries, root } from './workspace.mjs';

const update = process.argv.includes('--update');
const chosen = libraries.filter((library) => process.argv.includes(library));

const declarationsOf = (library, entry) => join(folderOf(library), 'dist', `${entry.name}.d.cts`);

function configure(library, entry) {
  const folder = folderOf(library);
  const compilerOptions = { target: 'es2022', module: 'nodenext', types: ['node'], strict: true, skipLibCheck: true };
  const silent = { default: { logLevel: 'none' } };
  mkdirSync(join(folder, 'api'), { recursive: true });
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: declarationsOf(library, entry),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: { compilerOptions, files: entriesOf(library).map((e) => declarationsOf(library, e)) },
      },
      apiReport: {
        enabled: true,
        reportFileName: entry.name,
        reportFolder: join(folder, 'api'),
        reportTempFolder: join(root, 'node_modules/.cache/barbican/api', library),
        // A type that is not exported is still part of the API when an export mentions it.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: silent,
        tsdocMessageReporting: silent,
      },
    },
  });
}

for (const library of chosen.length > 0 ? chosen : libraries) {
  let compilerState;
  for (const entry of entriesOf(library)) {
    const config = configure(library, entry);
    compilerState ??= CompilerState.create(config);
    const { succeeded, apiReportChanged } = Extractor.invoke(config, {
      compilerState,
      localBuild: update,
      printApiReportDiff: !update,
      messageCallback: (message) => (message.handled = message.logLevel === 'info' || message.logLevel === 'verbose'),
    });
    if (succeeded) continue;
    if (apiReportChanged)
      console.error(`The API of ${entry.specifier} has changed. If it is meant to: npm run api:update`);
    process.exitCode = 1;
  }
}
