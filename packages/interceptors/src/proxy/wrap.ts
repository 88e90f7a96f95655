import type { Chains, SelfCalled } from '../chains';
import { invalid, typeName } from '../options';
import { Interception } from './interception';
import { carries } from './layers';
import type { Members, MethodKey } from './members';
import { patchFor, SelfCallPatch } from './patch';

/**
 * Refuses an instance that an option cannot be meant for. Conventions and decorators are let off: they speak of many
 * components, or of a class for which a factory may give a stand-in.
 */
export function checkTarget(instance: unknown, chains: Chains, fields: readonly { name: MethodKey }[]): void {
  if (instance === undefined || instance === null) return;
  const { advice, component } = chains;
  for (const { behaviour, level, methods } of advice) {
    if (level === 'convention' || level === 'method') continue;
    if (!isObject(instance)) {
      throw invalid(
        `${behaviour.name} cannot intercept ${component}, which is ${typeName(instance)}.`,
        'Only objects and functions have calls to intercept.',
      );
    }
    for (const key of methods ?? []) {
      // Fields are injected after the proxy is made.
      if (hasMethod(instance, key) || fields.some(({ name }) => name === key)) continue;
      throw invalid(
        `${behaviour.name} is meant for ${component}.${String(key)}, but there is no such method.`,
        'Check the spelling, or take it off the list of methods.',
      );
    }
  }
}

/** The proxy of `instance`, or `instance` itself if nothing applies. `values` are those of the advice's dependencies. */
export function proxyFor(instance: unknown, chains: Chains, values: readonly unknown[]): unknown {
  if (!isObject(instance)) return instance;
  // A factory may hand on a service that is a proxy already. Its chains go inside the new ones, in a single proxy.
  const inner = Interception.of(instance);
  const interceptors = chains.interceptors(values);

  let applies = false;
  for (let index = 0; index < interceptors.length; index++) {
    const { behaviour, level } = chains.advice[index]!;
    const isPassedOver = level === 'convention' && typeof instance === 'function';
    if (isPassedOver || carries(inner?.layer, behaviour)) interceptors[index] = undefined;
    applies ||= interceptors[index] !== undefined;
  }
  if (!applies) return instance;

  const handler = new Interception(inner?.target ?? instance, { chains, interceptors, inner: inner?.layer });
  if (chains.hasSelfCalls) patchSelfCalls(handler);
  return handler.proxy;
}

function patchSelfCalls(handler: Interception): void {
  const patches = handler.layer.chains.selfCalled(handler.target).map((each) => preparePatch(handler, each));
  // Only now, so that a refusal leaves the instance as it was.
  for (const patch of patches) patch?.install();
}

function preparePatch(handler: Interception, { key, route, inherited }: SelfCalled): SelfCallPatch | undefined {
  const { target } = handler;
  const { chains, interceptors } = handler.layer;
  if (!route.self.some((index) => interceptors[index] !== undefined)) return undefined;
  const value = (target as Members)[key];
  if (typeof value !== 'function') return undefined;

  // An instance that is as its class made it needs no descriptor read.
  const isAsMade = inherited?.procedure === value && !Object.hasOwn(target, key) && Object.isExtensible(target);
  const patch = isAsMade ? new SelfCallPatch(handler, key, inherited, false) : patchFor(handler, key, false);
  if (patch !== undefined) return patch;
  throw invalid(
    `self-calls of ${chains.component}.${String(key)} cannot be intercepted: ` +
      'the instance is frozen or sealed, or the method is not an ordinary property.',
    'Leave the instance open to change, or intercept outside calls only, with selfCalls: false.',
  );
}

function hasMethod(instance: object, key: MethodKey): boolean {
  return typeof (instance as Members)[key] === 'function';
}

function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}
