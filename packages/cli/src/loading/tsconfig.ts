import { dirname, join, relative, resolve, sep } from 'node:path';
import type ts from 'typescript';
import { isDeclaration, isTypeScript, nearestFile, realPath } from './files';
import { refuseIfAny, type TypeScript } from './typescript';

/** An option or value from another version of TypeScript, or a list of files that is empty. */
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);

/** The endings of what the compiler writes, with the `c` or `m` that their sources have too. */
const OUTPUT = /(?:\.d\.([cm]?)ts|\.([cm]?)jsx?)$/;

/** Reads each tsconfig once. */
export class Tsconfigs {
  readonly #read = new Map<string, Tsconfig>();

  constructor(readonly typescript: TypeScript) {}

  at(path: string): Tsconfig {
    const real = realPath(resolve(path));
    if (!this.#read.has(real)) this.#read.set(real, new Tsconfig(real, this));
    return this.#read.get(real)!;
  }

  nearestTo(file: string): Tsconfig | undefined {
    const path = nearestFile(file, 'tsconfig.json', 'jsconfig.json');
    return path === undefined ? undefined : this.at(path);
  }
}

/** One tsconfig: its settings, the files that it lists, the projects that it refers to, and where it builds. */
export class Tsconfig {
  readonly options: ts.CompilerOptions;
  readonly files: ReadonlySet<string>;
  readonly #parsed: ts.ParsedCommandLine;
  readonly #all: Tsconfigs;
  #references: readonly Tsconfig[] | undefined;
  #sourceRoot: string | undefined;

  constructor(
    readonly path: string,
    all: Tsconfigs,
  ) {
    const { typescript } = (this.#all = all);
    const parsed = (this.#parsed = typescript.getParsedCommandLineOfConfigFile(path, undefined, {
      ...typescript.sys,
      onUnRecoverableConfigFileDiagnostic: (diagnostic) => refuseIfAny(typescript, [diagnostic]),
    })!);
    const faults = typescript.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !HARMLESS.has(code));
    refuseIfAny(typescript, faults);
    this.options = parsed.options;
    this.files = new Set(parsed.fileNames.map((name) => resolve(name)));
  }

  /** The projects that it refers to, directly or not. One that is not checked out cannot be imported either. */
  get references(): readonly Tsconfig[] {
    if (this.#references) return this.#references;
    const { resolveProjectReferencePath, sys } = this.#all.typescript;
    const found = new Set<Tsconfig>([this]);
    for (const config of found) {
      const paths = config.#parsed.projectReferences?.map(resolveProjectReferencePath) ?? [];
      for (const path of paths) if (sys.fileExists(path)) found.add(this.#all.at(path));
    }
    return (this.#references = [...found].slice(1));
  }

  /** The project that lists `file`. A tsconfig may list no files, and only refer to the projects that do. */
  ownerOf(file: string): Tsconfig | undefined {
    return this.files.has(file) ? this : this.references.find(({ files }) => files.has(file));
  }

  /** The source from which this project builds `output`, whether or not it has been built. */
  sourceOf(output: string): string | undefined {
    const { outDir, noEmit } = this.options;
    const ending = OUTPUT.exec(output);
    if (!ending || outDir === undefined || noEmit || !output.startsWith(resolve(outDir) + sep)) return undefined;
    const stem = join(
      (this.#sourceRoot ??= this.#findSourceRoot(outDir)),
      relative(outDir, output.slice(0, ending.index)),
    );
    return [`${stem}.${ending[1] ?? ending[2]}ts`, `${stem}.tsx`].find(this.#all.typescript.sys.fileExists);
  }

  /** The compiler does not say which folder it mirrors in `outDir`, but it does say where one file goes. */
  #findSourceRoot(outDir: string): string {
    const sample = this.#parsed.fileNames.find((name) => isTypeScript(name) && !isDeclaration(name));
    if (sample === undefined) return dirname(this.path);
    const options = { ...this.options, emitDeclarationOnly: false, outFile: undefined };
    const [output] = this.#all.typescript.getOutputFileNames({ ...this.#parsed, options }, sample, false);
    return resolve(dirname(sample), relative(dirname(output!), outDir));
  }
}
