import { Component, exactly, forward, isKey, named } from '@barbican/core';
import type { ComponentModel, Container, Dependency, Key } from '@barbican/core';
import { reasonOf } from '../failures';
import type { Directory } from './directory';
import { originOf } from './doubts';
import type { Entry, Reference, Use } from './entry';
import { invalid, quote, type Position } from './files/position';
import { keepNames, type Matches } from './matches';
import { keysMeant, needsOf } from './needs';
import { parameterValue } from './values';

/** Applies entries to a container's components, present and future, and adds the components that they describe. */
export function rewire(container: Container, entries: readonly Entry[], matches: Matches, directory: Directory): void {
  const references = new Map<Dependency, Reference>(entries.flatMap((entry) => [...entry.references]));
  if (references.size > 0) {
    container.addResolver((dependency) => {
      const reference = references.get(dependency);
      const [target, rival] = reference ? matches.withoutReplaced(directory.find(reference.name)) : [];
      return target && !rival ? exactly(target) : undefined;
    });
  }
  addComponents(container, entries);
  container.contribute((model) => {
    configure(model, matches.entriesFor(model), directory);
    directory.notice(model);
  });
  for (const component of container.components()) matches.noteRegistered(component, container);
  container.on('registered', ({ component }) => matches.noteRegistered(component, container));
}

/**
 * An added component ranks after the code's own and before its fallbacks, whichever is registered first. As a fallback
 * it does so, unless a fallback is there already: then the code has had its turn, and a plain registration does so.
 */
function addComponents(container: Container, entries: readonly Entry[]): void {
  const additions = entries.flatMap(({ name, at, addition }) => {
    if (!addition) return [];
    const registration = Component.for(addition.service).implementedBy(addition.type).named(name);
    if (addition.isDefault) registration.asDefault();
    else if (!container.components(addition.service).some(({ precedence }) => precedence === 'fallback')) {
      registration.asFallback();
    }
    return { name, at, registration };
  });
  for (const { name, at, registration } of additions) {
    locate(`${quote(name)} cannot be added.`, at, () => container.register(registration));
  }
}

function configure(model: ComponentModel, entries: readonly Entry[], directory: Directory): void {
  // The class goes first: it decides which methods, parameters and keys the rest can refer to.
  for (const { replacement } of entries) {
    if (!replacement) continue;
    keepNames(model);
    const problem = `${replacement.type.name} cannot replace ${model.label}.`;
    locate(problem, replacement.at, () => model.implementWith(replacement.type));
  }
  for (const { options, parameters, uses } of entries) {
    for (const { key, at, apply } of options) {
      locate(`${quote(key)} cannot be applied to ${model.label}.`, at, () => apply(model));
    }
    const needs = needsOf(model);
    for (const { key, value } of parameters.values()) {
      const types = needs.parameters.get(key) ?? [];
      model.setParameter(key, parameterValue(value, types), originOf(value, types));
    }
    for (const use of uses) {
      for (const key of keysMeant(use.key, needs)) model.override(key, overrideOf(key, use, directory));
    }
  }
}

/** A class name is looked up at plan time, by when its component has been registered. */
function overrideOf(key: Key, { target }: Use, directory: Directory): Dependency {
  if (isKey(target)) return target;
  const byName = named(key, target.name);
  return forward(() => {
    const [found, rival] = directory.of(key).meantBy(target.name);
    return found && !rival && found.name !== target.name ? exactly(found) : byName;
  });
}

/** Points an error from the container, or from an option, at the line that led to it. */
function locate(problem: string, at: Position, action: () => unknown): void {
  try {
    action();
  } catch (cause) {
    throw invalid(problem, at, reasonOf(cause), cause);
  }
}
