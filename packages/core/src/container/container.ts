import { describe, inspect } from '../diagnostics/describe';
import { survey } from '../diagnostics/diagnose';
import { toError } from '../diagnostics/messages';
import { classRemedies } from '../diagnostics/remedies';
import type { Description, Diagnosis, Inspection } from '../diagnostics/reports';
import { checkFunction, checkSettings, invalid, MADE_BY, suggest, THIS_COPY } from '../errors/bad-input';
import { BarbicanError, lines, type Finding } from '../errors/barbican-error';
import { warmUp, type Signal } from './warm-up';
import type { Arguments, Dependency, Resolver } from '../keys/dependency';
import { checkKey, type Class, type Key } from '../keys/key';
import type { ComponentInfo, ComponentOption } from '../model/component';
import { containers } from '../ownership/owned-instance';
import type { Planner } from '../planning/planner';
import type { Registrable } from '../registration/classes';
import type { Check, ContainerEvents, DependencyResolver, Loader, Points, Selector } from '../registration/extensions';
import { exactly, toModel } from '../registration/model';
import type { Registration } from '../registration/registration';
import { replace } from '../registration/replace';
import type { CreateOptions } from './create';
import { contribute, extend } from './extending';
import { runInstaller } from './installer';
import { printAs } from './printing';
import { RootScope } from './root-scope';
import type { Scope } from './scope';

/** The options of a container. Its children have the same ones. */
export interface ContainerOptions {
  /** Whether hot graphs may be compiled with `new Function`. Where the runtime forbids it, they are not. Default: true. */
  readonly codegen?: boolean;
  /** Gets the warnings that arise while resolving. Default: `console.warn`. */
  readonly onWarning?: (warning: Finding) => void;
}

/** A piece of set-up, which registers components or adds a facility. It must be synchronous. */
export type Installer = ((container: Container) => unknown) | { install(container: Container): unknown };

const EVENTS = ['registered', 'created', 'destroyed'];

function createRoot(options: ContainerOptions): RootScope {
  checkSettings(options, 'new Container()', ['codegen', 'onWarning']);
  const { codegen = true, onWarning = ({ message }) => console.warn(message) } = options;
  checkFunction(onWarning, 'The onWarning of new Container()');
  return new RootScope(undefined, !!codegen, onWarning);
}

/**
 * Holds an application's components. It builds them with their dependencies, and disposes what it has built.
 *
 * @example
 * ```ts
 * class Clock {}
 *
 * await using app = new Container().register(Clock);
 * app.verify();
 * app.resolve(Clock);
 * ```
 */
export class Container implements Resolver, Disposable, AsyncDisposable {
  readonly #root: RootScope;

  constructor(options: ContainerOptions = {}) {
    this.#root = options instanceof RootScope ? options : createRoot(options);
    this.#root.planner.container = this;
    containers.set(this, this.#root.owner);
  }

  /** The container that made this one with `createChild()`. */
  get parent(): Container | undefined {
    return this.#root.planner.parent?.container as Container | undefined;
  }

  /** Registers classes, registrations, conventions and lists of them. If one is refused, none is registered. */
  register(...items: Registrable[]): this {
    this.#change().registry.register(items);
    return this;
  }

  /**
   * Registers a component in place of the present ones for its keys, or of the one with its name. Decorators of those
   * keys stay.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a registration of any type will do
  replace(item: Registration<any> | Class): this {
    replace(this.#change().registry, item);
    return this;
  }

  /**
   * Unregisters one of this container's own components, even a singleton that has been resolved. Those who hold its
   * instances keep them, and the instances are disposed when they would have been.
   */
  remove(component: ComponentInfo): this {
    this.#root.ensureOpen();
    this.#root.remove(toModel(component, 'remove()'));
    return this;
  }

  /** Runs installers in order. If one throws, everything that this call added is removed again. */
  install(...installers: (Installer | readonly Installer[])[]): this {
    this.#change().registry.journal.atomically(() =>
      installers.flat().forEach((installer) => runInstaller(installer, this)),
    );
    return this;
  }

  /** Gives the instance of `dependency`, and builds it if need be. `args` fill the parameters of a transient. */
  resolve<T>(dependency: Dependency<T>, args?: Arguments): T {
    return this.#root.resolve(dependency, args);
  }

  /** The same as `resolve`, but it waits for async factories and init hooks. */
  resolveAsync<T>(dependency: Dependency<T>, args?: Arguments): Promise<T> {
    return this.#root.resolveAsync(dependency, args);
  }

  /** The same as `resolveAsync`, but it gives the instance itself, or throws at once, when nothing has to be waited for. */
  resolveMaybeAsync<T>(dependency: Dependency<T>, args?: Arguments): T | Promise<T> {
    return this.#root.resolveMaybeAsync(dependency, args);
  }

  /** Gives an instance of every component of `key`, in order. */
  resolveAll<T>(key: Key<T>): T[] {
    return this.#root.resolveAll(key);
  }

  /**
   * Builds a new instance of a class, whether it is registered or not, and registers nothing. The instance is disposed
   * and released as a transient is.
   *
   * @example
   * ```ts
   * const form = container.create(Form, { args: { title: 'Sign up' }, provide: [[User, user]] });
   * ```
   */
  create<T, V extends readonly unknown[] | [] = []>(type: Class<T>, options?: CreateOptions<V>): T {
    return this.#root.create(type, options);
  }

  /**
   * Disposes a transient that was resolved here, and the transients that were built for it. For any other value it does
   * nothing.
   */
  release(instance: unknown): Promise<void> {
    return this.#root.release(instance);
  }

  /** Whether a component is registered for `key`, here or in a parent. Resolvers and loaders are not asked. */
  has(key: Key): boolean {
    return this.#root.has(key);
  }

