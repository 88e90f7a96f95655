// A plan costs far more to make than to run, and an application that is starting builds most things once. So calls are
// served straight from the registrations, in tsyringe's own order, until there is a reason to give those to Barbican.
// That may happen in the middle of a call, whose remaining requests are then planned one by one.

import { BarbicanError, isPlainClass, type Class } from '@barbican/core';
import { classOf, isClass, Resolution, slotWith, type Instance } from '../common';
import { Delayed } from './delay';
import { disposerOf } from './disposables';
import { implicitEntry, isAnyDisposed, refuses, type Entry, type Owner, type Table } from './entry';
import { cannotInject, disposed, unregistered } from './errors';
import { argumentFor, isConstructible, NO_TOKEN, one, parametersOf, type Parameter, type Wanted } from './metadata';
import { isResolving, resolveByPlan } from './planned';
import { isNormalToken } from './providers';
import type { Disposable, InjectionToken } from './types';

/** After this many instances, plans are worth their cost. It is about as long as planning a few hundred classes takes. */
const HOT = 50_000;

const NONE: readonly never[] = [];

/** How many instances have been made since a registration that would have outdated the plans. */
let made = 0;

/** The containers whose calls have not returned yet. */
const asked: Table[] = [];

/** The classes that were constructed without a registration. `verify()` checks them too. */
export const implicits = new Map<Class, readonly [Entry]>();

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
export function noteRegistration(table: Table, entry: Entry): void {
  (table.owner.unchecked ??= []).push(entry);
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
  const entries = entriesFor(table, wanted);
  if (!entries) return resolveElsewhere(table, wanted, resolution);
  const { key, many } = wanted;
  if (entries === NONE) {
    if (wanted.optional) return many ? [] : undefined;
    throw unregistered(wanted.token as string);
  }
  const { owner } = table;
  owner.callbacks?.run('before', key, many ? 'All' : 'Single');
  const result = many ? instancesOf(entries, resolution) : instanceOf(entries[entries.length - 1]!, resolution);
  owner.callbacks?.run('after', key, result, many ? 'All' : 'Single');
  return result;
}

/**
 * The registrations that a request sees, or nothing if it takes Barbican to serve it: for one of its decorators or
 * tokens, for a class that tsyringe cannot read, or to report a cycle.
 */
function entriesFor(table: Table, wanted: Wanted): readonly Entry[] | undefined {
  if (table.root.host) return undefined;
  let entries: readonly Entry[] = NONE;
  for (let each: Table | undefined = table; each && entries.length === 0; each = each.parent) {
    const { owner } = each;
    if (refuses(each, wanted.key)) throw disposed();
    if (owner.unchecked && !hasOnlyPlainEntries(owner)) return undefined;
    entries = each.own(wanted.key) as readonly Entry[];
  }
  const found = entries.length > 0 ? entries : implicitEntriesFor(wanted);
  return (wanted.many ? found?.some(isUnderway) : found?.[found.length - 1]?.isUnderway) ? undefined : found;
}

const isUnderway = (entry: Entry): boolean => entry.isUnderway;

function implicitEntriesFor({ key, token }: Wanted): readonly Entry[] | undefined {
  if (!isClass(key)) return isNormalToken(token as InjectionToken) ? NONE : undefined;
  if (!implicits.has(key) && isPlainType(key)) implicits.set(key, [implicitEntry(key)]);
  return implicits.get(key);
}

function hasOnlyPlainEntries(owner: Owner): boolean {
  if (owner.unchecked!.every(isPlainEntry)) owner.unchecked = undefined;
  return !owner.unchecked;
}

const isPlainType = (type: Class): boolean => !!parametersOf(type) && isConstructible(type) && isPlainClass(type);

/** A value has the decorators of its class, and what a factory makes has those of its token. */
function isPlainEntry({ key, provider }: Entry): boolean {
  if (provider.kind === 'class') return isPlainType(provider.type);
  const type = provider.kind === 'value' ? classOf(provider.value) : key;
  return typeof type !== 'function' || isPlainClass(type as Class);
}

/** Barbican may take over in the middle of a list, and build one of its later singletons. */
function instancesOf(entries: readonly Entry[], resolution: Resolution): unknown[] {
  return entries.map((entry) => {
    const built = entry.isSingleton && (entry.home?.instanceOf(entry) as Instance | undefined);
    return built ? built.value : instanceOf(entry, resolution);
  });
}

function instanceOf(entry: Entry, resolution: Resolution): unknown {
  if (entry.settled) return entry.settled.value;
  const { lifetime } = entry;
  if (lifetime === 'resolution') return sharedInCall(entry, resolution);
  const value = make(entry, resolution);
  if (lifetime === 'transient') return value;
  // A child that was made in the meantime has had the singleton moved.
  const holder = entry.shared ?? entry;
  holder.home?.forget(holder, { value, isDirect: true });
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
  made++;
  entry.isUnderway = true;
  try {
    if (provider.kind === 'class') return construct(provider.type, resolution);
    if (provider.kind === 'value') return provider.value;
    return provider.kind === 'factory' ? provider.create(resolution) : request(entry.target!, resolution);
  } finally {
    entry.isUnderway = false;
  }
}

function construct(type: Class, resolution: Resolution): unknown {
  const parameters = parametersOf(type) ?? NONE;
  const args: unknown[] = [];
  try {
    while (args.length < parameters.length) args.push(argumentOf(parameters[args.length], resolution));
  } catch (error) {
    // Barbican's errors have a code that callers look at, and a path of their own.
    throw error instanceof BarbicanError ? error : cannotInject(type, args.length, error);
  }
  const instance = new type(...args) as Disposable;
  if (disposerOf(instance)) (resolution.bindings as Table).owner.track(instance);
  return instance;
}

function argumentOf(parameter: Parameter | undefined, resolution: Resolution): unknown {
  if (!parameter) return undefined;
  if (!parameter.many && !parameter.transform) return request(parameter, resolution);
  // Each list starts a resolution of its own, and so does its transformer.
  const table = resolution.bindings as Table;
  return argumentFor(parameter, (wanted) => resolve(table, wanted, parameter.many ? undefined : resolution));
}
