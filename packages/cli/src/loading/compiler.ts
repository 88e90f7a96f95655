import type ts from 'typescript';
import { isDeclaration, type ModuleFormat, type Project } from './project';
import { refuseIfAny } from './typescript';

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
};

/**
 * Compiles a project's files as `tsc` would. It takes a whole program to do that: seen alone, a file does not tell an
 * imported class from an interface or a `const enum`, and both its metadata and the imports that it keeps depend on it.
 */
export class Compiler {
  readonly #project: Project;
  readonly #programs = new Map<ModuleFormat, ts.Program>();
  readonly #parsed = new Map<string, ts.SourceFile | undefined>();

  constructor(project: Project) {
    this.#project = project;
  }

  compile(file: string): string {
    const { program, source } = this.#open(file);
    refuseIfAny(this.#project.typescript, program.getSyntacticDiagnostics(source));
    let code = '';
    program.emit(source, (_name, text) => (code = text));
    return code;
  }

  /** The names that the file exports at run time. */
  exportsOf(file: string): string[] {
    const { SymbolFlags } = this.#project.typescript;
    const { program, source } = this.#open(file);
    const checker = program.getTypeChecker();
    const module = checker.getSymbolAtLocation(source);
    const meaning = (symbol: ts.Symbol) =>
      symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const exported = module === undefined ? [] : checker.getExportsOfModule(module);
    return exported.filter((symbol) => meaning(symbol).flags & SymbolFlags.Value).map(({ name }) => name);
  }

  #open(file: string): { program: ts.Program; source: ts.SourceFile } {
    const format = this.#project.formatOf(file);
    const known = this.#programs.get(format);
    const source = known?.getSourceFile(file);
    if (known && source && !known.isSourceFileFromExternalLibrary(source)) return { program: known, source };

    // Start with what the first file imports. A file beyond that was found at run time, by a scan for instance, and
    // more are likely to follow: take in the whole project once, rather than build a program for each.
    const { files } = this.#project;
    const others = known ? [...known.getRootFileNames(), ...files] : files.filter(isDeclaration);
    const program = this.#createProgram([...new Set([...others, file])], format);
    this.#programs.set(format, program);
    return { program, source: program.getSourceFile(file)! };
  }

  #createProgram(roots: string[], format: ModuleFormat): ts.Program {
    const { typescript } = this.#project;
    const options = this.#options(format);
    const host = typescript.createCompilerHost(options);
    host.jsDocParsingMode = typescript.JSDocParsingMode?.ParseNone; // Since TypeScript 5.3. It only saves time.
    const parse = host.getSourceFile;
    host.getSourceFile = (name, ...rest) => {
      if (!this.#parsed.has(name)) this.#parsed.set(name, parse(name, ...rest));
      return this.#parsed.get(name);
    };
    return typescript.createProgram(roots, options, host);
  }

  #options(format: ModuleFormat): ts.CompilerOptions {
    const { typescript, options, followsNode } = this.#project;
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
      ...(!followsNode && {
        module: format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS,
        moduleResolution: ModuleResolutionKind.Bundler,
      }),
    };
  }
}
