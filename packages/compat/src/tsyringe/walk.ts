import type { Class, Key } from '@barbican/core';
import type { Binding } from '../common';
import { Delayed } from './delay';
import type { Entry, Table } from './entry';
import { parametersOf, type Wanted } from './metadata';

/** A constructor parameter on the way from a call to one of its dependencies. */
export interface Trail {
  readonly type: Class;
  readonly position: number;
  readonly consumer: Trail | undefined;
}

/** One request in a graph. */
export interface Step {
  readonly wanted: Wanted;
  readonly trail: Trail | undefined;
  /** What Barbican calls the component that answers it, once that is known to be built here. */
  readonly label?: string;
}

/**
 * The requests that resolving `root` makes, in tsyringe's order, as far as its registrations tell. It builds nothing, and
 * serves only to explain a failure or a late registration.
 */
export function stepsOf(table: Table, root: Wanted): Step[] {
  const steps: Step[] = [];
  const seen = new Set<Binding | Key>();

  const construct = (type: Class, wanted: Wanted, trail: Trail | undefined): void => {
    steps.push({ wanted, trail, label: labelOf(type) });
    if (seen.has(type)) return;
    seen.add(type);
    parametersOf(type)?.forEach((parameter, position) => {
      if (!parameter || parameter.transform || parameter.token instanceof Delayed) return;
      visit(parameter, { type, position, consumer: trail });
    });
  };

  const visit = (wanted: Wanted, trail: Trail | undefined): void => {
    const { key } = wanted;
    steps.push({ wanted, trail });
    if (isNative(table, key)) return;
    const entries = table.find(key) as readonly Entry[];
    if (entries.length === 0 && typeof key === 'function') construct(key as Class, wanted, trail);
    for (const entry of wanted.many ? entries : entries.slice(-1)) {
      const { provider, target } = entry;
      if (entry.isSingleton && entry.home!.instanceOf(entry)) continue;
      if (provider.kind === 'class') construct(provider.type, wanted, trail);
      else if (!target || target.token instanceof Delayed) steps.push({ wanted, trail, label: key.name });
      else if (!seen.has(entry)) {
        seen.add(entry);
        visit(target, trail);
      }
    }
  };

  visit(root, undefined);
  return steps;
}

/** The step at the end of a path of Barbican's. Classes may share a name, so the one with most of that path above it wins. */
export function stepTo(path: readonly string[], steps: readonly Step[]): Step | undefined {
  const depthOf = ({ label, trail }: Step): number => {
    let depth = label === path.at(-1) ? 0 : -1;
    for (let end = path.length - 1; trail && depth >= 0; trail = trail.consumer) {
      end = path.slice(0, end).lastIndexOf(labelOf(trail.type));
      depth = end < 0 ? -1 : depth + 1;
    }
    return depth;
  };
  const depths = steps.map(depthOf);
  const deepest = depths.reduce((most, depth) => Math.max(most, depth), 0);
  return steps[depths.indexOf(deepest)];
}

const labelOf = (type: Class): string => type.name || '(anonymous class)';

/** Whether the nearest container that provides `key` has it from `.barbican`. */
function isNative(table: Table | undefined, key: Key): boolean {
  return !!table && (table.hasNative(key) || (table.own(key).length === 0 && isNative(table.parent, key)));
}
