import { readFileSync, realpathSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Refusal } from '../refusal';
import { assetValue, isAsset } from './assets';
import { Compiler } from './compiler';
import { isTypeScript, nearestFile, TYPESCRIPT_EXTENSIONS } from './files';
import { Workspace } from './workspace';

/** Marks a specifier that the hooks resolve as if the application had imported it. */
export const FROM_APP = 'barbican-app:';

const ABSENT = ['MODULE_NOT_FOUND', 'ERR_MODULE_NOT_FOUND'];

type Namespace = Record<string, unknown>;

/** The module that the command was given. */
export interface App {
  readonly file: string;
  /** Runs it, and gives what `import()` would. */
  load(): Promise<Namespace>;
  /** Gives the very copy of a package that the application gets. */
  importIfPresent(name: string): Promise<Namespace | undefined>;
}

/** The parts of the CommonJS loader that every compile-on-require tool relies on. Node 20 has no public hooks for it. */
interface CommonJsLoader {
  _resolveFilename(request: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
  _extensions: Record<
    string,
    (module: { exports: unknown; _compile(code: string, file: string): void }, file: string) => void
  >;
}

/** Prepares this process to run the application. JavaScript is left entirely to Node, unless a project compiles it. */
export function openApp(path: string, tsconfig: string | undefined): App {
  const file = realpathSync(path);
  const require = createRequire(file);
  const workspace = workspaceOf(file, tsconfig);
  if (workspace) enableCompiler(workspace, tsconfig);
  const format = workspace?.formatOf(file);
  return {
    file,
    load: async () => (format === 'commonjs' ? { default: require(file) } : import(pathToFileURL(file).href)),
    async importIfPresent(name) {
      try {
        return format === 'module' ? await import(FROM_APP + name) : require(name);
      } catch (error) {
        if (ABSENT.includes((error as { code: string }).code)) return undefined;
        throw error;
      }
    },
  };
}

function workspaceOf(app: string, tsconfig: string | undefined): Workspace | undefined {
  if (isTypeScript(app) || app.endsWith('.jsx')) return new Workspace(app, tsconfig);
  // The compiler takes longer to load than most applications, so first see whether any project could list JavaScript.
  const path = app.endsWith('.js') ? (tsconfig ?? nearestFile(app, 'tsconfig.json', 'jsconfig.json')) : undefined;
  if (!path || !(path.endsWith('jsconfig.json') || readFileSync(path, 'utf8').includes('"allowJs"'))) return undefined;
  const workspace = new Workspace(app, tsconfig);
  return workspace.projectOf(app).config!.files.has(app) && workspace.compiles(app) ? workspace : undefined;
}

/** Compiles each file in memory as it is loaded, under its own name: `import.meta.url` and `__dirname` stay true. */
function enableCompiler(workspace: Workspace, tsconfig: string | undefined): void {
  if (!('register' in Module)) throw new Refusal('loading TypeScript needs Node 20.6 or later.');
  const compiler = new Compiler(workspace);
  const loader = Module as unknown as CommonJsLoader;

  const resolveFilename = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (request, parent, ...rest) => {
    const found = parent?.filename ? workspace.resolve(request, parent.filename, 'commonjs') : undefined;
    let file: string;
    try {
      file = resolveFilename(found && !found.isFallback ? found.file : request, parent, ...rest);
    } catch (error) {
      if (!found) throw error;
      file = found.file;
    }
    return workspace.sourceOf(file) ?? file;
  };

  // Node hands a file with an unknown extension to the loader of `.js`.
  const loadJavaScript = loader._extensions['.js']!;
  for (const extension of ['.js', '.jsx', ...TYPESCRIPT_EXTENSIONS]) {
    loader._extensions[extension] = (module, file) => {
      if (isAsset(file)) module.exports = assetValue(file, undefined);
      else if (workspace.compiles(file)) module._compile(compiler.compile(file, 'commonjs'), file);
      else loadJavaScript(module, file);
    };
  }

  Module.register('./hooks.mjs', import.meta.url, { data: { app: workspace.app, tsconfig } });
}
