import { Composer, CST, isAlias, isMap, isScalar, Lexer, Parser } from 'yaml';
import type { Alias, ErrorCode, ParsedNode, YAMLMap } from 'yaml';
import { checkNesting, type ExpansionBudget } from './limits';
import { invalid, type Position, type SourceFile } from './position';
import { addPair, childrenOf, isEmpty, itemsOf, nothing, pairsOf, type Node, type Pair, type Scalar } from './tree';

const QUOTE_IT = 'Check the indentation, and put quotes around text that holds any of : # { } [ ] , & * ! | > % @';

/** The parser's own messages quote the source, which may be a password, so only its codes are used. */
const PROBLEMS: { readonly [Code in ErrorCode]?: readonly [problem: string, remedy: string] } = {
  BAD_DQ_ESCAPE: ['a backslash starts an unknown escape', 'Double the backslash, or use single quotes.'],
  BAD_INDENT: ['the indentation is uneven, or a bracket is left open', 'Start the keys of a mapping in one column.'],
  BAD_SCALAR_START: ['text starts with a reserved character', 'Put it in quotes.'],
  BLOCK_AS_IMPLICIT_KEY: ['a value runs into another key', QUOTE_IT],
  MISSING_CHAR: ['a quote, bracket, comma, colon or space is missing', QUOTE_IT],
  MULTILINE_IMPLICIT_KEY: ['a key has no colon and space after it', 'Write "key: value".'],
  TAB_AS_INDENT: ['a tab is used to indent', 'Indent with spaces.'],
  TAG_RESOLVE_FAILED: ['a value has an unknown tag', 'If the "!" is part of the text, put the text in quotes.'],
};

/** A space that YAML takes for a letter, where it looks like indentation, padding or the gap after a colon. */
const FALSE_SPACE = /(?:^|: *|\n *)[^\S \t\n]|[^\S \t\n](?:$|:)/;

/** What a node counts for against the expansion budget, besides its text. */
const NODE_SIZE = 16;

/** Reads one YAML 1.2 document, with aliases and merge keys. */
export function parseYaml(file: SourceFile, budget: ExpansionBudget): Node {
  // The library's check for duplicate keys takes quadratic time; the tree has its own.
  const composer = new Composer({ schema: 'core', resolveKnownTags: false, uniqueKeys: false });
  let root: Node = nothing({ file, offset: 0 });

  for (const { errors, warnings, contents } of composer.compose(tokensOf(file), true, file.text.length)) {
    // A warning counts too: after one, `password: !secret` would be read as empty text.
    const fault = errors[0] ?? warnings[0];
    if (fault) {
      const [problem, remedy] = PROBLEMS[fault.code] ?? ['there is something unexpected here', QUOTE_IT];
      throw invalid(`this is not valid YAML: ${problem}.`, { file, offset: fault.pos[0] }, remedy);
    }
    const document = new TreeBuilder(file, budget).build(contents, root.at);
    if (isEmpty(root)) root = document;
    else if (!isEmpty(document)) {
      throw invalid('the file holds a second document.', document.at, 'Join the two, or use "include".');
    }
  }
  return root;
}

/** Drives the parser by hand, to refuse deep nesting and false spaces before they turn into something harder to explain. */
function* tokensOf(file: SourceFile): Generator<CST.Token> {
  const parser = new Parser();
  let previous = '';
  for (const lexeme of new Lexer().lex(file.text)) {
    // The lexer marks unquoted text, and in a block scalar that text may be anything.
    if (previous === CST.SCALAR && parser.stack.at(-1)?.type !== 'block-scalar' && FALSE_SPACE.test(lexeme)) {
      const at = { file, offset: parser.offset + lexeme.search(/[^\S \t\n]/) };
      const remedy = 'Retype it as a plain space. If it belongs to the text, put the text in quotes.';
      throw invalid('there is a no-break or other special space here, as in text pasted from a web page.', at, remedy);
    }
    previous = lexeme;
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first fault is reported, and a file that is not YAML at all has millions.
      if (token.type === 'error') return;
    }
    checkNesting(parser.stack.length - 2, 'values', { file, offset: parser.offset });
  }
  yield* parser.end();
}

/** An alias shares its anchor's node, and is charged for the size that a copy would have. */
class TreeBuilder {
  private readonly anchors = new Map<string, { node: Node; size: number }>();
  /** The size of all that has been built so far, with aliases counted as copies. */
  private size = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly budget: ExpansionBudget,
  ) {}

  build(parsed: ParsedNode | null, parent: Position): Node {
    if (!parsed) return nothing(parent);
    const at = { file: this.file, offset: parsed.range[0] };
    if (isAlias(parsed)) return this.follow(parsed, at);

    const before = this.size;
    const node = this.convert(parsed, at);
    this.size += NODE_SIZE + (node.kind === 'scalar' ? node.text.length : 0);
    // Noted only once it is complete, so that no value can contain itself.
    if (parsed.anchor) this.anchors.set(parsed.anchor, { node, size: this.size - before });
    return node;
  }

  private convert(parsed: Exclude<ParsedNode, Alias.Parsed>, at: Position): Node {
    if (isMap(parsed)) return { kind: 'mapping', at, pairs: this.pairs(parsed, at) };
    if (!isScalar(parsed)) return { kind: 'list', at, items: parsed.items.map((item) => this.build(item, at)) };

    const value = parsed.value as Scalar['value'];
    if (value === null && parsed.anchor) {
      throw invalid('an anchor has no value.', at, 'If the "&" is part of the text, put the text in quotes.');
    }
    const text = parsed.source;
    const ambiguous = typeof value === 'number' && String(value) !== text;
    return { kind: 'scalar', at, value, text, ambiguous, bare: parsed.type === 'PLAIN' && !parsed.tag };
  }

  private follow(alias: Alias, at: Position): Node {
    const anchored = this.anchors.get(alias.source);
    if (!anchored) {
      const remedy = 'Set the anchor on an earlier value. If the "*" is part of the text, put the text in quotes.';
      throw invalid('an alias has no anchor before it.', at, remedy);
    }
    this.budget.spend(anchored.size, 'aliases', at);
    checkNesting(heightOf(anchored.node), 'aliases', at);
    this.size += anchored.size;
    return anchored.node;
  }

  private pairs(map: YAMLMap.Parsed, at: Position): Map<string, Pair> {
    const pairs = new Map<string, Pair>();
    for (const item of map.items) {
      const key = this.build(item.key, at);
      // `{ password:secret }` and `{ password: sec,ret }` both parse, with part of the value for a key.
      if (key.kind !== 'scalar' || !item.value) {
        throw invalid('this is not a "key: value" pair.', key.at, `Put a space after the colon. ${QUOTE_IT}`);
      }
      addPair(pairs, { key: key.text, at: key.at, value: this.build(item.value, key.at) });
    }

    const merged = itemsOf(pairs.get('<<')?.value).flatMap((source) => [...pairsOf(source, '"<<"').values()]);
    pairs.delete('<<');
    for (const pair of merged) if (!pairs.has(pair.key)) pairs.set(pair.key, pair);
    return pairs;
  }
}

function heightOf(node: Node): number {
  return childrenOf(node).reduce((height, child) => Math.max(height, heightOf(child) + 1), 0);
}
