import { onDestroyMethodsOf, type Key } from '@barbican/core';
import {
  andThen,
  Binding,
  inTurn,
  isThenable,
  type Instance,
  type Lifetime,
  type Provider,
  type Resolution,
} from '../common';
import { id } from './identifiers';
import type { Kernel } from './kernel';
import { lineageOf, methodsOf } from './metadata';
import type { BindingActivation, BindingDeactivation } from './syntax-types';

export class InversifyBinding extends Binding {
  readonly id = id();
  /** The id of the module that bound it. */
  module: number | undefined = undefined;
  onActivation: BindingActivation | undefined = undefined;
  onDeactivation: BindingDeactivation | undefined = undefined;

  // Spelt out, since V8 is slow to call a default constructor.
  constructor(key: Key, provider: Provider, lifetime: Lifetime) {
    super(key, provider, lifetime);
  }

  /** The same binding, for another container. */
  copy(): InversifyBinding {
    const { option, constraint, activates, module, onActivation, onDeactivation } = this;
    const copy = new InversifyBinding(this.key, this.provider, this.lifetime);
    return Object.assign(copy, { option, constraint, activates, module, onActivation, onDeactivation });
  }
}

/** What `container.onActivation` or `container.onDeactivation` added. */
export interface Handler {
  readonly key: Key;
  readonly module: number | undefined;
  readonly activate?: BindingActivation;
  readonly deactivate?: BindingDeactivation;
}

/** The handlers of `key` in a container and in each of its ancestors, nearest first. */
function handlersOf(kernel: Kernel | undefined, key: Key): Handler[][] {
  return kernel ? [kernel.handlers.filter((handler) => handler.key === key), ...handlersOf(kernel.parent, key)] : [];
}

/** Runs the binding's handler, then those of the containers from the root down to the one that was asked. */
export function activate(instance: unknown, binding: Binding, { bindings }: Resolution): unknown {
  const asked = bindings.owner as Kernel;
  const handlers = handlersOf(asked, binding.key).reverse().flat();
  const steps = [(binding as InversifyBinding).onActivation, ...handlers.map((handler) => handler.activate)];
  const run = (step: BindingActivation | undefined): unknown =>
    step && andThen(step(asked.context, instance), (result) => void (instance = result));
  return andThen(inTurn(steps, run), () => instance);
}

/** Runs the handlers of the containers from the binding's own up, then the binding's, then the instance's own methods. */
export function deactivate(kernel: Kernel, binding: InversifyBinding): unknown {
  if (!binding.isSingleton) return undefined;
  return andThen(kernel.bindings.instanceOf(binding), (built) => {
    if (!built) return undefined;
    const instance = (built as Instance).value as Record<PropertyKey, () => unknown> | undefined;
    const { provider } = binding;
    const type = provider.kind === 'class' ? provider.type : instance && Object.getPrototypeOf(instance)?.constructor;
    const steps = [
      ...handlersOf(kernel, binding.key).flatMap((handlers) => handlers.map((handler) => handler.deactivate)),
      binding.onDeactivation,
      ...methodsOf(type, 'preDestroy').map((name) => () => instance?.[name]?.()),
      ...(provider.kind === 'class' && instance ? nativeHooksOf(instance, provider.type) : []),
    ];
    return inTurn(steps, (step) => step?.(instance));
  });
}

/** The methods that have Barbican's `@OnDestroy`. It counts each `@preDestroy` method as one too, so those are left out. */
function nativeHooksOf(instance: Record<PropertyKey, unknown>, type: unknown): (() => unknown)[] {
  const emulated = lineageOf(type).flatMap((each) => methodsOf(each, 'preDestroy').map((name) => instance[name]));
  return onDestroyMethodsOf(instance)
    .filter((method) => !emulated.includes(method))
    .map((method) => () => method.call(instance));
}

/** Starts to deactivate each binding, and gives a promise if any has to be waited for. */
export function deactivateAll(kernel: Kernel, bindings: readonly InversifyBinding[]): Promise<unknown> | undefined {
  const waiting = bindings.map((binding) => deactivate(kernel, binding)).filter(isThenable);
  return waiting.length > 0 ? Promise.all(waiting) : undefined;
}
