import type { ComponentDescription } from '@barbican/core';
import { interceptorsOf, isStartable, missingIn, moduleOf, title, traitsOf, unanswered } from '../components';
import type { FullReport, LocatedFinding } from '../inspection/protocol';
import type { Origin } from '../locations/location';
import { subjectsIn } from '../subjects';
import { printable } from '../wording';
import { type Tone, toneOf } from './palette';

/** A box: a component, or a key that is needed and that nothing provides. Its names hold no control characters. */
export interface Node extends Origin {
  /** Its index in `nodes`. Formats refer to it by this, so a name only ever appears as a label. */
  readonly id: number;
  readonly title: string;
  readonly module: string | undefined;
  readonly tone: Tone;
  readonly traits: readonly string[];
  /** The services that it provides besides its own class. */
  readonly services: readonly string[];
  readonly interceptors: readonly string[];
  readonly startable: boolean;
  readonly dependencies: ComponentDescription['dependencies'];
  readonly errors: readonly LocatedFinding[];
}

/** An arrow from a consumer to what it needs. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly kind: 'direct' | 'deferred' | 'interceptor';
}

/** What every format draws. */
export interface Diagram {
  readonly nodes: readonly Node[];
  readonly edges: readonly Edge[];
  readonly errors: readonly LocatedFinding[];
  readonly warnings: readonly LocatedFinding[];
}

export function diagramOf({ description, errors, warnings, origins }: FullReport): Diagram {
  const subjectsOf = subjectsIn(description);
  const faults = description.components.map((): LocatedFinding[] => []);
  for (const [index, error] of description.errors.entries()) {
    const [subject, namesake] = subjectsOf(error);
    if (subject !== undefined && namesake === undefined) faults[subject]!.push(errors[index]!);
  }
  const nodes = description.components.map((it) => nodeOf(it, faults[it.id]!, origins[it.id]));
  const edges = new Map<string, Edge>();
  const connect = (from: number, to: number, kind: Edge['kind']) =>
    edges.set(`${from} ${to} ${kind}`, { from, to, kind });

  const gaps = new Map<string, Node>();
  for (const { id, dependencies, errors } of nodes) {
    for (const { site, targets, deferred } of dependencies) {
      const kind = site === 'interceptor' ? 'interceptor' : deferred ? 'deferred' : 'direct';
      for (const target of targets) connect(id, target, kind);
    }
    for (const name of gapsOf(errors, dependencies)) {
      if (!gaps.has(name)) gaps.set(name, gapNode(name, nodes.length + gaps.size));
      connect(id, gaps.get(name)!.id, 'direct');
    }
  }
  return { nodes: [...nodes, ...gaps.values()], edges: [...edges.values()], errors, warnings };
}

/** A node's lines of text, for the formats that have no other way to mark it. */
export function captionOf({ title, services, traits, interceptors, errors }: Node): string[] {
  const listed = (heading: string, items: readonly string[]) => (items.length > 0 ? [heading + items.join(', ')] : []);
  return [
    title,
    ...listed('provides ', services),
    traits.join(' · '),
    ...listed('intercepted by ', interceptors),
    ...listed('', [...new Set(errors.map(({ code }) => printable(code)))]),
  ];
}

function nodeOf(component: ComponentDescription, errors: LocatedFinding[], origin: Origin | undefined): Node {
  const module = moduleOf(component);
  return {
    ...origin,
    module: module && printable(module),
    id: component.id,
    title: printable(title(component)),
    tone: toneOf(component.lifestyle),
    traits: traitsOf(component).map(printable),
    services: component.services.filter((service) => service !== component.label).map(printable),
    interceptors: interceptorsOf(component).map(printable),
    startable: isStartable(component),
    dependencies: component.dependencies,
    errors,
  };
}

/** The keys that are missing; or, where a key is only missing under a name, the `named(…)` that asks for it. */
function gapsOf(errors: Node['errors'], dependencies: Node['dependencies']): string[] {
  return errors
    .flatMap((error) => missingIn(error) ?? [])
    .flatMap((key) => {
      const asked = unanswered(dependencies, key).map(({ dependency }) => dependency);
      return asked.length > 0 && asked.every((text) => text.includes(`named(${key},`)) ? asked : key;
    });
}

function gapNode(name: string, id: number): Node {
  const nothing = { module: undefined, services: [], interceptors: [], startable: false, dependencies: [], errors: [] };
  return { id, title: printable(name), tone: 'missing', traits: ['not registered'], ...nothing };
}
