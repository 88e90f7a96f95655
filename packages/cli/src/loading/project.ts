import type ts from 'typescript';
import type { Tsconfig } from './tsconfig';
import type { TypeScript } from './typescript';

export type ModuleFormat = 'module' | 'commonjs';

/** The files that are compiled with one set of options: those of a tsconfig, or the defaults where there is none. */
export class Project {
  options: ts.CompilerOptions;
  /** Whether the tsconfig has the compiler follow Node's own rules for modules (`node16` to `nodenext`). */
  readonly followsNode: boolean;
  /** Whether the compiler leaves the format of modules to a bundler, or to a runner such as tsx. */
  readonly isBundled: boolean;
  readonly #typescript: TypeScript;
  readonly #lookup: ts.CompilerOptions;
  readonly #cache: ts.ModuleResolutionCache;

  constructor(
    typescript: TypeScript,
    readonly config: Tsconfig | undefined,
  ) {
    const { ModuleKind, ModuleResolutionKind } = (this.#typescript = typescript);
    this.options = { ...config?.options };
    const { module = ModuleKind.ESNext, customConditions = [] } = this.options;
    this.followsNode = module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext;
    this.isBundled = !this.followsNode && module !== ModuleKind.CommonJS;

    // A bundler's rules accept an import however it is written: with .js, with .ts or with no extension.
    this.#lookup = {
      ...this.options,
      module: ModuleKind.ESNext,
      moduleResolution: ModuleResolutionKind.Bundler,
      customConditions: [...customConditions, 'node'],
      resolveJsonModule: true,
      preserveSymlinks: true,
      traceResolution: false,
    };
    this.#cache = typescript.createModuleResolutionCache(process.cwd(), (name) => name, this.#lookup);
  }

  /** What an import means under this project's `paths`, `baseUrl` and conditions, on the disk that `host` shows. */
  resolve(
    specifier: string,
    importer: string,
    format: ModuleFormat,
    host: ts.ModuleResolutionHost,
  ): ts.ResolvedModuleFull | undefined {
    const { ModuleKind, resolveModuleName } = this.#typescript;
    const mode = format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS;
    return resolveModuleName(specifier, importer, this.#lookup, host, this.#cache, undefined, mode).resolvedModule;
  }

  /** The format that the file's extension, its package.json or the tsconfig asks for. */
  statedFormatOf(file: string): ModuleFormat | undefined {
    const { ModuleKind, ModuleResolutionKind, getImpliedNodeFormatForFile, sys } = this.#typescript;
    const asNode = { module: ModuleKind.NodeNext, moduleResolution: ModuleResolutionKind.NodeNext };
    const manifests = this.#cache.getPackageJsonInfoCache();
    if (getImpliedNodeFormatForFile(file, manifests, sys, asNode) === ModuleKind.ESNext) return 'module';
    return file.endsWith('.cts') || !this.isBundled ? 'commonjs' : undefined;
  }
}
