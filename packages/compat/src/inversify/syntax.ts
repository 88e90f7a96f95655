import { BarbicanError, dependencyName, type Class, type Dependency, type Key } from '@barbican/core';
import { isClass, keyOf, NAME, unsupported, type Lifetime, type Provider, type Tag } from '../common';
import { getServiceIdentifierAsString, LazyServiceIdentifier, type ServiceIdentifier } from './identifiers';
import type { Kernel } from './kernel';
import { InversifyBinding } from './lifecycle';
import { dependencyOf, optionFor, scopeOf } from './metadata';
import type { BindingScope } from './options';
import type {
  BindingActivation,
  BindingDeactivation,
  BindingIdentifier,
  DynamicValueBuilder,
  ResolvedValueInjectOptions,
  ResolvedValueMetadataInjectOptions,
} from './syntax-types';

export const LIFETIMES: Record<BindingScope, Lifetime> = {
  Singleton: 'singleton',
  Transient: 'transient',
  Request: 'resolution',
};

function checkFunction(given: unknown, call: string, key: Key, kind = 'a function'): void {
  if (kind === 'a class' ? isClass(given) : typeof given === 'function') return;
  const remedy = given === undefined ? '\n  If it is imported, look for a circular import.' : '';
  throw new BarbicanError('INVALID_REGISTRATION', `bind(${dependencyName(key)}).${call} needs ${kind}.${remedy}`);
}

/** What `bind` returns. The binding is added when it is given a target. */
export class TargetSyntax {
  constructor(
    private readonly kernel: Kernel,
    private readonly key: Key,
    private readonly module?: number,
  ) {}

  to(type: Class, call = 'to()'): BindingSyntax {
    checkFunction(type, call, this.key, 'a class');
    const option = optionFor(type);
    return this.add({ kind: 'class', type }, scopeOf(type), option);
  }

  toSelf(): BindingSyntax {
    return this.to(this.key as Class, 'toSelf()');
  }

  toConstantValue(value: unknown): BindingSyntax {
    return this.add({ kind: 'value', value, awaits: true }, 'Singleton');
  }

  toDynamicValue(builder: DynamicValueBuilder): BindingSyntax {
    return this.withContext(builder, 'toDynamicValue()');
  }

  toResolvedValue(create: (...values: unknown[]) => unknown, list: ResolvedValueInjectOptions[] = []): BindingSyntax {
    checkFunction(create, 'toResolvedValue()', this.key);
    return this.add({ kind: 'function', create, dependencies: list.map(argumentOf), awaits: true });
  }

  toFactory(creator: DynamicValueBuilder): BindingSyntax {
    return this.withContext(creator, 'toFactory()', 'Singleton');
  }

  toProvider(creator: DynamicValueBuilder): BindingSyntax {
    return this.withContext(creator, 'toProvider()', 'Singleton');
  }

  toConstructor(type: Class): BindingSyntax {
    return this.toConstantValue(type);
  }

  toFunction(value: unknown): BindingSyntax {
    checkFunction(value, 'toFunction()', this.key);
    return this.toConstantValue(value);
  }

  toAutoFactory(identifier: ServiceIdentifier): BindingSyntax {
    return this.toFactory((context) => () => context.get(identifier));
  }

  toAutoNamedFactory(identifier: ServiceIdentifier): BindingSyntax {
    return this.toFactory((context) => (name: string) => context.get(identifier, { name }));
  }

  toService(identifier: ServiceIdentifier): void {
    this.add({ kind: 'alias', target: keyOf(identifier) }, 'Transient');
  }

  private withContext(make: DynamicValueBuilder, call: string, scope?: BindingScope): BindingSyntax {
    checkFunction(make, call, this.key);
    const create: Extract<Provider, { kind: 'factory' }>['create'] = ({ bindings }) =>
      make((bindings.owner as Kernel).context);
    return this.add({ kind: 'factory', create, source: make, awaits: true }, scope);
  }

  protected add(provider: Provider, scope?: BindingScope, option?: InversifyBinding['option']): BindingSyntax {
    const { kernel } = this;
    const binding = new InversifyBinding(this.key, provider, LIFETIMES[scope ?? kernel.options.defaultScope!]);
    binding.option = option;
    binding.module = this.module;
    kernel.add(binding);
    return new BindingSyntax(binding);
  }
}

function argumentOf(given: ResolvedValueInjectOptions): Dependency {
  const isFull = typeof given === 'object' && !(given instanceof LazyServiceIdentifier) && 'serviceIdentifier' in given;
  const full = (isFull ? given : { serviceIdentifier: given }) as ResolvedValueMetadataInjectOptions;
  const { serviceIdentifier: identifier, name, isMultiple: many, optional, chained } = full;
  const tags = (full.tags ?? []).map(({ key, value }): Tag => [key, value]);
  return dependencyOf({
    identifier,
    many,
    optional,
    chained,
    tags: name === undefined ? tags : [[NAME, name], ...tags],
  });
}

