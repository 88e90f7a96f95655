// Node's hooks for ES modules. They run on a thread of their own, so they open the workspace a second time.
import type { InitializeHook, LoadHook, ResolveFnOutput, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { FROM_APP } from './loading/app';
import { assetValue, isAsset, QUERY } from './loading/assets';
import { Compiler } from './loading/compiler';
import { hasEsmSyntax } from './loading/files';
import { Workspace } from './loading/workspace';

/** The query that asks for a CommonJS or JSON file with the named exports that its importer expects. */
const INTEROP = 'barbican-interop';

let workspace: Workspace;
let compiler: Compiler;

export const initialize: InitializeHook<{ app: string; tsconfig: string | undefined }> = ({ app, tsconfig }) => {
  workspace = new Workspace(app, tsconfig);
  compiler = new Compiler(workspace);
};

export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  if (specifier.startsWith(FROM_APP)) {
    const parentURL = pathToFileURL(workspace.app).href;
    return resolve(specifier.slice(FROM_APP.length), { ...context, parentURL }, nextResolve);
  }
  const importer = pathOf(context.parentURL);
  const query = QUERY.exec(specifier)?.[0] ?? '';
  const found =
    importer === undefined ? undefined : workspace.resolve(specifier.replace(QUERY, ''), importer, 'module');
  const next = async (file?: string) => nextResolve(file ? pathToFileURL(file).href + query : specifier, context);

  let resolved = found?.isFallback ? await next().catch(() => next(found.file)) : await next(found?.file);
  const source = workspace.sourceOf(pathOf(resolved.url) ?? '');
  if (source) resolved = await next(source);
  return importer !== undefined && workspace.compiles(importer) ? asBundled(resolved, specifier, importer) : resolved;
};

/** Bundlers import any name from CommonJS and from JSON, and do without the attribute that Node insists on for JSON. */
function asBundled(resolved: ResolveFnOutput, specifier: string, importer: string): ResolveFnOutput {
  const file = pathOf(resolved.url);
  if (file === undefined || QUERY.test(resolved.url)) return resolved;
  const isJson = resolved.format === 'json';
  const project = workspace.projectOf(importer);
  const isCommonJs = (): boolean =>
    /\.c?js$/.test(file) && resolved.format !== 'module' && !workspace.compiles(file) && !hasEsmSyntax(file);
  const names = project.isBundled && (isJson || isCommonJs()) ? compiler.importsOf(importer, specifier) : undefined;
  if (!names?.length) return isJson ? { ...resolved, importAttributes: { type: 'json' } } : resolved;

  // A file that is an ES module for Node too gets Node's default export, from bundlers as well.
  const unwraps = project.statedFormatOf(importer) === undefined;
  const url = new URL(resolved.url);
  url.searchParams.set(INTEROP, JSON.stringify({ names, unwraps }));
  return { url: url.href, format: 'module', importAttributes: {} };
}

export const load: LoadHook = (url, context, nextLoad) => {
  const source = sourceFor(url);
  return source === undefined ? nextLoad(url, context) : { format: 'module', source, shortCircuit: true };
};

function sourceFor(url: string): string | undefined {
  const file = pathOf(url);
  if (file === undefined) return undefined;
  const query = QUERY.exec(url)?.[1];
  if (query || isAsset(file)) return `export default ${JSON.stringify(assetValue(file, query))};`;

  const interop = new URL(url).searchParams.get(INTEROP);
  if (interop) {
    const { names, unwraps } = JSON.parse(interop) as { names: string[]; unwraps: boolean };
    return facade(file, names, unwraps);
  }
  if (!workspace.compiles(file)) return undefined;
  return workspace.formatOf(file) === 'module'
    ? compiler.compile(file, 'module')
    : facade(file, compiler.exportsOf(file), false);
}

/** Leaves a CommonJS file to `require`, so that it runs once, and names its exports, which Node cannot find in it. */
function facade(file: string, names: readonly string[], unwraps: boolean): string {
  return [
    `import { createRequire } from 'node:module';`,
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)});`,
    `export default ${unwraps ? 'all?.__esModule ? all.default : all' : 'all'};`,
    ...names
      .filter((name) => name !== 'default')
      .map((name) => JSON.stringify(name))
      .map((name, i) => `const _${i} = all[${name}]; export { _${i} as ${name} };`),
  ].join('\n');
}

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}
