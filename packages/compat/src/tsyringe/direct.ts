// A plan costs far more to make than to run, and an application that is starting builds most things once. So calls are
// served straight from the registrations, in tsyringe's own order, until there is a reason to give those to Barbican.
// That may happen in the middle of a call, whose remaining requests are then planned one by one.

import { markExternallyOwned, type Class, type Key } from '@barbican/core';
import { isClass, Resolution, slotWith, underway } from '../common';
import { Delayed } from './delay';
import { disposerOf } from './disposables';
import { implicitEntry, isAnyDisposed, refuses, type Entry, type Table } from './entry';
import { cannotInject, disposed, unregistered } from './errors';
import { argumentFor, NO_TOKEN, one, parametersOf, type Parameter, type Wanted } from './metadata';
import { hasDecoratedClass, isPlain, noteClass } from './plain';
import { isResolving, isWiringError, resolveByPlan } from './planned';
import { isNormalToken } from './providers';
import type { Disposable, InjectionToken } from './types';

/** After this many instances, plans are worth their cost. */
const HOT = 50_000;

const NONE: readonly never[] = [];

/** How many instances have been made since a registration that would have outdated the plans. */
let made = 0;

/** The containers whose calls have not returned yet. */
const asked: Table[] = [];

/** The classes that were constructed without a registration. `verify()` checks them too. */
export const implicits = new Map<Class, Entry>();

/** @param within - an earlier call, whose resolution-scoped instances this one shares. */
export function resolve(table: Table, wanted: Wanted, within?: Resolution): unknown {
  if (table.root.host || made >= HOT) return resolveElsewhere(table, wanted, within);
  asked.push(table);
  try {
    return request(wanted, within ?? new Resolution(table, NONE));
  } finally {
    asked.pop();
  }
}

/** A plan would not see what its own call registers, so an application that keeps doing that never gets hot. */
export function noteRegistration(table: Table, { provider }: Entry): void {
  if (provider.kind === 'class') noteClass(provider.type);
  if (!table.parent || asked.some((each) => each.isWithin(table))) made = 0;
}

/** Leaves a request for later, if it is for a `delay()`, and otherwise to Barbican. */
function resolveElsewhere(table: Table, wanted: Wanted, within: Resolution | undefined): unknown {
  if (wanted.key !== NO_TOKEN || !(wanted.token instanceof Delayed)) return resolveByPlan(table, wanted, within);
  if (isAnyDisposed(table)) throw disposed();
  const proxy = wanted.token.createProxy((type) => resolve(table, one(type), within), isResolving);
  return wanted.many ? [proxy] : proxy;
}

function request(wanted: Wanted, resolution: Resolution): unknown {
  const table = resolution.bindings as Table;
  if (table.root.host || hasDecoratedClass()) return resolveElsewhere(table, wanted, resolution);
  const { key, many } = wanted;
  const entries = entriesFor(table, key);
  const last = entries[entries.length - 1];
  // Most requests at the start are for a singleton that exists.
  if (last?.settled && !many && !table.owner.callbacks) return last.settled.value;
  if (!last && isNormalToken(wanted.token as InjectionToken)) {
    if (wanted.optional) return many ? [] : undefined;
    throw unregistered(wanted.token as string);
  }
  if (!last || !(many ? entries.every(canServe) : canServe(last))) return resolveElsewhere(table, wanted, resolution);

  const { owner } = table;
  // What a callback registers comes too late for this request.
  const list = many ? entries.slice() : undefined;
  owner.callbacks?.run('before', key, list ? 'All' : 'Single');
  const result = list ? instancesOf(list, resolution) : instanceOf(last, resolution);
  owner.callbacks?.run('after', key, result, list ? 'All' : 'Single');
  return result;
}

/** The registrations of the nearest container that has any for a token or, for a class, one that stands in. */
function entriesFor(table: Table, key: Key): readonly Entry[] {
  for (let each: Table | undefined = table; each; each = each.parent) {
    if (refuses(each, key)) throw disposed();
    const entries = each.own(key) as readonly Entry[];
    if (entries.length > 0) return entries;
  }
  if (!isClass(key)) return NONE;
  if (!implicits.has(key)) implicits.set(key, implicitEntry(key));
  return [implicits.get(key)!];
}

/** An entry that is needed again before it is made may be in a cycle, which Barbican finds and reports. */
const canServe = (entry: Entry): boolean =>
  !!entry.settled || (!underway.includes(entry) && (entry.isPlain ||= isPlain(entry)));

function instancesOf(entries: readonly Entry[], resolution: Resolution): unknown[] {
  return entries.map((entry) => instanceOf(entry, resolution));
}

function instanceOf(entry: Entry, resolution: Resolution): unknown {
  if ((resolution.bindings as Table).owner.isDisposed) throw disposed();
  if (entry.settled) return entry.settled.value;
  if (entry.lifetime === 'transient') return make(entry, resolution);
  return entry.lifetime === 'singleton' ? singletonOf(entry, resolution) : sharedInCall(entry, resolution);
}

function singletonOf(entry: Entry, resolution: Resolution): unknown {
  // Barbican may have taken over since the entry was looked up, and built it.
  const built = entry.home?.instanceOf(entry);
  if (built && !(built instanceof Promise)) return built.value;
  const value = make(entry, resolution);
  // A child that was made in the meantime has had the singleton moved.
  const holder = entry.shared ?? entry;
  holder.home?.setInstance(holder, { value, isDirect: true });
  return value;
}

/** The instance is kept in a slot, where a plan finds it too. */
function sharedInCall(entry: Entry, resolution: Resolution): unknown {
  const slot = resolution.slots?.get(entry);
  if (slot?.occupied) return slot.instance;
  const value = make(entry, resolution);
  (resolution.slots ??= new Map()).set(entry, slotWith(value));
  return value;
}

function make(entry: Entry, resolution: Resolution): unknown {
  const { provider } = entry;
  let instance: unknown;
  made++;
  underway.push(entry);
  try {
    if (provider.kind === 'class') instance = construct(provider.type, resolution);
    else if (provider.kind === 'value') instance = provider.value;
    else instance = provider.kind === 'factory' ? provider.create(resolution) : request(entry.target!, resolution);
  } finally {
    underway.pop();
    // It was registered as something that must not be built yet.
    if (entry.component && entry.isSingleton) entry.home?.changed(entry);
  }
  // A native factory may hand it on later. A singleton of the global container is marked when its component adopts it.
  if (provider.kind !== 'class' || entry.lifetime !== 'singleton' || entry.home?.parent) markExternallyOwned(instance);
  return instance;
}

function construct(type: Class, resolution: Resolution): unknown {
  const parameters = parametersOf(type) ?? NONE;
  const args: unknown[] = [];
  try {
    while (args.length < parameters.length) args.push(argumentOf(parameters[args.length], resolution));
  } catch (error) {
    throw isWiringError(error) ? error : cannotInject(type, args.length, error);
  }
  const instance = new type(...args) as Disposable;
  if (!disposerOf(instance)) return instance;
  markExternallyOwned(instance);
  (resolution.bindings as Table).owner.track(instance);
  return instance;
}

function argumentOf(parameter: Parameter | undefined, resolution: Resolution): unknown {
  if (!parameter) return undefined;
  if (!parameter.many && !parameter.transform) return request(parameter, resolution);
  // Each list starts a resolution of its own, and so does its transformer.
  const table = resolution.bindings as Table;
  return argumentFor(parameter, (wanted) => resolve(table, wanted, parameter.many ? undefined : resolution));
}
