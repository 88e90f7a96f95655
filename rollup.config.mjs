import { isAbsolute, join, posix } from 'node:path';
import { dts } from 'rollup-plugin-dts';
import { declarationFaces, importFaces } from './packages/tooling/src/build/faces.mjs';
import { inlined, inlinedPackages } from './packages/tooling/src/build/inlined.mjs';
import { olderDeclarations, withoutExportsMaps } from './packages/tooling/src/build/older-tools.mjs';
import { declarations, javascript, quickToLoad, text } from './packages/tooling/src/build/sources.mjs';
import {
  allInOneName,
  entriesOf,
  folderOf,
  optionalPeersOf,
  published,
  root,
} from './packages/tooling/src/workspace.mjs';

const shared = {
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  // Warnings are real faults: an import cycle, or a type in the API that users could not name.
  onwarn(warning) {
    if (warning.code !== 'UNUSED_EXTERNAL_IMPORT') throw new Error(warning.message);
  },
};

/** Each output is written twice: for its own package, and for the all-in-one package under that one's import names. */
const outputs = (name, ...formats) =>
  formats.flatMap(({ folder = '.', extension, rename = (id) => id, ...format }) => {
    const output = {
      entryFileNames: posix.join(folder, `[name].${extension}`),
      // Chunks and their exports are named alike in every format, so that a face can import them from CommonJS.
      chunkFileNames: posix.join(folder, `shared-[name].${extension}`),
      minifyInternalExports: false,
      hoistTransitiveImports: false,
      generatedCode: 'es2015',
      ...format,
    };
    return [
      { ...output, dir: join(folderOf(name), 'dist'), paths: rename },
      { ...output, dir: join(root, 'dist', name), paths: (id) => allInOneName(rename(id)) },
    ];
  });

/** Node loads the CommonJS build by `import` and by `require`, so a process has one copy. Bundlers get real ESM. */
function library(name) {
  const peers = optionalPeersOf(name);
  const inputs = (extension) =>
    Object.fromEntries(entriesOf(name).map((entry) => [entry.name, entry.source.replace(/\.ts$/, extension)]));
  return [
    {
      ...shared,
      input: inputs('.ts'),
      external: (id) => shared.external(id) && !inlinedPackages.includes(id),
      plugins: [inlined(), javascript()],
      output: outputs(
        name,
        {
          format: 'cjs',
          extension: 'cjs',
          exports: 'named',
          interop: 'auto',
          rename: withoutExportsMaps,
          plugins: [quickToLoad()],
        },
        { format: 'es', extension: 'mjs', folder: 'esm', plugins: [importFaces(name, peers)] },
      ),
    },
    {
      ...shared,
      input: inputs('.d.ts'),
      plugins: [declarations(join(folderOf(name), 'src')), dts()],
      output: outputs(name, {
        format: 'es',
        extension: 'd.cts',
        plugins: [declarationFaces(peers), olderDeclarations()],
      }),
    },
  ];
}

/** The command has no API. It starts its other two entries by file name. */
const command = (name) => [
  {
    ...shared,
    input: ['main', 'inspector', 'hooks'].map((entry) => join(folderOf(name), 'src', `${entry}.ts`)),
    plugins: [text(), javascript()],
    output: outputs(name, { format: 'es', extension: 'mjs' }),
  },
];

export const bundlesOf = (name) => (name === 'cli' ? command(name) : library(name));

export default () => published.flatMap(bundlesOf);
