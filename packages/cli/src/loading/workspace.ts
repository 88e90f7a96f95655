import { existsSync, readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import type ts from 'typescript';
import { isAsset, QUERY } from './assets';
import { hasEsmSyntax, isDeclaration, isInstalled, isTypeScript, nearestFile, realPath } from './files';
import { Project, type ModuleFormat } from './project';
import { needsEsm, needsLegacyDecorators } from './syntax';
import { Tsconfigs, type Tsconfig } from './tsconfig';
import { typeScriptFor, type TypeScript } from './typescript';

/** The file that the project's tools would find for an import. */
export interface Resolution {
  readonly file: string;
  /** Set for a package's built file, which Node knows best how to choose. It is used only if Node finds none. */
  readonly isFallback: boolean;
}

/** What the application imports, directly or not. */
interface Reach {
  readonly sources: readonly ts.SourceFile[];
  /** Whether any of it imports what cannot be required. */
  readonly importsEsmOnly: boolean;
}

const packageOf = (file: string): string | undefined => nearestFile(file, 'package.json');

/** All the projects that the application is made of: whose settings a file has, and what its imports mean. */
export class Workspace {
  readonly typescript: TypeScript;
  readonly #tsconfigs: Tsconfigs;
  readonly #isChosen: boolean;
  readonly #main: Project;
  readonly #projects = new Map<Tsconfig | undefined, Project>();
  readonly #owners = new Map<string, Project>();
  /** A view of the disk in which only what can run exists, whether it is built yet or not. */
  readonly #host: ts.ModuleResolutionHost;
  #reach: Reach | undefined;
  #looseFormat: ModuleFormat | undefined;

  constructor(
    readonly app: string,
    tsconfig: string | undefined,
  ) {
    const typescript = (this.typescript = typeScriptFor(app));
    this.#tsconfigs = new Tsconfigs(typescript);
    this.#isChosen = tsconfig !== undefined;
    const config = tsconfig === undefined ? this.#tsconfigs.nearestTo(app) : this.#tsconfigs.at(tsconfig);
    this.#main = this.#projectFor(config?.ownerOf(app) ?? config);
    this.#owners.set(app, this.#main);
    this.#host = {
      readFile: typescript.sys.readFile,
      fileExists: (path) => this.#runnable(path) !== undefined,
      directoryExists: (path) => !/node_modules$/.test(path) || existsSync(path),
    };

    if (!config && this.#reached().sources.some((file) => needsLegacyDecorators(typescript, file))) {
      this.#main.options = { experimentalDecorators: true, emitDecoratorMetadata: true };
    }
  }

  projectOf(file: string): Project {
    if (!this.#owners.has(file)) this.#owners.set(file, this.#projectFor(this.#configOf(file)));
    return this.#owners.get(file)!;
  }

  /** Whether Node cannot run the file as it stands: TypeScript, and JavaScript that is written for a compiler. */
  compiles(file: string): boolean {
    if (isTypeScript(file)) return true;
    if (!/\.jsx?$/.test(file) || isInstalled(file)) return false;
    if (file.endsWith('.jsx')) return true;
    if (packageOf(file) !== packageOf(this.app) || !hasEsmSyntax(file)) return false;
    const project = this.projectOf(file);
    return !!project.config?.files.has(file) || project.statedFormatOf(file) === undefined;
  }

  resolve(specifier: string, importer: string, format: ModuleFormat): Resolution | undefined {
    if (isBuiltin(specifier) || isInstalled(importer)) return undefined;
    // A compiler applies its own `paths` to every file that it takes in, whichever project that file lies in.
    for (const project of new Set([this.#ownProjectOf(importer), this.#main])) {
      const found = project.resolve(specifier, importer, format, this.#host);
      if (!found) continue;
      const file = this.#runnable(found.resolvedFileName)!;
      const inPackage = found.isExternalLibraryImport || isInstalled(file);
      return { file, isFallback: inPackage && (isInstalled(file) || !this.compiles(file)) };
    }
    return undefined;
  }

  /** The source of a file that `tsc --build` would write. The source runs in its place, so that there is one copy. */
  sourceOf(output: string): string | undefined {
    const { config } = this.#main;
    for (const project of config ? [config, ...config.references] : []) {
      const source = project.sourceOf(output);
      if (source) return source;
    }
    return undefined;
  }

  formatOf(file: string): ModuleFormat {
    return this.projectOf(file).statedFormatOf(file) ?? (this.#looseFormat ??= this.#formatFromSyntax());
  }

  #projectFor(config: Tsconfig | undefined): Project {
    if (!this.#projects.has(config)) this.#projects.set(config, new Project(this.typescript, config));
    return this.#projects.get(config)!;
  }

  /** Built JavaScript has no settings, so no tsconfig is read on its account. */
  #ownProjectOf(file: string): Project {
    return isTypeScript(file) ? this.projectOf(file) : this.#main;
  }

  #configOf(file: string): Tsconfig | undefined {
    const { config, isBundled } = this.#main;
    const listed = config?.references.find(({ files }) => files.has(file)) ?? config?.ownerOf(file);
    if (listed || isInstalled(file)) return listed ?? config;
    // Another package is built with its own settings, and a bundler takes the nearest tsconfig for every file.
    const standsApart = packageOf(file) !== packageOf(this.app) || (isBundled && !this.#isChosen);
    return (standsApart && this.#tsconfigs.nearestTo(file)?.ownerOf(file)) || config;
  }

  /** The real file that runs for a path, if any does. */
  #runnable(path: string): string | undefined {
    // The compiler knows nothing of assets. It looks for `logo.svg` as `logo.d.svg.ts`, the name of its declarations.
    const asset = path.replace(/\.d(\.\w+)\.ts$/, '$1');
    if (isAsset(asset)) return this.typescript.sys.fileExists(asset) ? realPath(resolve(asset)) : undefined;
    const real = realPath(resolve(path));
    const source = this.sourceOf(real);
    if (source) return source;
    if (this.typescript.sys.fileExists(real)) return isDeclaration(real) ? undefined : real;
    const isLinkedPackage = isInstalled(path) && !isInstalled(real);
    return isLinkedPackage && !isDeclaration(real) ? this.#sourceOfUnbuilt(real) : undefined;
  }

  #sourceOfUnbuilt(output: string): string | undefined {
    const folder = dirname(packageOf(output) ?? output);
    return ['tsconfig.build.json', 'tsconfig.json']
      .map((name) => resolve(folder, name))
      .filter(existsSync)
      .map((path) => this.#tsconfigs.at(path))
      .flatMap((config) => [config, ...config.references])
      .map((config) => config.sourceOf(output))
      .find(Boolean);
  }

  /** A project that leaves the format to its bundler is CommonJS, like its package, unless its code cannot be. */
  #formatFromSyntax(): ModuleFormat {
    const { sources, importsEsmOnly } = this.#reached();
    const isEsm = (file: ts.SourceFile): boolean => {
      const stated = this.projectOf(file.fileName).statedFormatOf(file.fileName);
      return stated === undefined ? needsEsm(this.typescript, file) : stated === 'module';
    };
    return importsEsmOnly || sources.some(isEsm) ? 'module' : 'commonjs';
  }

  #reached(): Reach {
    if (this.#reach) return this.#reach;
    const { createSourceFile, preProcessFile, ScriptTarget } = this.typescript;
    const files = new Set([this.app]);
    const sources: ts.SourceFile[] = [];
    let importsEsmOnly = false;
    for (const file of files) {
      const text = readFileSync(file, 'utf8');
      sources.push(createSourceFile(file, text, ScriptTarget.Latest));
      for (const { fileName: specifier } of preProcessFile(text).importedFiles) {
        const found = this.resolve(specifier, file, 'module');
        if (QUERY.test(specifier)) importsEsmOnly = true;
        else if (found?.isFallback) importsEsmOnly ||= cannotRequire(specifier, file);
        else if (found && this.compiles(found.file)) files.add(found.file);
      }
    }
    return (this.#reach = { sources, importsEsmOnly });
  }
}

function cannotRequire(specifier: string, importer: string): boolean {
  try {
    createRequire(importer).resolve(specifier);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ERR_PACKAGE_PATH_NOT_EXPORTED';
  }
}
