import { where, type Remark } from './files/position';
import { childrenOf, type Node, type Scalar } from './files/tree';
import { doesNotFit, isUnsafeInteger } from './numbers';
import { distortedBy, NEGATIVE, takes } from './values';

/** A reason to think that a parameter does not get what its author meant. `problem` follows the parameter's name. */
export interface Doubt extends Remark {
  /** Whether the value is known to be wrong. */
  readonly certain?: boolean;
}

export function doubtAbout(node: Node, types: readonly unknown[]): Doubt | undefined {
  if (takes(types, 'Number')) return node.kind === 'scalar' ? doubtAboutNumber(node) : undefined;
  if (takes(types, 'String')) return undefined;
  if (types.every((type) => type === undefined)) return doubtAboutUntyped(node);

  const scalar = distortedBy(node, types);
  if (!scalar) return undefined;
  if (doesNotFit(scalar.text)) return unfit(scalar);
  if (scalar.text.trim() === '') {
    const remedy = 'Give it a number, or give its placeholder a default.';
    return { at: scalar.at, problem: 'is empty, and its schema makes that 0', remedy };
  }
  return { at: scalar.at, problem: 'is turned into its opposite by its schema', remedy: 'Write true or false.' };
}

/** What the container adds to its message if the value does not fit its type. */
export function originOf(node: Node, types: readonly unknown[]): string {
  let remedy =
    'Write a value that its schema accepts. What a placeholder fills in is text, so a number needs coercion.';
  if (takes(types, 'String')) remedy = 'Write a single value. If it is text, put it in quotes.';
  if (takes(types, 'Number')) remedy = 'Write a plain number such as 1500 or 0.5, with no unit or separators.';
  if (takes(types, 'Boolean')) remedy = 'Write true or false.';
  const isFilled = node.kind === 'scalar' && node.written !== undefined;
  return `${where(node.at)}\n${isFilled ? 'The value is what the placeholder there fills in. ' : ''}${remedy}`;
}

/** The first scalar in a value that could be a number as well as text. */
export function firstAmbiguous(node: Node): Scalar | undefined {
  return firstScalar(node, ({ ambiguous }) => ambiguous, childrenOf);
}

/** Whether a scalar says "no" as text, where its author did not ask for text by putting the word in quotes. */
export function isFalseAsText({ value, text, bare, written }: Scalar): boolean {
  return typeof value === 'string' && NEGATIVE.test(text) && (!!bare || written !== undefined);
}

/** Where flags stand. An item of a list is more likely a word, such as the code of Norway. */
function membersOf(parent: Node): readonly Node[] {
  return childrenOf(parent).filter((child) => parent.kind === 'mapping' || child.kind !== 'scalar');
}

function doubtAboutNumber(scalar: Scalar): Doubt | undefined {
  const { at, text } = scalar;
  if (doesNotFit(text)) return unfit(scalar);
  if (isUnsafeInteger(text)) {
    return {
      at,
      problem: 'has more digits than a number can hold exactly',
      remedy: 'Give the parameter the type String.',
    };
  }
  const remedy = 'Drop the zero. In YAML, an octal number starts with 0o.';
  return /^[-+]?0\d/.test(text) ? { at, problem: 'starts with a zero, and is read as decimal', remedy } : undefined;
}

function unfit({ at }: Scalar): Doubt {
  const problem = 'has more digits, or a larger exponent, than a number can hold';
  return { at, problem, remedy: 'Give the parameter the type String.', certain: true };
}

function doubtAboutUntyped(node: Node): Doubt | undefined {
  const number = firstAmbiguous(node);
  if (number) {
    const remedy = 'Put it in quotes if it is text. If it is a number, write it with no spare zeros, sign or exponent.';
    return { at: number.at, problem: 'has no type and could be a number or text, so it is kept as text', remedy };
  }
  const flag = firstScalar(node, isFalseAsText, membersOf);
  if (!flag) return undefined;
  const remedy =
    flag.written === undefined
      ? 'Write false if it is a flag. Put it in quotes if it is text.'
      : 'Give the parameter a type: Boolean, String or a schema.';
  return { at: flag.at, problem: 'has no type, so it is kept as text, which counts as true', remedy };
}

function firstScalar(
  node: Node,
  test: (scalar: Scalar) => boolean,
  inside: (parent: Node) => readonly Node[],
): Scalar | undefined {
  if (node.kind === 'scalar') return test(node) ? node : undefined;
  for (const child of inside(node)) {
    const found = firstScalar(child, test, inside);
    if (found) return found;
  }
  return undefined;
}
