import {
  defineDependency,
  isKey,
  Resolver,
  type ComponentOption,
  type Dependency,
  type Key,
  type Registration,
} from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import { classOf, isAwaited } from './components';
import { core, Realm } from './realm';
import { dependencyFor } from './requests';
import { ambient, type Resolution } from './resolution';
import { Trie } from './trie';

/** How many shapes of children have plans at one time. Keys that are made for one child would otherwise add up. */
const MAX_VIEWS = 256;

const NEXT_CONTAINER = Symbol('next container');
const HOOKS = Symbol('hooks');

/** An emulated container as a shared plan sees it: the shape of its bindings and its ancestors', and the bindings themselves. */
export class Layout {
  constructor(
    readonly views: Views,
    readonly above: Layout | undefined,
    readonly shape: Trie<Realm>,
    readonly positions: readonly Binding[],
  ) {}

  get realm(): Realm {
    return (this.shape.value ??= this.views.take());
  }

  /** The layout of a child. One that adds nothing has its parent's plans. */
  extend(bindings: readonly Binding[], hooks: ReadonlySet<Key> | undefined): Layout {
    let { shape } = this;
    if (bindings.length > 0 || hooks) shape = shape.step(NEXT_CONTAINER);
    for (let index = 0; index < bindings.length; index++) shape = stepFor(shape, bindings[index]!);
    if (hooks) for (const key of hooks) shape = shape.step(HOOKS).step(key);
    return new Layout(this.views, this, shape, this.above ? this.positions.concat(bindings) : bindings);
  }
}

const KINDS = { class: 0, value: 1, factory: 2, function: 3, alias: 4 };
const LIFETIMES = { transient: 0, singleton: 8, resolution: 16, container: 24 };

/** Adds all that a binding's component depends on. Values and functions are left out: it finds them when it runs. */
function stepFor(from: Trie<Realm>, binding: Binding): Trie<Realm> {
  const { provider, constraint, option } = binding;
  const awaits = provider.kind === 'value' ? isAwaited(provider) : 'awaits' in provider && provider.awaits;
  const flags =
    KINDS[provider.kind] |
    LIFETIMES[binding.lifetime] |
    (awaits ? 32 : 0) |
    (binding.activates ? 64 : 0) |
    (binding.settled ? 128 : 0) |
    (option ? 256 : 0) |
    (constraint ? (constraint.alwaysListed ? 512 : 1024) : 0);
  let shape = from.step(binding.key).step(flags);
  if (option) shape = shape.step(option);
  if (constraint) shape = shape.step(constraint.tag?.[0]).step(constraint.tag?.[1]);
  switch (provider.kind) {
    case 'class':
      return shape.step(provider.type);
    case 'value':
      return shape.step(classOf(provider.value));
    case 'alias':
      return shape.step(provider.target);
    case 'function':
      return provider.dependencies.reduce((node, each) => node.step(each), shape.step(provider.dependencies.length));
    default:
      return shape;
  }
}

/** The realms that the children of one emulated container share, one for each shape. Nothing here refers to a child. */
export class Views {
  /** The layout of the container itself. It is replaced when the views are dropped, which outdates every child's. */
  top: Layout;
  private inUse: View[] = [];
  /** Disposing a Barbican container would dispose native components that are still in use. So they are used again. */
  private readonly spare: View[] = [];

  constructor(private readonly host: Realm) {
    this.top = this.newTop();
  }

  get isFull(): boolean {
    return this.inUse.length >= MAX_VIEWS;
  }

  take(): Realm {
    const view = this.spare.pop() ?? new View(this.host);
    this.inUse.push(view);
    return view;
  }

  clear(): void {
    for (const view of this.inUse) view.clear();
    this.spare.push(...this.inUse);
    this.inUse = [];
    this.top = this.newTop();
  }

  private newTop(): Layout {
    const shape = new Trie<Realm>();
    shape.value = this.host;
    return new Layout(this, undefined, shape, []);
  }
}

const current = (): Resolution => ambient.current!;

/** The realm of all the children that have one shape. It is only ever asked through one of them. */
class View extends Realm {
  protected readonly resolution = current;

  constructor(parent: Realm) {
    super(core.createChild.call(parent.container), parent);
    this.container.addResolver((dependency, consumer) => this.answer(dependency, consumer));
  }

  protected get asked(): Bindings {
    return current().bindings;
  }

  protected positionOf(binding: Binding): number {
    return binding.home!.host ? -1 : current().positions.indexOf(binding);
  }

  protected overrides(key: Key): boolean {
    for (let each = this.asked; !each.host; each = each.parent!) if (each.mentions(key)) return true;
    return false;
  }

  protected override adapt(copy: Registration): Registration {
    return copy.with(resolveLateInChild);
  }
}

/** What resolves after its consumer is built has to remember the child that was asked, since the view serves many. */
const resolveLateInChild: ComponentOption = (model) => {
  if (model.source.kind !== 'class' && model.source.kind !== 'factory') return;
  model.dependencies = model.dependencies.map(remembering);
  model.fields = model.fields.map((field) => ({ ...field, dependency: remembering(field.dependency) }));
  model.wrappers = model.wrappers.map((wrapper) =>
    wrapper.dependencies.every((dependency) => remembering(dependency) === dependency)
      ? wrapper
      : { ...wrapper, wrap: wrapper.wrap.bind(wrapper), dependencies: wrapper.dependencies.map(remembering) },
  );
};

function remembering(dependency: Dependency): Dependency {
  if (dependency === Resolver) return defineDependency({ name: 'Resolver', targets: [], create: childResolver });
  if (isKey(dependency)) return dependency;
  if (dependency.kind === 'custom') {
    const { name, targets, create } = dependency;
    return defineDependency({ name, targets, create: (own) => create(childResolver(own)) });
  }
  if (dependency.kind !== 'lazy') return dependency;
  const target = dependency.dependency;
  return defineDependency({
    name: 'lazy',
    targets: [target],
    create(own) {
      const resolver = childResolver(own);
      let result: [unknown] | undefined;
      return () => (result ??= [resolver.resolve(target)])[0];
    },
  });
}

function childResolver(own: Resolver): Resolver {
  const { bindings } = current();
  return {
    resolve: (dependency, args) => bindings.resolve(dependency, undefined, args) as never,
    resolveAsync: async (dependency, args) => bindings.resolveMaybeAsync(dependency, args) as never,
    resolveAll: (key) => bindings.resolve(dependencyFor({ key, many: true })) as never,
    release: (instance) => own.release(instance).then(() => bindings.release(instance)),
  };
}
