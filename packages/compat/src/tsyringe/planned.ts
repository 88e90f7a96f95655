// A call that Barbican plans and runs, with the errors that tsyringe would throw.

import { BarbicanError, type Class, type Key } from '@barbican/core';
import { Bindings, dependencyFor, UnboundHere, type Resolution } from '../common';
import { Entry, isAnyDisposed, refuses, type Table } from './entry';
import { cannotInject, disposed, noConstructor, noTypeInfo, unregistered } from './errors';
import { isConstructible, NO_TOKEN, one, type Wanted } from './metadata';
import { stepsOf, stepTo } from './walk';

/** A planned call that has not returned yet. */
export interface Call {
  readonly table: Table;
  readonly wanted: Wanted;
  readonly outer: Call | undefined;
}

export const calls = { innermost: undefined as Call | undefined };

export const isResolving = (): boolean => calls.innermost !== undefined;

/** The key at which an error was thrown, where Barbican's path ends one step short of it. */
const blamed = new WeakMap<object, Key>();

export function blame(error: unknown, key: Key): unknown {
  if (typeof error === 'object' && error !== null) blamed.set(error, key);
  return error;
}

/** @param within - an earlier call, whose resolution-scoped instances this one shares. */
export function resolveByPlan(table: Table, wanted: Wanted, within?: Resolution): unknown {
  if (wanted.many) table.applyRules();
  const outer = calls.innermost;
  calls.innermost = { table, wanted, outer };
  try {
    if (!isAnyDisposed(table)) {
      try {
        return table.resolve(dependencyFor(wanted), within);
      } catch (error) {
        if (!isPlanningFault(error)) throw explain(error, table, wanted);
      }
    }
    return resolveUntilFault(table, wanted, within);
  } finally {
    calls.innermost = outer;
  }
}

const isPlanningFault = (error: unknown): boolean =>
  error instanceof BarbicanError && (error.code === 'NOT_REGISTERED' || error.code === 'MISSING_METADATA');

/**
 * Barbican refuses a graph with a missing token before it builds anything. tsyringe fails only on reaching the token, and
 * a constructor or factory may register it before then. So this resolves in a child, where each such token has a stand-in
 * that looks again.
 */
function resolveUntilFault(table: Table, wanted: Wanted, within: Resolution | undefined): unknown {
  const own = table.owner.bindings;
  const atRoot = faultOf(own, wanted);
  if (atRoot) throw atRoot;
  const patched = new Bindings(table.rules, table.owner);
  for (const { wanted: each } of stepsOf(own, wanted)) {
    if (patched.own(each.key).length > 0 || !faultOf(own, each)) continue;
    const create = (resolution: Resolution): unknown => {
      try {
        const fault = faultOf(own, each);
        if (fault) throw fault;
        return resolveByPlan(own, one(each.token), resolution);
      } catch (error) {
        throw blame(error, each.key);
      }
    };
    patched.add(new Entry(each.key, { kind: 'factory', create }, 'transient'));
  }
  // Only now, or its ancestors would take the stand-ins for tokens that a child registers.
  patched.parent = own;
  try {
    return patched.resolve(dependencyFor(wanted), within);
  } catch (error) {
    throw explain(error, patched, wanted);
  }
}

/** What tsyringe throws as soon as it looks for `wanted`. */
function faultOf(table: Table, { key, token, optional, many }: Wanted): Error | undefined {
  for (let each: Table | undefined = table; each; each = each.parent) {
    if (refuses(each, key)) return disposed();
    if (each.hasNative(key)) return undefined;
    const entries = each.own(key);
    if (entries.length === 0) continue;
    for (const { provider } of many ? entries : entries.slice(-1)) {
      if (provider.kind === 'class' && !isConstructible(provider.type)) return noTypeInfo(provider.type);
    }
    return undefined;
  }
  if (key === NO_TOKEN) return noConstructor();
  if (typeof key === 'function') return isConstructible(key as Class) ? undefined : noTypeInfo(key);
  // One of Barbican's own tokens may have a fallback, and otherwise has a better message.
  return optional || key === token ? undefined : unregistered(token as string);
}

const wiringErrors = new WeakSet<object>();

/** Whether Barbican threw it, and no constructor or factory. It has a path of its own, and a code that callers look at. */
export const isWiringError = (error: unknown): boolean => wiringErrors.has(error as object);

/** Gives what a constructor or factory threw, wrapped once for each constructor parameter on the way to it. */
function explain(thrown: unknown, table: Table, wanted: Wanted): unknown {
  if (!(thrown instanceof BarbicanError)) return thrown;
  let error = thrown.code === 'ACTIVATION_FAILED' ? thrown.cause : thrown;
  if (error === thrown || (error instanceof BarbicanError && error.code === 'CYCLE')) {
    wiringErrors.add(error as object);
    return error;
  }
  const key = error instanceof UnboundHere ? error.key : blamed.get(error as object);
  blamed.delete(error as object);
  const steps = stepsOf(table, wanted);
  const step = key ? steps.find((each) => each.wanted.key === key) : stepTo(thrown.path, steps);
  if (step && error instanceof UnboundHere) error = faultOf(table, step.wanted) ?? error;
  for (let trail = step?.trail; trail; trail = trail.consumer) error = cannotInject(trail.type, trail.position, error);
  return error;
}
