import { boundTo, isKey, pooled, token } from '@barbican/core';
import type { Class, ComponentModel, ComponentOption, Key } from '@barbican/core';
import { reasonOf } from '../failures';
import { firstAmbiguous, isFalseAsText } from './doubts';
import type { Entry, Reference, Use } from './entry';
import { loadExport, namesExport } from './exports';
import { invalid, quote, type Position } from './files/position';
import { isEmpty, itemsOf, pairsOf, scalarOf, type Node, type Pair } from './files/tree';
import { checkKeys, type EntrySettings } from './layers';
import type { Remarks } from './remarks';
import { suggest } from './suggestion';
import { cautiously } from './values';

/** Makes a component option, as `transactional` does. Method names in a file cannot be checked by the compiler. */
export type OptionFactory = (...args: never[]) => ComponentOption<never>;

type AnyLifestyle = ComponentModel['lifestyle'];

const LIFESTYLES = ['singleton', 'transient', 'scoped', 'perResolve'] as const;

/** Turns the settings of one entry, once they are filled in, into what the container needs, loading the modules that they name. */
export class EntryLoader {
  private readonly references = new Map<Key, Reference>();

  constructor(
    private readonly settings: EntrySettings,
    private readonly factories: ReadonlyMap<string, OptionFactory>,
    private readonly remarks: Remarks,
  ) {}

  async load(): Promise<Entry> {
    const { name, at, parameters, use, rest } = this.settings;
    const sets = new Map([
      ...[...rest.values()].map(({ key, at }) => [key, at] as const),
      ...[...parameters.values()].map(({ key, at }) => [`parameters.${key}`, at] as const),
      ...[...use.values()].map(({ key, at }) => [`use.${key}`, at] as const),
    ]);
    return {
      name,
      at,
      ...(await this.implementation()),
      parameters,
      uses: await inTurn(use.values(), (pair) => this.use(pair)),
      options: await this.options(),
      references: this.references,
      sets,
    };
  }

  /** A built-in key. One that is left empty says nothing, which lets an environment take a setting back. */
  private setting(key: string): Pair | undefined {
    const pair = this.settings.rest.get(key);
    return pair && !isEmpty(pair.value) ? pair : undefined;
  }

  private text({ key, value }: Pair): string {
    return scalarOf(value, quote(key)).text;
  }

  private async implementation(): Promise<Pick<Entry, 'addition' | 'replacement'>> {
    const [type, service, preferred] = ['type', 'service', 'default'].map((key) => this.setting(key));
    if (service && !type) {
      throw invalid('"service" adds a component, which needs a "type".', service.at, 'Add type: ./file.js#Class');
    }
    if (preferred && !service) {
      const remedy = 'To choose among the components that the code registers, put "use" on their consumer.';
      throw invalid('"default" is for a component that "service" adds.', preferred.at, remedy);
    }
    if (!type) return {};

    const loaded = await this.exported(this.text(type), type.value.at, isClass, 'a class');
    if (!service) return { replacement: { type: loaded, at: type.value.at } };
    const key = await this.key(this.text(service), service.value.at);
    return { addition: { service: key, type: loaded, isDefault: preferred ? this.flag(preferred) : false } };
  }

  private flag(pair: Pair): boolean {
    const text = this.text(pair).toLowerCase();
    if (text === 'true' || text === 'false') return text === 'true';
    throw invalid(`${quote(pair.key)} is neither true nor false.`, pair.value.at, 'Write true or false.');
  }

  private async use(pair: Pair): Promise<Use> {
    const [target, at] = [this.text(pair), pair.value.at];
    if (isEmpty(pair.value) || target === '') {
      throw invalid(`"use" names no component for ${quote(pair.key)}.`, pair.at, "Write a component's name after it.");
    }
    const key = namesExport(pair.key) ? await this.key(pair.key, pair.at) : pair.key;
    return { key, at: pair.at, target: namesExport(target) ? await this.key(target, at) : { name: target, at } };
  }

  private async options(): Promise<Entry['options']> {
    const options: Entry['options'][number][] = [];
    for (const pair of this.settings.rest.values()) {
      const { key, at } = pair;
      const factory = this.factories.get(key);
      if (factory) options.push({ key, at, apply: await this.option(factory, pair) });
      else if (pair === this.setting('lifestyle')) {
        const lifestyle = await this.lifestyle(pair);
        options.push({ key, at, apply: (model) => void (model.lifestyle = lifestyle) });
      }
    }
    return options;
  }

