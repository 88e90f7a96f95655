/** What the build adds for tools that applications still use, and that lack something which the packages rely on. */
import { dirname, join, relative, sep } from 'node:path';
import { allInOneName, entriesOf, folderOf, root } from '../workspace.mjs';

/** The compilers that have no `NoInfer`, and the folder of `dist` that holds their declarations. */
export const olderTypeScript = { range: '<5.4', folder: 'ts5.2' };

/** The compiler does not infer through a conditional type that it has had to defer. */
const NO_INFER = 'type NoInfer<T> = [T][T extends unknown ? 0 : never];\n';

/** A Rollup output plugin that copies the declarations for those compilers. Newer ones keep their own `NoInfer`. */
export const olderDeclarations = () => ({
  name: 'older-declarations',
  generateBundle(_options, bundle) {
    for (const { fileName, code, source: text = code } of Object.values(bundle)) {
      const source = /\bNoInfer</.test(text) ? text + NO_INFER : text;
      this.emitFile({ type: 'asset', fileName: `${olderTypeScript.folder}/${fileName}`, source });
    }
  },
});

function redirect(file, target) {
  const path = relative(dirname(file), target).replaceAll(sep, '/');
  return [file, `module.exports = require('${path.startsWith('.') ? path : `./${path}`}');\n`];
}

/** Jest 27 reads no `exports`, and takes a subpath for a file. These are those files, as `[path, text]`. */
export const redirectsOf = (library) =>
  entriesOf(library).flatMap(({ name, specifier }) => {
    const own = redirect(join(folderOf(library), `${name}.js`), join(folderOf(library), 'dist', `${name}.cjs`));
    const allInOne = redirect(join(root, library, `${name}.js`), join(root, 'dist', library, `${name}.cjs`));
    // A package's own name needs none: `main` leads there.
    return [...(name === 'index' ? [] : [own]), ...(allInOneName(specifier) === 'barbican' ? [] : [allInOne])];
  });

/** For the same reason, CommonJS takes reflect-metadata by its `main`. The lite build saves only a browser's bytes. */
export const withoutExportsMaps = (id) => (id === 'reflect-metadata/lite' ? 'reflect-metadata' : id);
