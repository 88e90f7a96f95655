import { checkNesting, type ExpansionBudget } from './files/limits';
import { invalid, quote, type Position } from './files/position';
import { isEmpty, scalarOf, type Node, type Pairs, type Scalar } from './files/tree';
import { suggest } from './suggestion';

/** Environment variables, as `process.env` holds them. */
export type Variables = Readonly<Record<string, string | undefined>>;

type Part = string | { readonly name: string; readonly fallback: readonly Part[] | undefined };

const ENV = 'env.';

/** Fills in `${property}`, `${env.VARIABLE}` and `${name:-default}`. What it fills in is never read again. */
export class Substitution {
  private readonly values = new Map<string, string>();
  /** The properties being worked out, outermost first. */
  private readonly pending: string[] = [];

  /** Without `properties`, only variables can be used. */
  constructor(
    private readonly env: Variables,
    private readonly budget: ExpansionBudget,
    private readonly properties?: Pairs,
  ) {
    // A fault in a property is reported even while nothing uses it.
    for (const { key, at } of properties?.values() ?? []) {
      if (key.startsWith(ENV)) {
        throw invalid(
          `a property cannot be called ${quote(key)}.`,
          at,
          `Names that start with "${ENV}" are variables.`,
        );
      }
      this.property(key, at);
    }
  }

  text({ text, at }: Scalar): string {
    return this.join(parse(text, at), at);
  }

  /** A copy of `node` with all its text filled in. Keys stay as they are. */
  tree(node: Node): Node {
    switch (node.kind) {
      case 'scalar': {
        if (typeof node.value !== 'string') return node;
        const text = this.text(node);
        return { ...node, text, value: text };
      }
      case 'list':
        return { ...node, items: node.items.map((item) => this.tree(item)) };
      case 'mapping':
        return {
          ...node,
          pairs: new Map([...node.pairs].map(([key, pair]) => [key, { ...pair, value: this.tree(pair.value) }])),
        };
    }
  }

  private join(parts: readonly Part[], at: Position, depth = this.pending.length): string {
    checkNesting(depth, 'properties', at);
    let text = '';
    for (const part of parts) {
      if (typeof part === 'string') {
        text += part;
        continue;
      }
      const { name, fallback } = part;
      const found = name.startsWith(ENV) ? this.variable(name.slice(ENV.length)) : this.property(name, at);
      // As in a shell, `:-` also stands in for a value that is set but empty.
      const value = !found && fallback ? this.join(fallback, at, depth + 1) : found;
      if (value === undefined) throw this.unset(name, at);
      this.budget.spend(value.length, 'properties', at);
      text += value;
    }
    return text;
  }

  private variable(name: string): string | undefined {
    return Object.hasOwn(this.env, name) ? this.env[name]?.toString() : undefined;
  }

  private property(name: string, at: Position): string | undefined {
    if (!this.properties) {
      const remedy = 'Properties are known only once every file is read. Use ${env.NAME} here.';
      throw invalid(`an include cannot use the property ${quote(name)}.`, at, remedy);
    }
    const node = this.properties.get(name)?.value;
    if (!node || isEmpty(node)) return undefined;
    if (this.pending.includes(name)) {
      const cycle = [...this.pending.slice(this.pending.indexOf(name)), name].join(' → ');
      throw invalid(`the properties form a cycle: ${cycle}.`, at, 'Give one of them a value of its own.');
    }
    if (!this.values.has(name)) {
      this.pending.push(name);
      this.values.set(name, this.text(scalarOf(node, `the property ${quote(name)}`)));
      this.pending.pop();
    }
    return this.values.get(name);
  }

  private unset(name: string, at: Position): Error {
    const remedy = `Set it, or give a default: \${${name}:-default}`;
    if (name.startsWith(ENV)) {
      return invalid(`the environment variable ${name.slice(ENV.length)} is not set.`, at, remedy);
    }
    if (this.properties!.has(name)) return invalid(`the property ${quote(name)} has no value.`, at, remedy);
    const known = suggest(name, this.properties!.keys(), 'properties');
    return invalid(`there is no property ${quote(name)}.`, at, `${known} A variable is written \${${ENV}${name}}`);
  }
}

/** Splits text into literal pieces and placeholders. A default is a list of parts in its turn. */
function parse(text: string, at: Position): Part[] {
  const malformed = (): Error =>
    invalid('a "${" starts no placeholder.', at, 'Write ${name} or ${name:-default}. For a plain "${", write "$${".');
  const outer: Part[][] = [];
  let parts: Part[] = [];

  for (const [piece, name, end] of text.matchAll(/\$\$\{|\$\{(?:([\p{L}\p{N}_.-]+)(\}|:-))?|[^$}]+|[$}]/gu)) {
    if (piece === '${') throw malformed();
    if (name !== undefined) {
      const fallback = end === ':-' ? [] : undefined;
      parts.push({ name, fallback });
      if (fallback) {
        outer.push(parts);
        parts = fallback;
      }
    } else if (piece === '}' && outer.length > 0) parts = outer.pop()!;
    else parts.push(piece === '$${' ? '${' : piece);
  }
  if (outer.length > 0) throw malformed();
  return parts;
}
