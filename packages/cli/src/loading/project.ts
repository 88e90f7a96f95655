import { isBuiltin } from 'node:module';
import { extname } from 'node:path';
import type ts from 'typescript';
import { needsEsm, needsLegacyDecorators } from './syntax';
import { readTsconfig } from './tsconfig';
import { type TypeScript, typeScriptFor } from './typescript';

export type ModuleFormat = 'module' | 'commonjs';

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts'];

export const isTypeScript = (file: string): boolean => TYPESCRIPT_EXTENSIONS.includes(extname(file));
export const isDeclaration = (file: string): boolean => /\.d\.[cm]?ts$/.test(file);
const isInstalled = (path: string): boolean => /[\\/]node_modules([\\/]|$)/.test(path);

/** The application's TypeScript project: its settings, what its imports mean, and the module format of each file. */
export class Project {
  readonly typescript: TypeScript;
  readonly options: ts.CompilerOptions;
  /** The files that the tsconfig lists. */
  readonly files: readonly string[];
  /** Whether the tsconfig has the compiler follow Node's own rules for modules (`node16` to `nodenext`). */
  readonly followsNode: boolean;

  /** The settings and the view of the disk that find what an import runs: no declarations, and packages left to Node. */
  readonly #lookup: { options: ts.CompilerOptions; host: ts.CompilerHost; cache: ts.ModuleResolutionCache };
  #sources: readonly ts.SourceFile[] | undefined;
  #looseFormat: ModuleFormat | undefined;

  constructor(
    readonly app: string,
    tsconfig: string | undefined,
  ) {
    const typescript = (this.typescript = typeScriptFor(app));
    const { ModuleKind, ModuleResolutionKind, sys } = typescript;
    const config = readTsconfig(typescript, app, tsconfig);
    this.options = { ...config?.options };
    this.files = config?.fileNames ?? [];
    const { module = ModuleKind.ESNext } = this.options;
    this.followsNode = module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext;

    // A bundler's rules accept an import however it is written: with .js, with .ts or with no extension.
    const options: ts.CompilerOptions = {
      ...this.options,
      module: ModuleKind.ESNext,
      moduleResolution: ModuleResolutionKind.Bundler,
      resolveJsonModule: true,
      noLib: true,
      types: [],
    };
    const host: ts.CompilerHost = {
      ...typescript.createCompilerHost(options),
      fileExists: (file) => !isDeclaration(file) && !isInstalled(file) && sys.fileExists(file),
      directoryExists: (folder) => !isInstalled(folder) && sys.directoryExists(folder),
    };
    const cache = typescript.createModuleResolutionCache(process.cwd(), host.getCanonicalFileName, options);
    this.#lookup = { options, host, cache };

    if (config === undefined && this.#reachable().some((file) => needsLegacyDecorators(typescript, file))) {
      this.options = { experimentalDecorators: true, emitDecoratorMetadata: true };
    }
  }

  /** The project's file that an import means, or `undefined` when Node should decide. */
  resolve(specifier: string, importer: string, format: ModuleFormat): string | undefined {
    if (isBuiltin(specifier) || isInstalled(importer)) return undefined;
    const { ModuleKind, resolveModuleName } = this.typescript;
    const { options, host, cache } = this.#lookup;
    const mode = format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS;
    const { resolvedModule } = resolveModuleName(specifier, importer, options, host, cache, undefined, mode);
    return resolvedModule?.resolvedFileName;
  }

  formatOf(file: string): ModuleFormat {
    return this.#statedFormat(file) ?? (this.#looseFormat ??= this.#formatFromSyntax());
  }

  /** The format that the file's extension, its package.json or the tsconfig asks for. */
  #statedFormat(file: string): ModuleFormat | undefined {
    const { ModuleKind, ModuleResolutionKind, getImpliedNodeFormatForFile, sys } = this.typescript;
    const asNode = { module: ModuleKind.NodeNext, moduleResolution: ModuleResolutionKind.NodeNext };
    if (getImpliedNodeFormatForFile(file, undefined, sys, asNode) === ModuleKind.ESNext) return 'module';
    const isCommonJs = file.endsWith('.cts') || this.followsNode || this.options.module === ModuleKind.CommonJS;
    return isCommonJs ? 'commonjs' : undefined;
  }

  /** A project that leaves the format to its bundler is CommonJS, like its package, unless its code cannot be. */
  #formatFromSyntax(): ModuleFormat {
    const loose = this.#reachable().filter(({ fileName }) => this.#statedFormat(fileName) === undefined);
    return loose.some((file) => needsEsm(this.typescript, file)) ? 'module' : 'commonjs';
  }

  /** The project's own files that the application imports, directly or not. */
  #reachable(): readonly ts.SourceFile[] {
    const { options, host } = this.#lookup;
    return (this.#sources ??= this.typescript.createProgram([this.app], options, host).getSourceFiles());
  }
}
