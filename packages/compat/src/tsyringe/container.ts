import type { BarbicanError, Class, Container, Key } from '@barbican/core';
import { Bindings, unsupported } from '../common';
import { Callbacks, type Callback, type Moment } from './callbacks';
import { Delayed } from './delay';
import { implicits, noteRegistration, resolve } from './direct';
import { copyForChild, entryFor } from './entries';
import type { Entry, Owner, Table } from './entry';
import { disposed } from './errors';
import { warnIfPlanned } from './late-registration';
import { keyFor, many, NO_TOKEN, one } from './metadata';
import { isNormalToken } from './providers';
import { calls } from './planned';
import { rules } from './rules';
import { Lifecycle } from './types';
import type {
  DependencyContainer,
  Disposable,
  Frequency,
  InjectionToken,
  Provider,
  RegistrationOptions,
} from './types';

const SINGLETON = { lifecycle: Lifecycle.Singleton };

class EmulatedContainer implements Owner {
  readonly bindings: Table;
  isDisposed = false;
  callbacks: Callbacks | undefined = undefined;
  private disposables: Set<Disposable> | undefined = undefined;
  /** The tokens that have a container-scoped registration. */
  private scopedKeys: Set<Key> | undefined = undefined;

  constructor(parent?: Table) {
    this.bindings = new Bindings<Owner>(rules, this, parent);
  }

  get barbican(): Container {
    return this.bindings.barbican;
  }

  register(token: InjectionToken, provider: Provider | Class, options?: RegistrationOptions): this {
    const table = this.open();
    const key = keyToRegister(token, 'register');
    const lifecycle = options?.lifecycle ?? Lifecycle.Transient;
    const entry = entryFor(table, key, token, provider as Provider, lifecycle);
    if (table.hasNative(key)) {
      throw unsupported(
        `register(${key.name}), for a token that is registered on the same container's .barbican,`,
        'Call container.barbican.replace(), or register it in a child container.',
      );
    }
    if (calls.innermost) warnIfPlanned(table, key);
    if (lifecycle === Lifecycle.ResolutionScoped) lists.keepApart();
    this.add(entry);
    return this;
  }

  registerSingleton(from: InjectionToken, to?: InjectionToken): this {
    this.open();
    if (!isNormalToken(from))
      return this.register(from, { useClass: (to && !isNormalToken(to) ? to : from) as Class }, SINGLETON);
    if (!to && !isNormalToken(to)) throw new Error('Cannot register a type name as a singleton without a "to" token');
    return this.register(from, providerOf(to), SINGLETON);
  }

  registerType(from: InjectionToken, to: InjectionToken): this {
    return this.register(from, providerOf(to));
  }

  registerInstance(token: InjectionToken, useValue: unknown): this {
    return this.register(token, { useValue });
  }

  resolve<T>(token: InjectionToken<T>): T {
    return resolve(this.open(), one(token)) as T;
  }

  resolveAll<T>(token: InjectionToken<T>): T[] {
    return resolve(this.open(), many(token)) as T[];
  }

  isRegistered(token: InjectionToken, recursive = false): boolean {
    const table = this.open();
    const key = keyFor(token);
    if (table.own(key).length > 0 || table.hasNative(key)) return true;
    return recursive && !!table.parent?.owner.isRegistered(token, true);
  }

  reset(): void {
    const table = this.open();
    for (const entry of table.all() as Entry[]) if (!entry.isMoved) table.remove(entry);
    table.host?.dropImplicits();
    if (!table.parent) implicits.clear();
    table.boundBelow = this.callbacks = this.scopedKeys = undefined;
  }

  clearInstances(): void {
    const table = this.open();
    for (const entry of table.all() as Entry[]) {
      const holder = entry.shared ?? entry;
      if (entry.provider.kind === 'value') table.remove(entry);
      else if (!entry.isMoved) holder.home!.setInstance(holder, undefined);
    }
  }

  createChildContainer(): DependencyContainer {
    const table = this.open();
    const child = new EmulatedContainer(table);
    if (this.scopedKeys) {
      for (const key of this.scopedKeys) for (const entry of table.own(key)) child.add(copyForChild(entry as Entry));
    }
    return child;
  }

  beforeResolution(token: InjectionToken, callback: Callback['call'], options?: { frequency: Frequency }): void {
    this.listen('before', token, callback, options?.frequency);
  }

  afterResolution(token: InjectionToken, callback: Callback['call'], options?: { frequency: Frequency }): void {
    this.listen('after', token, callback, options?.frequency);
  }

  /** Once `.barbican` is in use, it may have startables and components of its own, so it leads the disposal. */
  async dispose(): Promise<void> {
    const { host } = this.bindings;
    if (this.isDisposed || !host?.hasBeenExposed) return this.disposeInstances();
    try {
      await host.container.dispose();
    } catch (error) {
      const { errors } = error as BarbicanError;
      throw errors.length === 1 ? errors[0] : error;
    }
  }

  track(instance: Disposable): void {
    (this.disposables ??= new Set()).add(instance);
  }

  async disposeInstances(): Promise<void> {
    this.isDisposed = true;
    await Promise.all(Array.from(this.disposables ?? [], (instance) => instance.dispose()));
  }

  /** For loggers and the snapshots of test runners, which would otherwise show every plan. */
  toJSON(): string {
    return '[DependencyContainer]';
  }

  private open(): Table {
    if (this.isDisposed) throw disposed();
    return this.bindings;
  }

  private add(entry: Entry): void {
    if (entry.isContainerScoped) (this.scopedKeys ??= new Set()).add(entry.key);
    if (!this.bindings.root.host) noteRegistration(this.bindings, entry);
    this.bindings.add(entry);
  }

  private listen(moment: Moment, token: InjectionToken, call: Callback['call'], frequency: Frequency = 'Always'): void {
    const key = keyToRegister(token, `${moment}Resolution`);
    (this.callbacks ??= new Callbacks()).add(moment, key, { token, call, frequency });
    this.bindings.hook(key);
  }
}

function providerOf(to: InjectionToken): Provider {
  return isNormalToken(to) ? { useToken: to } : { useClass: to as Class };
}

function keyToRegister(token: unknown, call: string): Key {
  const key = keyFor(token);
  if (key !== NO_TOKEN) return key;
  throw unsupported(
    `${call}() with ${token instanceof Delayed ? 'delay()' : token ? `a token of type ${typeof token}` : String(token)} for its token`,
    'Use a class, a string or a symbol. A class that is undefined here usually comes from a circular import.',
  );
}

const root = /* @__PURE__ */ new EmulatedContainer();

/**
 * The global container, in which the decorators register.
 *
 * @example
 * ```ts
 * container.register('Mailer', { useClass: SmtpMailer });
 * container.barbican.verify();
 * ```
 */
export const container: DependencyContainer = root;

/**
 * In tsyringe, what `@injectAll` gives does not share resolution-scoped instances with its consumer. That takes a call for
 * each list, so the lists stay a part of their consumer's plan until something is resolution-scoped.
 */
export const lists = {
  waiting: [] as Key[] | undefined,

  add(key: Key): void {
    root.bindings.applyRules();
    if (this.waiting) this.waiting.push(key);
    else root.bindings.hook(key);
  },

  keepApart(): void {
    for (const key of this.waiting ?? []) root.bindings.hook(key);
    this.waiting = undefined;
  },
};

/** Has the global container read a class again, for a decorator that is applied after the class was first planned. */
export function reread(type: Class): void {
  if (!root.bindings.host) return;
  for (const entry of root.bindings.own(type)) if (entry.component) root.bindings.changed(entry);
}
