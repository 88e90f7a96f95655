import { extname } from 'node:path';
import type ts from 'typescript';
import { isDeclaration, isTypeScript } from './files';
import type { ModuleFormat, Project } from './project';
import { importedNames, usesGlobal } from './syntax';
import { refuseIfAny } from './typescript';
import type { Workspace } from './workspace';

/** Whatever the build writes, and wherever: here each file becomes one string. Types are the build's to check. */
const IN_MEMORY: ts.CompilerOptions = {
  noEmit: false,
  noEmitOnError: false,
  noCheck: true,
  outDir: undefined,
  outFile: undefined,
  composite: false,
  incremental: false,
  declaration: false,
  declarationMap: false,
  emitDeclarationOnly: false,
  sourceMap: false,
  inlineSourceMap: true,
  sourceRoot: undefined,
  mapRoot: undefined,
  importHelpers: false,
  noEmitHelpers: false,
  rewriteRelativeImportExtensions: false,
  suppressOutputPathCheck: true,
  allowJs: true,
};

/** What bundlers give to a file whose format is left to them, even if it has to run as an ES module. */
const COMMONJS_GLOBALS = {
  require: '__nodeModule.createRequire(import.meta.url)',
  __filename: '__nodeUrl.fileURLToPath(import.meta.url)',
  __dirname: '__nodeUrl.fileURLToPath(new URL(".", import.meta.url)).slice(0, -1)',
};

/** What Vite defines for a production build. */
const META_ENV = 'import.meta.env ??= { MODE: "production", PROD: true, DEV: false, SSR: true, ...process.env };';

interface Programs {
  /** By the format that a program writes. Without one, it follows Node's rules for each file. */
  readonly byFormat: Map<ModuleFormat | undefined, ts.Program>;
  readonly parsed: Map<string, ts.SourceFile | undefined>;
}

/**
 * Compiles each file as its own project's `tsc` would. It takes a whole program to do that: seen alone, a file does not
 * tell an imported class from an interface or a `const enum`, and its metadata and the imports that it keeps depend on it.
 */
