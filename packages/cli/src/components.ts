import type { ComponentDescription, DependencyDescription, Description, Finding } from '@barbican/core';

/** Outermost first. */
export function interceptorsOf({ annotations: { interceptors } }: ComponentDescription): string[] {
  return Array.isArray(interceptors) ? interceptors.map(String) : [];
}

export function isStartable({ annotations }: ComponentDescription): boolean {
  return Boolean(annotations.startable);
}

export function errorsOf({ errors }: ComponentDescription, description: Description): Finding[] {
  return errors.map((index) => description.errors[index]!);
}

/** What an error says that nothing provides, if that is the error. */
export function missingIn({ code, path }: Finding): string | undefined {
  return code === 'NOT_REGISTERED' ? path.at(-1) : undefined;
}

/** The injection points that ask for the key called `name`, as in `lazy(Clock)`, and get no component. */
export function unanswered(points: readonly DependencyDescription[], name: string): DependencyDescription[] {
  const asks = (text: string) => text === name || text.includes(`(${name})`) || text.includes(`(${name},`);
  return points.filter(({ dependency, targets }) => targets.length === 0 && asks(dependency));
}

/** What a dependency such as `optional(lazy(Clock))` is about. */
export function subjectOf(dependency: string): string {
  const inner = /^(?:lazy|optional|forward)\((.*)\)$/s.exec(dependency)?.[1];
  return inner === undefined ? dependency : subjectOf(inner);
}

/** A component's label, with the name that tells it from others of its class. */
export function title({ label, name }: ComponentDescription): string {
  return name === null ? label : `${label} "${name}"`;
}

/** What sets a component apart from a plain class that this container registered. */
export function traitsOf(component: ComponentDescription): string[] {
  const { lifestyle, source, precedence, inherited } = component;
  return [
    lifestyle,
    ...(source === 'class' ? [] : [source]),
    ...(precedence === 'normal' ? [] : [precedence]),
    ...(isStartable(component) ? ['startable'] : []),
    ...(inherited ? ['inherited'] : []),
  ];
}

export function moduleOf({ annotations: { module } }: ComponentDescription): string | undefined {
  return typeof module === 'string' ? module : undefined;
}

/** By component: the ids of what it needs, and of what needs it. */
export function neighboursIn({ components }: Description): { needs: number[][]; consumers: number[][] } {
  const needs = components.map(({ dependencies }) => dependencies.flatMap(({ targets }) => targets));
  const consumers = components.map((): number[] => []);
  for (const [id, targets] of needs.entries()) for (const target of targets) consumers[target]!.push(id);
  return { needs, consumers };
}

/** The `starts`, and all that lies within `depth` steps of them. */
export function reach(starts: readonly number[], next: (id: number) => number[], depth = Infinity): Set<number> {
  const steps = new Map(starts.map((id) => [id, 0]));
  for (const [id, taken] of steps) {
    if (taken < depth) for (const other of next(id)) if (!steps.has(other)) steps.set(other, taken + 1);
  }
  return new Set(steps.keys());
}
