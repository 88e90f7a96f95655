import { checkNesting, type ExpansionBudget } from './files/limits';
import { pathFrom } from './files/paths';
import { invalid, quote, type Position } from './files/position';
import { readSecret } from './files/secret';
import { isEmpty, scalarOf, type Node, type Pairs, type Scalar } from './files/tree';
import { lookalikeIn, malformed, parsePlaceholders, type Lookup, type Part, type Secret } from './placeholders';
import type { Remarks } from './remarks';
import { suggest } from './suggestion';

/** Environment variables, as `process.env` holds them. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** The properties of a configuration. */
export interface Properties {
  /** Those of the chosen environment. */
  readonly values: Pairs;
  /** The names that any environment gives a property. */
  readonly declared: ReadonlySet<string>;
}

/** What a placeholder, or text with placeholders, comes to. */
interface Filling {
  readonly text: string;
  /** Set when the whole of it is a property that is `true` or `false`. */
  readonly flag?: boolean;
  /** Whether any of it was read from a secrets file. */
  readonly secret?: boolean;
  /** Whether any of it is missing, which has been noted. */
  readonly incomplete?: boolean;
}

const ENV = 'env.';
const MISSING: Filling = { text: '', incomplete: true };

/**
 * Fills in placeholders. What it fills in is never read again. A value that is missing is noted in `remarks`, so that
 * all of them can be reported at once.
 */
export class Substitution {
  private readonly values = new Map<string, Filling>();
  /** The properties being worked out, outermost first. */
  private readonly pending: string[] = [];

  /** Without `properties`, only variables can be used. */
  constructor(
    private readonly env: Variables,
    private readonly budget: ExpansionBudget,
    private readonly remarks: Remarks,
    private readonly properties?: Properties,
  ) {
    // A fault in a property is reported even while nothing uses it.
    for (const { key, at } of properties?.values.values() ?? []) {
      if (key.startsWith(ENV)) {
        const remedy = `Names that start with "${ENV}" are variables.`;
        throw invalid(`a property cannot be called ${quote(key)}.`, at, remedy);
      }
      this.property(key, at);
    }
  }

  /** The text of a path, or nothing if a part of it is missing. */
  path(scalar: Scalar): string | undefined {
    const { text, incomplete } = refuseSecret(this.fill(scalar), scalar.at);
    return incomplete ? undefined : text;
  }

  /** A copy of `node` with all its text filled in. Keys stay as they are. */
  tree(node: Node, maySecret: boolean): Node {
    switch (node.kind) {
      case 'scalar': {
        if (typeof node.value !== 'string') return node;
        const filling = this.fill(node);
        const { text, flag } = maySecret ? filling : refuseSecret(filling, node.at);
        return text === node.text ? node : { ...node, text, value: flag ?? text, written: node.text };
      }
      case 'list':
        return { ...node, items: node.items.map((item) => this.tree(item, maySecret)) };
      case 'mapping':
        for (const { key, at } of node.pairs.values()) {
          if (!/(?<!\$)\$\{.+\}/.test(key)) continue;
          const remedy = 'Move it into a value, as in a list of { name: …, value: … }.';
          this.remarks.warn({ problem: 'a placeholder in a key is not filled in.', at, remedy });
        }
        return { ...node, pairs: this.pairs(node.pairs, maySecret) };
    }
  }

  pairs(pairs: Pairs, maySecret: boolean): Pairs {
    return new Map([...pairs].map(([key, pair]) => [key, { ...pair, value: this.tree(pair.value, maySecret) }]));
  }

  private fill({ value, text, at }: Scalar): Filling {
    if (typeof value === 'boolean') return { text, flag: value };
    const lookalike = lookalikeIn(text, at, (name) => this.variable(name) !== undefined);
    if (lookalike) this.remarks.warn(lookalike);
    const parts = parsePlaceholders(text, at, (remark) => this.remarks.warn(remark));
    return this.join(parts, at, this.pending.length);
  }

  private join(parts: readonly Part[], at: Position, depth: number): Filling {
    checkNesting(depth, 'properties', at);
    const fillings = parts.map((part): Filling => {
      if (typeof part === 'string') return { text: part };
      const filling = 'path' in part ? this.secret(part, at, depth + 1) : this.lookup(part, at, depth + 1);
      this.budget.spend(filling.text.length, 'properties', at);
      return filling;
    });
    if (fillings.length === 1) return fillings[0]!;
    return {
      text: fillings.map(({ text }) => text).join(''),
      secret: fillings.some(({ secret }) => secret),
      incomplete: fillings.some(({ incomplete }) => incomplete),
    };
  }

