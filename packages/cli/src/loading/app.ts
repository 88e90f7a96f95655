import { realpathSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Refusal } from '../refusal';
import { Compiler } from './compiler';
import { isTypeScript, Project, TYPESCRIPT_EXTENSIONS } from './project';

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
  _extensions: Record<string, (module: { _compile(code: string, file: string): void }, file: string) => void>;
}

/** Prepares this process to run the application. JavaScript is left entirely to Node. */
export function openApp(path: string, tsconfig: string | undefined): App {
  const file = realpathSync(path);
  const require = createRequire(file);
  const format = isTypeScript(file) ? enableTypeScript(file, tsconfig).formatOf(file) : undefined;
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

/** Compiles each file in memory as it is loaded, under its own name: `import.meta.url` and `__dirname` stay true. */
function enableTypeScript(app: string, tsconfig: string | undefined): Project {
  if (!('register' in Module)) throw new Refusal('loading TypeScript needs Node 20.6 or later.');
  const project = new Project(app, tsconfig);
  const compiler = new Compiler(project);

  const loader = Module as unknown as CommonJsLoader;
  const resolveFilename = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (request, parent, ...rest) => {
    const file = parent?.filename ? project.resolve(request, parent.filename, 'commonjs') : undefined;
    return resolveFilename(file ?? request, parent, ...rest);
  };
  for (const extension of TYPESCRIPT_EXTENSIONS) {
    loader._extensions[extension] = (module, file) => module._compile(compiler.compile(file), file);
  }

  Module.register('./hooks.mjs', import.meta.url, { data: { app, tsconfig } });
  return project;
}