export class Compiler {
  readonly #workspace: Workspace;
  readonly #projects = new Map<Project, Programs>();

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  compile(file: string, format: ModuleFormat): string {
    const { program, source } = this.#open(file, format);
    refuseIfAny(this.#workspace.typescript, program.getSyntacticDiagnostics(source));
    let code = '';
    program.emit(source, (_name, text) => (code = text));
    const prelude = format === 'module' ? this.#preludeOf(file, source) : '';
    // It shares the first line, so that the source map still holds.
    return prelude === '' ? code : prelude + code.replace(/^#!.*/, '');
  }

  /** The names that the file imports from `specifier`; or nothing, if it takes them all. */
  importsOf(file: string, specifier: string): string[] | undefined {
    return importedNames(this.#workspace.typescript, this.#open(file).source, specifier);
  }

  /** The names that the file exports at run time. */
  exportsOf(file: string): string[] {
    const { SymbolFlags } = this.#workspace.typescript;
    const { program, source } = this.#open(file);
    const checker = program.getTypeChecker();
    const module = checker.getSymbolAtLocation(source);
    const meaning = (symbol: ts.Symbol) =>
      symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const exported = module === undefined ? [] : checker.getExportsOfModule(module);
    return exported.filter((symbol) => meaning(symbol).flags & SymbolFlags.Value).map(({ name }) => name);
  }

  #preludeOf(file: string, source: ts.SourceFile): string {
    const project = this.#workspace.projectOf(file);
    const env = project.isBundled && source.text.includes('import.meta.env') ? META_ENV : '';
    if (project.statedFormatOf(file) !== undefined) return env;
    const globals = Object.entries(COMMONJS_GLOBALS)
      .filter(([name]) => usesGlobal(this.#workspace.typescript, source, name))
      .map(([name, value]) => `const ${name} = ${value};`);
    if (globals.length === 0) return env;
    return `import __nodeModule from "node:module"; import __nodeUrl from "node:url"; ${globals.join('')}${env}`;
  }

  #open(file: string, format = this.#workspace.formatOf(file)): { program: ts.Program; source: ts.SourceFile } {
    const project = this.#workspace.projectOf(file);
    if (!this.#projects.has(project)) this.#projects.set(project, { byFormat: new Map(), parsed: new Map() });
    const { byFormat, parsed } = this.#projects.get(project)!;
    // An ES module that is required has to become CommonJS, whatever Node's rules say of it.
    const forced = project.followsNode && format === this.#workspace.formatOf(file) ? undefined : format;
    const known = byFormat.get(forced);
    const source = known?.getSourceFile(file);
    if (known && source && !known.isSourceFileFromExternalLibrary(source)) return { program: known, source };

    // Start with what the first file imports. A file beyond that was found at run time, by a scan for instance, and
    // more are likely to follow: take in the whole project once, rather than build a program for each.
    const files = [...(project.config?.files ?? [])];
    const others = known ? [...known.getRootFileNames(), ...files] : files.filter(isDeclaration);
    const options = this.#options(project, forced);
    const program = this.#createProgram(
      [...new Set([...others, file])],
      options,
      project.followsNode && forced ? new Map() : parsed,
    );
    byFormat.set(forced, program);
    return { program, source: program.getSourceFile(file)! };
  }

  #createProgram(roots: string[], options: ts.CompilerOptions, parsed: Programs['parsed']): ts.Program {
    const workspace = this.#workspace;
    const { typescript } = workspace;
    const host = typescript.createCompilerHost(options);
    host.jsDocParsingMode = typescript.JSDocParsingMode?.ParseNone; // Since TypeScript 5.3. It only saves time.
    const parse = host.getSourceFile;
    host.getSourceFile = (name, ...rest) => {
      if (!parsed.has(name)) parsed.set(name, parse(name, ...rest));
      return parsed.get(name);
    };

    // Types come from the sources that will run, since another project's declarations may be stale or not built.
    const cache = typescript.createModuleResolutionCache(process.cwd(), host.getCanonicalFileName, options);
    host.resolveModuleNameLiterals = (literals, importer, _reference, _options, file) =>
      literals.map((literal) => {
        const mode = typescript.getModeForUsageLocation(file, literal, options);
        const found = workspace.resolve(
          literal.text,
          importer,
          mode === typescript.ModuleKind.CommonJS ? 'commonjs' : 'module',
        );
        if (!found || found.isFallback || !isTypeScript(found.file)) {
          return typescript.resolveModuleName(literal.text, importer, options, host, cache, undefined, mode);
        }
        return { resolvedModule: { resolvedFileName: found.file, extension: extname(found.file) } };
      });
    return typescript.createProgram(roots, options, host);
  }

  #options({ options, followsNode }: Project, format: ModuleFormat | undefined): ts.CompilerOptions {
    const { typescript } = this.#workspace;
    const { JsxEmit, ModuleKind, ModuleResolutionKind, ScriptTarget } = typescript;
    const target =
      options.target ?? (followsNode ? ScriptTarget.ES2022 : typescript.getDefaultCompilerOptions().target!);
    const lowersJsx = options.jsx === JsxEmit.React || options.jsx === JsxEmit.ReactJSXDev;
    return {
      ...options,
      ...IN_MEMORY,
      // A later target would leave standard decorators and `using` to Node, which cannot run them.
      target: ScriptTarget.ES2022,
      // The output does not depend on the browser's declarations, which are slow to read.
      lib: ['lib.es2022.d.ts'],
      useDefineForClassFields: options.useDefineForClassFields ?? target >= ScriptTarget.ES2022,
      jsx: lowersJsx ? options.jsx : JsxEmit.ReactJSX,
      ...(format && {
        module: format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS,
        moduleResolution: ModuleResolutionKind.Bundler,
      }),
    };
  }
}