  private lookup(lookup: Lookup, at: Position, depth: number): Filling {
    const { name, fallback, reason } = lookup;
    const found = name.startsWith(ENV) ? this.variable(name.slice(ENV.length)) : this.property(name, at);
    // As in a shell, `:-` and `:?` take a value that is set but empty for none.
    if (found && (found.text !== '' || found.incomplete || (!fallback && reason === undefined))) return found;
    if (!fallback) return this.unset(lookup, at, found !== undefined);

    const filling = this.join(fallback, at, depth);
    if (!name.startsWith(ENV) && !this.properties!.declared.has(name)) this.suspectVariable(name, filling, at);
    return filling;
  }

  private secret({ path, fallback }: Secret, at: Position, depth: number): Filling {
    const written = refuseSecret(this.join(path, at, depth), at);
    if (written.incomplete) return MISSING;
    const file = written.text === '' ? undefined : pathFrom(at, written.text, this.remarks);
    const text = file === undefined ? undefined : readSecret(file, at);
    if (text) return { text, secret: true };
    // The default for a secret is treated as a secret too.
    if (fallback) return { ...this.join(fallback, at, depth), secret: true };

    const state = text === undefined ? 'does not exist' : 'is empty';
    const problem = file === undefined ? 'the path of a secrets file is empty.' : `the secrets file ${file} ${state}.`;
    this.remarks.miss({ problem, at, remedy: 'Put the secret there, or give a default: ${file:path:-default}' });
    return MISSING;
  }

  private variable(name: string): Filling | undefined {
    const text = Object.hasOwn(this.env, name) ? this.env[name]?.toString() : undefined;
    return text === undefined ? undefined : { text };
  }

  private property(name: string, at: Position): Filling | undefined {
    if (!this.properties) {
      const remedy = 'Properties are known only once every file is read. Use ${env.NAME} here.';
      throw invalid(`an include cannot use the property ${quote(name)}.`, at, remedy);
    }
    const node = this.properties.values.get(name)?.value;
    if (!node || isEmpty(node)) return undefined;
    if (this.pending.includes(name)) {
      const cycle = [...this.pending.slice(this.pending.indexOf(name)), name].join(' → ');
      const remedy = `Give one of them a value of its own. A variable is written \${${ENV}${name}}`;
      throw invalid(`the properties form a cycle: ${cycle}.`, at, remedy);
    }
    if (!this.values.has(name)) {
      this.pending.push(name);
      this.values.set(name, this.fill(scalarOf(node, `the property ${quote(name)}`)));
      this.pending.pop();
    }
    return this.values.get(name);
  }

  /** In a compose file `${PORT:-80}` reads a variable. Here it would give the default whatever the variable says. */
  private suspectVariable(name: string, fallback: Filling, at: Position): void {
    const variable = name.replace(/^(process\.)?env\./i, '');
    const text = this.variable(variable)?.text;
    const remedy =
      `To read the variable, write \${${ENV}${variable}:-default}. ` +
      'If you mean a property, list it under "properties", with or without a value.';
    if (text && text !== fallback.text) {
      const problem = `${quote(name)} is not a property, so its default would be used though the variable ${variable} is set.`;
      this.remarks.miss({ problem, at, remedy });
    } else if (variable !== name || /^[A-Z][A-Z\d_]*$/.test(name)) {
      this.remarks.warn({ problem: `${quote(name)} is not a property, so its default is always used.`, at, remedy });
    }
  }

  private unset({ name, reason }: Lookup, at: Position, isBlank: boolean): Filling {
    // `${env.NAME-default}`, from a compose file. Names may hold hyphens, and the default must not be printed.
    if (/^(env\.)?[A-Z][A-Z\d_]*-.*[^A-Z_-]/.test(name) && !this.properties?.values.has(name)) throw malformed(at);
    const { remarks, properties } = this;
    const remedy = reason || `Set it, or give a default: \${${name}:-default}`;
    if (name.startsWith(ENV)) {
      const problem = `the environment variable ${name.slice(ENV.length)} is ${isBlank ? 'empty' : 'not set'}.`;
      remarks.miss({ problem, at, remedy });
    } else if (properties!.values.has(name)) {
      remarks.missProperty(`the property ${quote(name)} has no value.`, at, () => remedy);
    } else {
      const known = (): string => suggest(name, properties!.values.keys(), 'properties');
      const problem = `there is no property ${quote(name)}.`;
      remarks.missProperty(problem, at, () => `${known()} A variable is written \${${ENV}${name}}`);
    }
    return MISSING;
  }
}

/** Paths, names and the arguments of options all turn up in messages. */
function refuseSecret(filling: Filling, at: Position): Filling {
  if (!filling.secret) return filling;
  const remedy = 'Use a variable here. A secret can only be the value of a parameter, which is never printed.';
  throw invalid('a value from a secrets file cannot be used here.', at, remedy);
}
