import type { Chains, Route, SelfCalled } from '../chains';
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
  const { advice, component, namesMethodsInOptions } = chains;
  if (!namesMethodsInOptions && isObject(instance)) return;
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

  let hasAny = false;
  for (let index = 0; index < interceptors.length; index++) {
    const { behaviour, level } = chains.advice[index]!;
    const isPassedOver = level === 'convention' && typeof instance === 'function';
    if (isPassedOver || carries(inner?.layer, behaviour)) interceptors[index] = undefined;
    hasAny ||= interceptors[index] !== undefined;
  }
  if (!hasAny) return instance;

  const interception = new Interception(inner?.target ?? instance, { chains, interceptors, inner: inner?.layer });
  if (chains.hasSelfCalls) patchSelfCalls(interception);
  return interception.proxy;
}

function patchSelfCalls(interception: Interception): void {
  const selfCalled = interception.layer.chains.selfCalled(interception.target);
  if (patchAsMade(interception, selfCalled)) return;
  const patches = selfCalled.map((each) => preparePatch(interception, each));
  // Only now, so that a refusal leaves the instance as it was.
  for (const patch of patches) if (patch?.install() === false) throw cannotPatch(interception, patch.key);
}

/** Patches an instance that is as its class made it, with no descriptor read. For any other, it does nothing. */
function patchAsMade(interception: Interception, selfCalled: readonly SelfCalled[]): boolean {
  const { target } = interception;
  for (const { key, inherited } of selfCalled) {
    if (inherited === undefined || Object.hasOwn(target, key) || (target as Members)[key] !== inherited.procedure)
      return false;
  }
  for (const { key, route, inherited } of selfCalled) {
    // If the instance cannot be extended, it is the first patch that fails.
    if (applies(interception, route) && !new SelfCallPatch(interception, key, inherited!, false).install())
      return false;
  }
  return true;
}

function preparePatch(interception: Interception, { key, route }: SelfCalled): SelfCallPatch | undefined {
  if (!applies(interception, route) || !hasMethod(interception.target, key)) return undefined;
  const patch = patchFor(interception, key, false);
  if (patch === undefined) throw cannotPatch(interception, key);
  return patch;
}

function cannotPatch(interception: Interception, key: MethodKey): Error {
  return invalid(
    `self-calls of ${interception.layer.chains.component}.${String(key)} cannot be intercepted: ` +
      'the instance is frozen or sealed, or the method is not an ordinary property.',
    'Leave the instance open to change, or intercept outside calls only, with selfCalls: false.',
  );
}

function applies({ layer }: Interception, { self }: Route): boolean {
  for (const index of self) if (layer.interceptors[index] !== undefined) return true;
  return false;
}

function hasMethod(instance: object, key: MethodKey): boolean {
  return typeof (instance as Members)[key] === 'function';
}

function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}
