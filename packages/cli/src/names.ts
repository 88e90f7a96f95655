import type { ComponentDescription, Description } from '@barbican/core';
import { moduleOf, title } from './components';
import { Refusal } from './refusal';

const MAX_SUGGESTIONS = 5;

/** "Did you mean …?", if any of the `known` names is like the one that was typed. The nearest comes first. */
export function didYouMean(typed: string, known: Iterable<string>): string | undefined {
  const wanted = typed.toLowerCase();
  const allowed = wanted.length > 4 ? 2 : 1;
  const scored = [...new Set(known)].flatMap((name) => {
    const lower = name.toLowerCase();
    const edits = Math.abs(lower.length - wanted.length) > allowed ? Infinity : distance(lower, wanted);
    if (edits <= allowed) return { name, score: edits };
    return lower.includes(wanted) ? { name, score: allowed + lower.length } : [];
  });
  const near = scored.sort((a, b) => a.score - b.score).slice(0, MAX_SUGGESTIONS);
  return near.length > 0 ? `Did you mean ${near.map(({ name }) => name).join(', ')}?` : undefined;
}

/** How many edits part two names, where swapping two neighbours is one. */
function distance(a: string, b: string): number {
  let before: number[] = [];
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? before[j - 1]! + 1 : Infinity;
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1), swap));
    }
    [before, row] = [row, next];
  }
  return row[b.length]!;
}

/** The components that a name stands for: by class, name or service, with the members of an open generic; failing that, those of a module. */
export function componentsCalled({ components }: Description, name: string): number[] {
  const isCalled = (it: ComponentDescription): boolean => [it.label, it.name, title(it), ...it.services].includes(name);
  const direct = components.filter((it) => isCalled(it) || (it.closes !== null && isCalled(components[it.closes]!)));
  return (direct.length > 0 ? direct : components.filter((it) => moduleOf(it) === name)).map(({ id }) => id);
}

/** {@link componentsCalled}, for a name that the user typed. */
export function findComponents(description: Description, name: string): number[] {
  const ids = componentsCalled(description, name);
  if (ids.length > 0) return ids;
  throw unknownName(
    description,
    name,
    description.components.flatMap((component) => moduleOf(component) ?? []),
  );
}

export function unknownName({ services, components }: Description, name: string, more: string[] = []): Refusal {
  const known = [...services.map((each) => each.name), ...components.flatMap((it) => [it.label, it.name ?? it.label])];
  const remedy = didYouMean(name, [...known, ...more]) ?? 'barbican graph shows them all.';
  return new Refusal(`no service or component is called "${name}".\n  ${remedy}`);
}
