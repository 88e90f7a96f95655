import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { dts } from 'rollup-plugin-dts';
import { declarationFaces, importFaces } from './packages/tooling/src/build/faces.mjs';
import { declarations, javascript, text } from './packages/tooling/src/build/sources.mjs';
import { allInOneName, entriesOf, folderOf, published, root } from './packages/tooling/src/workspace.mjs';

const shared = {
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  onwarn(warning) {
    if (warning.code !== 'UNUSED_EXTERNAL_IMPORT' && warning.code !== 'EMPTY_BUNDLE') throw new Error(warning.message);
  },
};

/** Each output is written twice: for its own package, and for the all-in-one package under that one's import names. */
const outputs = (name, ...formats) =>
  formats.flatMap(({ folder = '.', extension, ...format }) => {
    const output = {
      entryFileNames: join(folder, `[name].${extension}`),
      chunkFileNames: join(folder, `shared-[hash].${extension}`),
      generatedCode: 'es2015',
      hoistTransitiveImports: false,
      minifyInternalExports: false,
      ...format,
    };
    return [
      { ...output, dir: join(folderOf(name), 'dist') },
      { ...output, dir: join(root, 'dist', name), paths: allInOneName },
    ];
  });

/** Node loads the CommonJS build by `import` and by `require`, so a process has one copy. Bundlers get real ESM. */
function library(name) {
  const inputs = (extension) =>
    Object.fromEntries(
      entriesOf(name)
        .filter((entry) => existsSync(entry.source) || console.error(`(skipping ${entry.specifier}: no source yet)`))
        .map((entry) => [entry.name, entry.source.replace(/\.ts$/, extension)]),
    );
  if (!entriesOf(name).some((entry) => existsSync(entry.source))) return [];
  return [
    {
      ...shared,
      input: inputs('.ts'),
      plugins: [javascript()],
      output: outputs(
        name,
        { format: 'cjs', extension: 'cjs', exports: 'named', interop: 'auto', plugins: [importFaces()] },
        { format: 'es', extension: 'mjs', folder: 'esm' },
      ),
    },
    {
      ...shared,
      input: inputs('.d.ts'),
      plugins: [declarations(join(folderOf(name), 'src')), dts()],
      output: outputs(name, { format: 'es', extension: 'd.cts', plugins: [declarationFaces()] }),
    },
  ];
}

/** The command has no API. It starts its other two entries by file name. */
const command = (name) =>
  [
    {
      ...shared,
      input: ['main', 'inspector', 'hooks']
        .map((entry) => join(folderOf(name), 'src', `${entry}.ts`))
        .filter(existsSync),
      plugins: [text(), javascript()],
      output: outputs(name, { format: 'es', extension: 'mjs' }),
    },
  ].filter((bundle) => bundle.input.length);

export const bundlesOf = (name) => (name === 'cli' ? command(name) : library(name));

export default () => published.flatMap(bundlesOf);