/**
 * What `rebind` returns. Version 7 gives a promise of the syntax, and the others give the syntax itself, so this is both.
 * While the old bindings are being deactivated, it is only the promise.
 */
export class RebindSyntax extends TargetSyntax {
  private isWaiting: boolean;
  private readonly ready: Promise<TargetSyntax>;

  constructor(kernel: Kernel, key: Key, module: number | undefined, unbinding: Promise<unknown> | undefined) {
    super(kernel, key, module);
    const syntax = new TargetSyntax(kernel, key, module);
    this.isWaiting = !!unbinding;
    this.ready = unbinding?.then(() => ((this.isWaiting = false), syntax)) ?? Promise.resolve(syntax);
  }

  then(...handlers: Parameters<Promise<TargetSyntax>['then']>): Promise<unknown> {
    return this.ready.then(...handlers);
  }

  catch(handler: (error: unknown) => unknown): Promise<unknown> {
    return this.ready.catch(handler);
  }

  finally(handler: () => void): Promise<unknown> {
    return this.ready.finally(handler);
  }

  protected override add(...args: Parameters<TargetSyntax['add']>): BindingSyntax {
    if (this.isWaiting) throw asyncDeactivation('rebind');
    return super.add(...args);
  }
}

export const asyncDeactivation = (call: string): BarbicanError =>
  new BarbicanError('ASYNC_REQUIRED', `${call}() met an async deactivation.\n  Await ${call}Async() instead.`);

/** The binding behind each result of `getIdentifier()`. */
export const identified = new WeakMap<object, InversifyBinding>();

/** What the `to…` methods return. Each method edits the binding, even one that is in use. */
export class BindingSyntax {
  constructor(private readonly binding: InversifyBinding) {}

  getIdentifier(): BindingIdentifier {
    const identifier = { id: this.binding.id };
    identified.set(identifier, this.binding);
    return identifier;
  }

  inSingletonScope(): this {
    return this.in('singleton');
  }

  inTransientScope(): this {
    return this.in('transient');
  }

  inRequestScope(): this {
    return this.in('resolution');
  }

  whenNamed(name: unknown): this {
    return this.constrain([NAME, name], false);
  }

  whenTagged(tag: PropertyKey, value: unknown): this {
    return this.constrain([tag, value], false);
  }

  whenDefault(): this {
    return this.constrain(undefined, false);
  }

  // The spellings of version 6, whose getAll() and isBound() take no notice of constraints.

  whenTargetNamed(name: unknown): this {
    return this.constrain([NAME, name], true);
  }

  whenTargetTagged(tag: PropertyKey, value: unknown): this {
    return this.constrain([tag, value], true);
  }

  whenTargetIsDefault(): this {
    return this.constrain(undefined, true);
  }

  onActivation(handler: BindingActivation): this {
    checkFunction(handler, 'onActivation()', this.binding.key);
    this.binding.onActivation = handler;
    this.binding.activates = true;
    return this.edited();
  }

  onDeactivation(handler: BindingDeactivation): this {
    const { binding } = this;
    checkFunction(handler, 'onDeactivation()', binding.key);
    if (binding.provider.kind === 'class' && !binding.isSingleton) {
      const what = `${getServiceIdentifierAsString(binding.provider.type)} is not a singleton, so it is never deactivated.`;
      throw new BarbicanError('INVALID_REGISTRATION', `${what}\n  Add inSingletonScope(), or remove onDeactivation().`);
    }
    binding.onDeactivation = handler;
    return this;
  }

  private in(lifetime: Lifetime): this {
    const { binding } = this;
    if (lifetime !== 'singleton' && binding.provider.kind !== 'value') binding.home?.setInstance(binding, undefined);
    binding.lifetime = lifetime;
    return this.edited();
  }

  private constrain(tag: Tag | undefined, alwaysListed: boolean): this {
    this.binding.constraint = { tag, alwaysListed };
    return this.edited();
  }

  private edited(): this {
    this.binding.home?.changed(this.binding);
    return this;
  }
}

const ANCESTORS = ['Parent', 'NoParent', 'AnyAncestor', 'NoAncestor'];
const CONTEXTUAL = [
  '',
  'InjectedInto',
  'AnyAncestorMatches',
  'NoAncestorMatches',
  ...ANCESTORS.flatMap((who) => [who, `${who}Is`, `${who}Named`, `${who}Tagged`]),
];

for (const name of CONTEXTUAL.map((rest) => `when${rest}`)) {
  Object.defineProperty(BindingSyntax.prototype, name, {
    value(this: { binding: InversifyBinding }): never {
      // Left in place without its constraint, it would answer requests that it was not meant for.
      this.binding.home?.remove(this.binding);
      throw unsupported(`${name}()`, 'Give the binding a name or a tag, and ask for that where it is injected.');
    },
  });
}
