import { printParseErrorCode, visit } from 'jsonc-parser';
import { doesNotFit, isUnsafeInteger } from '../numbers';
import { checkNesting } from './limits';
import { invalid, type Position, type SourceFile } from './position';
import { addPair, nothing, type Node, type Pair } from './tree';

/** Reads JSON, with comments and trailing commas. */
export function parseJson(file: SourceFile): Node {
  const at = (offset: number): Position => ({ file, offset });
  let root: Node = nothing(at(0));
  let key: Omit<Pair, 'value'>;
  /** For each object or array that is open, the way to add a value to it. */
  const open: ((node: Node) => void)[] = [];

  const add = (node: Node): void => {
    const addToParent = open.at(-1);
    if (addToParent) addToParent(node);
    else root = node;
  };
  const begin = (node: Node, addChild: (child: Node) => void): void => {
    add(node);
    checkNesting(open.push(addChild), 'values', node.at);
  };

  visit(
    file.text,
    {
      onObjectBegin(offset) {
        const pairs = new Map<string, Pair>();
        begin({ kind: 'mapping', at: at(offset), pairs }, (value) => addPair(pairs, { ...key, value }));
      },
      onArrayBegin(offset) {
        const items: Node[] = [];
        begin({ kind: 'list', at: at(offset), items }, (item) => items.push(item));
      },
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty(name, offset) {
        key = { key: name, at: at(offset) };
      },
      onLiteralValue(value: string | number | boolean | null, offset, length) {
        const text = typeof value === 'string' ? value : file.text.slice(offset, offset + length);
        // JSON quotes all its text, so `1.10` is meant as a number. Only digits that would be lost are in doubt.
        const ambiguous = typeof value === 'number' && (isUnsafeInteger(text) || doesNotFit(text));
        add({ kind: 'scalar', at: at(offset), value, text, ambiguous });
      },
      onError(code, offset) {
        const problem = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
        throw invalid(
          `this is not valid JSON: ${problem.toLowerCase()}.`,
          at(offset),
          'Put keys and text in straight double quotes, double each backslash, and check the commas and brackets.',
        );
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return root;
}
