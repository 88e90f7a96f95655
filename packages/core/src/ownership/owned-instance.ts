import { disposerOf, isObject } from '../decorators/disposer';
import type { Method } from '../decorators/record';
import { destroyMethodsOf, methodOn } from '../decorators/reflection';
import { BarbicanError } from '../errors/barbican-error';
import type { Hook } from '../model/component';
import type { Binding, Node } from '../planning/plan';
import type { Points } from '../registration/extensions';
import { NONE } from '../registration/model';
import { markAsOwned } from './marks';
import type { Cleanup, Owner } from './owner';

/** What runs when an instance is disposed: its own methods and its component's `onDestroy` hooks, those hooks alone, or nothing. */
export type DisposalMode = 'all' | 'hooks' | undefined;

type Step = (instance: OwnedInstance) => unknown;
type Listener = Points['destroyed'];

const callDisposer: Step = ({ raw }) => disposerOf(raw as object)?.call(raw);
export const closeSlot: Step = ({ slot, value }) => slot?.close(value);

/** An instance in its owner's list. */
export class OwnedInstance implements Cleanup {
  index = -1;
  sequence = -1;
  disposedFirst = false;
  hasDisposables: boolean;

  /**
   * @param raw - the instance without its wrappers.
   * @param value - what its consumers got.
   * @param notifies - whether `destroyed` listeners are notified of it, as they are of whatever was `created`.
   * @param slot - where it is shared from. Whoever asks there after its disposal is refused.
   * @param disposer - calls its disposer, if that is all there is to do. Compiled code has one for each class.
   */
  constructor(
    private readonly node: Node,
    readonly raw: unknown,
    readonly value: unknown,
    private readonly mode: DisposalMode,
    public notifies: boolean,
    public slot?: { close(value: unknown): void },
    readonly disposer?: (raw: unknown) => unknown,
  ) {
    this.hasDisposables = mode !== undefined;
  }

  get consumer(): Binding {
    return this.node.binding;
  }

  get label(): string {
    return this.node.label;
  }

  /** This holds only while its plan is current, since adding a listener or a hook replaces the plan. */
  get hasOnlyDisposer(): boolean {
    return this.disposer !== undefined && this.node.binding.node === this.node;
  }

  /** Each `@OnDestroy` method, each `onDestroy` hook, the disposer, then each listener. No method runs twice. */
  steps(): readonly Step[] {
    const { node, mode } = this;
    const { model, registry } = node.binding;
    const listeners = this.notifies ? registry.extensions.get('destroyed') : NONE;
    const hooks = mode ? model.onDestroy : NONE;
    let methods: readonly Method[] = NONE;
    try {
      if (mode === 'all') methods = destroyMethods(node, this.raw);
    } catch {
      // A factory's product may be a proxy that has been revoked since. Looking again, as a step, reports that.
      return [() => destroyMethods(node, this.raw), ...this.allSteps(NONE, hooks, listeners)];
    }
    if (listeners.length + methods.length + hooks.length === 0)
      return mode === 'all' ? [callDisposer, closeSlot] : NONE;
    return this.allSteps(methods, hooks, listeners);
  }

  private allSteps(methods: readonly Method[], hooks: readonly Hook[], listeners: readonly Listener[]): Step[] {
    const { node, raw, value, mode } = this;
    const called = new Set<unknown>();
    const once = (method?: () => unknown): unknown => called.size < called.add(method).size && method?.call(raw);
    return [
      ...methods.map((method) => () => once(methodOn(raw, method))),
      ...hooks.map((hook) => () => hook(raw)),
      ...(mode === 'all' ? [() => once(disposerOf(raw as object))] : NONE),
      ...(mode ? [closeSlot] : NONE),
      ...listeners.map((listener) => () => listener({ component: node.binding.model, instance: value })),
    ];
  }
}

/** The owner behind each container. A factory that returns the container it is in does not get to dispose it. */
export const containers = new WeakMap<object, Owner>();

/** Takes charge of an instance that is made in `scope`, unless it has an owner already. */
export function disposalModeOf(node: Node, raw: unknown, value: unknown, scope: Owner): DisposalMode {
  const { externallyOwned, onDestroy } = node.binding.model;
  let isOurs = false;
  if (isObject(raw) && (externallyOwned || isDisposable(node, raw))) {
    const container = node.source.kind === 'factory' ? containers.get(raw) : undefined;
    isOurs = !(container && scope.isWithin(container)) && markAsOwned(raw);
    if (value !== raw && isObject(value)) markAsOwned(value);
  }
  if (externallyOwned) return undefined;
  return isOurs ? 'all' : onDestroy.length > 0 ? 'hooks' : undefined;
}

function isDisposable(node: Node, raw: object): boolean {
  try {
    return disposerOf(raw) !== undefined || destroyMethods(node, raw).length > 0;
  } catch (error) {
    // A factory may return a strict proxy, such as validated settings, that throws on any name it does not have.
    if (node.source.kind === 'class' || error instanceof BarbicanError) throw error;
    return false;
  }
}

function destroyMethods({ source, binding }: Node, raw: unknown): readonly Method[] {
  if (source.kind !== 'class') return destroyMethodsOf(Object.getPrototypeOf(raw));
  return binding.model.lifecycleMethods.length === 0 ? NONE : destroyMethodsOf(source.type.prototype);
}
