/** Rollup plugins that read the sources. None of them checks types: `npm run typecheck` does that, once. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { transform } from 'esbuild';
import { root } from '../workspace.mjs';

// `import` would first scan the compiler's 9 MB for export names.
const ts = createRequire(import.meta.url)('typescript');

const project = ts.parseJsonConfigFileContent(
  ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile).config,
  ts.sys,
  root,
);
const compilerOptions = { ...project.options, noEmit: false, noCheck: true };
const host = ts.createCompilerHost(compilerOptions);

function refuse(diagnostics) {
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
}

/** The file that a relative import without an extension means. */
const sourceFor = (path) => [`${path}.ts`, join(path, 'index.ts')].find(existsSync);

/** Turns each TypeScript file into JavaScript, on its own. */
export const javascript = () => ({
  name: 'javascript',
  resolveId: (id, importer) => importer && sourceFor(resolve(dirname(importer), id)),
  transform(code, fileName) {
    if (!fileName.endsWith('.ts')) return null;
    const { outputText, diagnostics } = ts.transpileModule(code, {
      fileName,
      compilerOptions,
      reportDiagnostics: true,
    });
    refuse(diagnostics);
    return { code: outputText, map: null };
  },
});

/** For an output that Node loads. Without comments, and in ASCII, a file is a sixth cheaper to load. */
export const quickToLoad = () => ({
  name: 'quick-to-load',
  renderChunk: async (code) => (await transform(code, { charset: 'ascii', legalComments: 'inline' })).code,
});

/** Serves `x.d.ts` for each `x.ts` under `folder`, from memory. */
export function declarations(folder) {
  const isInside = (file) => !relative(folder, file).startsWith('..');
  let program;
  return {
    name: 'declarations',
    buildStart() {
      const options = { ...compilerOptions, declaration: true, emitDeclarationOnly: true, stripInternal: true };
      program = ts.createProgram(project.fileNames.filter(isInside), options, host);
    },
    resolveId(id, importer) {
      if (!importer) return id;
      const source = sourceFor(resolve(dirname(importer), id));
      // A second copy of another package's class would be a different type.
      if (source && !isInside(source)) this.error(`${importer} needs a type from ${source} that is not exported.`);
      return source?.replace(/\.ts$/, '.d.ts');
    },
    load(id) {
      let declaration;
      const source = program.getSourceFile(id.replace(/\.d\.ts$/, '.ts'));
      if (!source) return null;
      refuse(program.emit(source, (_name, text) => (declaration = text)).diagnostics);
      return declaration;
    },
  };
}

/** Makes `import css from './page.css?text'` give the file's text. */
export const text = () => ({
  name: 'text',
  resolveId: (id, importer) => (id.endsWith('?text') ? resolve(dirname(importer), id) : null),
  load: (id) =>
    id.endsWith('?text')
      ? `export default ${JSON.stringify(readFileSync(id.slice(0, -'?text'.length), 'utf8'))};`
      : null,
});
