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
