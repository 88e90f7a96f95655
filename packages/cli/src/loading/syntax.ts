import type ts from 'typescript';
import type { TypeScript } from './typescript';

/** Whether the file can only run as an ES module: it has `import.meta` or a top-level `await`. */
export function needsEsm(typescript: TypeScript, file: ts.SourceFile): boolean {
  const awaits = (node: ts.Node) =>
    typescript.isAwaitExpression(node) || (typescript.isForOfStatement(node) && node.awaitModifier !== undefined);
  return contains(
    file,
    (node, ancestors) =>
      (typescript.isMetaProperty(node) && node.keywordToken === typescript.SyntaxKind.ImportKeyword) ||
      (awaits(node) && !ancestors.some(typescript.isFunctionLike)),
  );
}

/** Whether the file decorates a parameter, which standard decorators cannot. */
export function needsLegacyDecorators(typescript: TypeScript, file: ts.SourceFile): boolean {
  return contains(file, (node, ancestors) => typescript.isDecorator(node) && typescript.isParameter(ancestors.at(-1)!));
}

/** The names that the file imports from `specifier`; or nothing, if it takes them all. */
export function importedNames(typescript: TypeScript, file: ts.SourceFile, specifier: string): string[] | undefined {
  const names = new Set<string>();
  for (const statement of file.statements) {
    if (!typescript.isImportDeclaration(statement) && !typescript.isExportDeclaration(statement)) continue;
    if ((statement.moduleSpecifier as ts.StringLiteral | undefined)?.text !== specifier) continue;
    const isImport = typescript.isImportDeclaration(statement);
    const bindings = isImport ? statement.importClause?.namedBindings : statement.exportClause;
    if (isImport && statement.importClause?.name) names.add('default');
    if (bindings ? !('elements' in bindings) : !isImport) return undefined;
    for (const { propertyName, name } of (bindings as ts.NamedImports | undefined)?.elements ?? []) {
      names.add((propertyName ?? name).text);
    }
  }
  return [...names];
}

/** Whether the file mentions `name` and declares nothing of that name. */
export function usesGlobal(typescript: TypeScript, file: ts.SourceFile, name: string): boolean {
  const declares = (node: ts.Node): boolean =>
    (typescript.isVariableDeclaration(node) ||
      typescript.isBindingElement(node) ||
      typescript.isFunctionDeclaration(node) ||
      typescript.isImportSpecifier(node) ||
      typescript.isImportClause(node)) &&
    (node.name as ts.Identifier | undefined)?.text === name;
  return file.text.includes(name) && !contains(file, declares);
}

function contains(
  node: ts.Node,
  test: (node: ts.Node, ancestors: ts.Node[]) => boolean,
  ancestors: ts.Node[] = [],
): boolean {
  if (test(node, ancestors)) return true;
  ancestors.push(node);
  const found = node.forEachChild((child) => contains(child, test, ancestors)) ?? false;
  ancestors.pop();
  return found;
}
