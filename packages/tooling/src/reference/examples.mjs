/**
 * Type-checks the `@example` blocks. An example is a fragment: it may use any export without importing it, `container`
 * and `scope` are declared for it, and a name that it leaves undefined stands for the reader's own code.
 */
import { dirname, join } from 'node:path';
import ts from 'typescript';

/** The compiler's codes for "cannot find name", in its several forms, and for a module that is the reader's own. */
const LEFT_TO_THE_READER = new Set([2304, 2307, 2503, 2552, 2582, 2593, 2749, 18004]);

/** A fragment need not fill its fields, annotate its parameters or narrow what it looks up. */
const leniency = {
  noImplicitAny: false,
  strictPropertyInitialization: false,
  noUncheckedIndexedAccess: false,
  noImplicitOverride: false,
  emitDecoratorMetadata: false,
  isolatedModules: false,
};

function namesDeclaredIn(code) {
  const names = new Set();
  const visit = (node) => {
    if (ts.isDeclaration(node) && node.name && ts.isIdentifier(node.name)) names.add(node.name.text);
    if (!ts.isFunctionLike(node) && !ts.isExpression(node) && !ts.isClassLike(node) && !ts.isInterfaceDeclaration(node))
      ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('example.ts', code, ts.ScriptTarget.Latest));
  return names;
}

/** A name comes from the example's own entry if that exports it, and otherwise from the first entry that does. */
function withImports({ entry, code }, exportsOf) {
  const declared = namesDeclaredIn(code);
  const entries = [entry, ...exportsOf.keys()];
  const sourceOf = (name) => entries.find((candidate) => exportsOf.get(candidate).has(name))?.specifier;
  const declarationOf = (name) => {
    const type = { container: 'Container', scope: 'Scope' }[name];
    if (typeof type === 'string' && sourceOf(type) && !exportsOf.get(entry).has(name))
      return `declare const ${name}: import('${sourceOf(type)}').${type};`;
    return sourceOf(name) ? `import { ${name} } from '${sourceOf(name)}';` : [];
  };
  const used = [...new Set(code.match(/[\w$]+/g))].filter((name) => !declared.has(name));
  return `${used.flatMap(declarationOf).join(' ')} export {};\n${code}`;
}

/** One line for each compiler error in an example. */
export function errorsIn(examples, { entryOf }, tsconfig) {
  const exportsOf = new Map(
    [...entryOf].map(([module, entry]) => [entry, new Set(module.children?.map((c) => c.name))]),
  );
  const files = new Map(
    examples.map((example, n) => [join(dirname(example.entry.source), `example-${n}.ts`), example]),
  );

  const { options } = ts.getParsedCommandLineOfConfigFile(tsconfig, leniency, ts.sys);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (files.has(path) ? withImports(files.get(path), exportsOf) : ts.sys.readFile(path));
  const program = ts.createProgram([...files.keys()], options, host);

  return [...files].flatMap(([path, { entry, name }]) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
      .filter(({ code }) => !LEFT_TO_THE_READER.has(code))
      .map(({ start, messageText }) => {
        const { line } = file.getLineAndCharacterOfPosition(start);
        const message = ts.flattenDiagnosticMessageText(messageText, '\n');
        return `${entry.specifier}: line ${line} of the example of ${name} does not compile. ${message}`;
      });
  });
}
