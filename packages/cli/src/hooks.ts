// Node's hooks for ES modules. They run on a thread of their own, so they open the project a second time.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { FROM_APP } from './loading/app';
import { Compiler } from './loading/compiler';
import { isTypeScript, Project } from './loading/project';

let project: Project;
let compiler: Compiler;

export const initialize: InitializeHook<{ app: string; tsconfig: string | undefined }> = ({ app, tsconfig }) => {
  project = new Project(app, tsconfig);
  compiler = new Compiler(project);
};

export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  if (specifier.startsWith(FROM_APP)) {
    const parentURL = pathToFileURL(project.app).href;
    return resolve(specifier.slice(FROM_APP.length), { ...context, parentURL }, nextResolve);
  }
  const importer = pathOf(context.parentURL);
  const file = importer && project.resolve(specifier, importer, 'module');
  const resolved = await nextResolve(file ? pathToFileURL(file).href : specifier, context);

  // Bundlers let TypeScript import JSON without the attribute that Node insists on.
  const isJson = importer && isTypeScript(importer) && resolved.format === 'json';
  return isJson ? { ...resolved, importAttributes: { type: 'json' } } : resolved;
};

export const load: LoadHook = (url, context, nextLoad) => {
  const file = pathOf(url);
  if (file === undefined || !isTypeScript(file)) return nextLoad(url, context);
  const source = project.formatOf(file) === 'module' ? compiler.compile(file) : facade(file);
  return { format: 'module', source, shortCircuit: true };
};

/** Leaves a CommonJS file to `require`, so that it runs once, and names its exports, which Node cannot find in it. */
function facade(file: string): string {
  const names = compiler.exportsOf(file).filter((name) => name !== 'default');
  return [
    `import { createRequire } from 'node:module';`,
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)});`,
    `export default all;`,
    ...names
      .map((name) => JSON.stringify(name))
      .map((name, i) => `const _${i} = all[${name}]; export { _${i} as ${name} };`),
  ].join('\n');
}

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}