  /** Fills the `@Inject` fields of an object that was made elsewhere, and returns it. */
  injectInto<T extends object>(object: T): T {
    return this.#root.injectInto(object);
  }

  /**
   * Builds every singleton, concurrently where they are async. After that, `resolve` can give them all. If `signal` is
   * aborted, it rejects at once, with the names of the singletons that it was waiting for and the failures so far.
   */
  async warmUp(options: { readonly signal?: Signal } = {}): Promise<void> {
    checkSettings(options, 'warmUp()', ['signal']);
    return warmUp(this.#root, this.#root.ensureOpen(), options.signal);
  }

  /** Opens a scope. Dispose it when its work is done. */
  createScope(): Scope {
    return this.#root.createScope();
  }

  /**
   * Makes a child container, which sees this one's components and may override them. It is disposed with this one at
   * the latest.
   */
  createChild(): Container {
    const root = this.#root;
    root.ensureOpen();
    return new Container(new RootScope(root, root.codegen, root.warn) as ContainerOptions);
  }

  /** Finds every wiring error and warning, and constructs nothing. */
  diagnose(): Diagnosis {
    const { errors, warnings } = survey(this.#root.planner);
    return { errors, warnings };
  }

  /** Throws every wiring error at once, as `VERIFICATION_FAILED`. It constructs nothing. */
  verify(): void {
    const { errors } = survey(this.#root.planner, false);
    if (errors.length === 0) return;
    const message = lines(`${errors.length} wiring error(s).`, ...errors.map((error) => error.message));
    throw new BarbicanError('VERIFICATION_FAILED', message, { errors: errors.map((error) => toError(error)) });
  }

  /** Gives the whole graph, with its errors and warnings, as plain data. */
  describe(): Description {
    return describe(this.#root.planner);
  }

  /**
   * Lists this container's own components in the order of registration. Given a key, it lists all those that it sees
   * for that key, starting with the one that is resolved.
   */
  components(key?: Key): readonly ComponentInfo[] {
    const { planner } = this.#root;
    if (key === undefined) return planner.ownModels().filter((model) => !model.isOpen);
    checkKey(key, 'The argument of components()');
    return [...planner.registry.candidates(key)];
  }

  /** Tells what one component depends on, and whether it could be resolved now. */
  inspect(component: ComponentInfo): Inspection {
    return inspect(this.#root.planner, exactly(component));
  }

  /** Whether a singleton has been built, or is being built. For any other lifestyle it is false. */
  isResolved(component: ComponentInfo): boolean {
    return this.#root.planner.isResolved(toModel(component, 'isResolved()'));
  }

  /** Applies `option` to every component, here and in children: those registered so far, and those to come. */
  contribute(option: ComponentOption): this {
    checkFunction(option, 'The argument of contribute()');
    contribute(this.#change(), option);
    return this;
  }

  /**
   * Adds a resolver, which may answer a dependency before the registered components do. It is asked when a dependency
   * is planned, not on every call.
   */
  addResolver(resolver: DependencyResolver): this {
    checkFunction(resolver, 'The argument of addResolver()');
    extend(this.#change(), 'resolvers', resolver);
    return this;
  }

  /** Lets `select` choose among the components of `key` at each resolve. */
  addSelector(key: Key, select: Selector): this {
    checkKey(key, 'The key of addSelector()');
    checkFunction(select, 'The second argument of addSelector()');
    extend(this.#change(), 'selectors', { key, select });
    return this;
  }

  /** Lets `loader` register a component, in this container, when nothing provides a key. */
  addLoader(loader: Loader): this {
    checkFunction(loader, 'The argument of addLoader()');
    extend(this.#change(), 'loaders', loader);
    return this;
  }

  /** Adds what `check` finds to `diagnose()`, `verify()` and `describe()`. It is given the container, or the child, that is being diagnosed. */
  addCheck(check: (container: Container) => ReturnType<Check>): this {
    checkFunction(check, 'The argument of addCheck()');
    extend(this.#change(), 'checks', check);
    return this;
  }

  /** Listens to this container and its children. Returns the function that stops listening. */
  on<E extends keyof ContainerEvents>(event: E, listener: (event: ContainerEvents[E]) => void): () => void {
    if (!EVENTS.includes(event)) throw invalid(`there is no event "${String(event)}".`, suggest(String(event), EVENTS));
    checkFunction(listener, 'The listener of on()');
    return extend(this.#change(), event, listener as Points[E]);
  }

  /** Runs and awaits `hook` when `dispose()` is called, while everything still works. Returns the function that removes it. */
  beforeDispose(hook: () => unknown): () => void {
    checkFunction(hook, 'The argument of beforeDispose()');
    const { journal } = this.#change().registry;
    const remove = this.#root.beforeDispose(hook);
    journal.onFailure(remove);
    return remove;
  }

  /**
   * Disposes open scopes and child containers, then all that it owns, consumers before their dependencies. It runs
   * synchronously up to the first async disposer.
   */
  dispose(): Promise<void> {
    return this.#root.dispose();
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** For `using`. If it meets an async disposer, the disposal goes on, and this throws `ASYNC_REQUIRED`. */
  [Symbol.dispose](): void {
    this.#root[Symbol.dispose]();
  }

  /** The planner, for a change. It throws once the container is disposed. */
  #change(): Planner {
    this.#root.ensureOpen();
    return this.#root.planner;
  }
}

Object.defineProperty(Container.prototype, MADE_BY, { value: THIS_COPY });
printAs(Container.prototype, 'Container');
classRemedies.set(
  Container,
  'Depend on Resolver or a typed factory instead, or register Component.for(Container).instance(container).',
);