  private async lifestyle(pair: Pair): Promise<AnyLifestyle> {
    const { value } = pair;
    if (value.kind !== 'mapping') {
      const text = this.text(pair);
      if (namesExport(text)) return this.exported(text, value.at, isLifestyle, 'a lifestyle');
      const known = LIFESTYLES.find((name) => name === text);
      if (known) return known;
      const remedy = `${suggest(text, LIFESTYLES, 'lifestyles')} Others are { pooled: … } and { boundTo: … }.`;
      throw invalid(`${quote(text)} is not a lifestyle.`, value.at, remedy);
    }

    checkKeys(value.pairs, ['pooled', 'boundTo']);
    const [only, second] = value.pairs.values();
    if (!only || second) throw invalid('a component has one lifestyle.', value.at, 'Write "pooled" or "boundTo".');
    if (only.key === 'boundTo') return boundTo(await this.key(this.text(only), only.value.at));

    const sizes = pairsOf(only.value, '"pooled"');
    checkKeys(sizes, ['initial', 'max']);
    const numbers = [...sizes.values()].map((size) => [size.key, Number(this.text(size).trim() || NaN)]);
    return attempt(only, '', () => pooled(Object.fromEntries(numbers)));
  }

  private async option(factory: OptionFactory, pair: Pair): Promise<ComponentOption> {
    const { key, at, value } = pair;
    const ambiguous = firstAmbiguous(value);
    if (ambiguous) {
      const remedy =
        'Put it in quotes if it is text. Write it in plain digits, with no spare zeros, if it is a number.';
      throw invalid(`a value under ${quote(key)} could be a number or text.`, ambiguous.at, remedy);
    }
    const several = soleKey(value, 'arguments');
    const written = several ? itemsOf(several.value) : isEmpty(value) ? [] : [value];
    const args = await inTurn(written, (node) => this.argument(node));

    const hint =
      '\n  In an option, a component is { component: name } or ./file.js#Export; an empty value passes no argument.';
    const option: unknown = attempt(pair, hint, () => factory(...(args as never[])));
    if (typeof option === 'function') return option as ComponentOption;
    const remedy = `In the options of configuration(), ${key} must be a function that returns (model) => { … }.`;
    throw invalid(`${quote(key)} did not give a component option.`, at, remedy);
  }

  private async argument(node: Node): Promise<unknown> {
    const component = soleKey(node, 'component');
    if (component) return this.refer(this.text(component), component.value.at);
    switch (node.kind) {
      case 'scalar':
        // Judged before substitution, so that a variable's value cannot turn text into code.
        if (namesExport(node.written ?? node.text)) return loadExport(node.text, node.at, this.remarks);
        if (isFalseAsText(node)) {
          const remedy = 'Write false, or a property that is false, if it is a flag. Put plain text in quotes.';
          this.remarks.warn({ problem: 'an option is given text, which counts as true.', at: node.at, remedy });
        }
        return cautiously(node);
      case 'list':
        return inTurn(node.items, (item) => this.argument(item));
      case 'mapping':
        return Object.fromEntries(
          await inTurn(node.pairs, async ([key, { value }]) => [key, await this.argument(value)]),
        );
    }
  }

  private refer(name: string, at: Position): Key {
    const standIn = token(name);
    this.references.set(standIn, { name, at });
    return standIn;
  }

  private key(reference: string, at: Position): Promise<Key> {
    return this.exported(reference, at, isKey, 'a token or a class');
  }

  private async exported<T>(reference: string, at: Position, fits: (x: unknown) => x is T, what: string): Promise<T> {
    const value = await loadExport(reference, at, this.remarks);
    if (fits(value)) return value;
    throw invalid(`${reference} is not ${what}.`, at, `Name an export that is ${what}, as in ./file.js#Export`);
  }
}

/** Maps one item at a time, so that modules load, and faults are met, in the order written. */
export async function inTurn<T, R>(items: Iterable<T>, map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await map(item));
  return results;
}

function attempt<T>({ key, at }: Pair, hint: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    throw invalid(`${quote(key)} rejected its value.`, at, reasonOf(cause) + hint, cause);
  }
}

function soleKey(node: Node, key: string): Pair | undefined {
  return node.kind === 'mapping' && node.pairs.size === 1 ? node.pairs.get(key) : undefined;
}

function isClass(value: unknown): value is Class {
  return typeof value === 'function' && value.prototype !== undefined;
}

function isLifestyle(value: unknown): value is AnyLifestyle {
  return 'heldBy' in Object(value);
}
