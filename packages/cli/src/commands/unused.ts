import type { ComponentDescription, Description } from '@barbican/core';
import type { UnusedCall } from '../call';
import { neighboursIn, reach, subjectOf, title } from '../components';
import type { FullReport } from '../inspection/protocol';
import { formatLocation } from '../locations/location';
import { componentsCalled, findComponents } from '../names';
import { Refusal } from '../refusal';
import { counted, section } from '../wording';
import { json, remarkOn, type Outcome } from './outcome';

/** The annotations of components that a facility resolves by itself. */
const ROOT_ANNOTATIONS = ['startable', 'validators', 'healthChecks'];

/** Lists the components that no root reaches, and the places where it cannot see what is resolved. */
export function unused(report: FullReport, call: UnusedCall): Outcome {
  const { description, origins } = report;
  const { components } = description;
  const routed = routedIn(report);
  const roots = rootsOf(description, call.roots, routed);
  if (roots.length === 0 && components.length > 0) {
    const remedy = 'Name each component that the application resolves itself, with --root <name>.';
    throw new Refusal(`the application has no startable, check or served controller to start from.\n  ${remedy}`);
  }
  const { needs } = neighboursIn(description);
  // A member of an open generic keeps that registration in use.
  const reached = reach(roots, (id) => [...needs[id]!, components[id]!.closes ?? id]);

  const entry = ({ id, label, name }: ComponentDescription) => ({ id, label, name, ...origins[id] });
  // A member is made only for a consumer, and goes when that does. A supplied value is its scope's to give.
  const found = components.filter(
    ({ id, closes, source }) => !reached.has(id) && closes === null && source !== 'supplied',
  );
  const unsure = components
    .filter(({ id }) => reached.has(id))
    .flatMap((component) => component.dependencies.filter(isResolver).map(({ site }) => ({ component, site })));
  const unknownControllers = routed.filter((target) => providersOf(description, target).length === 0);
  const faulty = description.errors.length > 0 || (call.strict && found.length > 0);
  const remark = remarkOn(description);
  if (call.format === 'json') {
    const result = {
      roots: roots.map((id) => entry(components[id]!)),
      unused: found.map(entry),
      unsure: unsure.map(({ component, site }) => ({ ...entry(component), site })),
      unknownControllers,
    };
    return { output: json({ ok: !faulty, ...result }), remark, faulty };
  }

  const place = ({ id }: ComponentDescription): string => {
    const { location } = origins[id]!;
    return location ? formatLocation(location) : '';
  };
  const paragraphs = [
    `${counted(components.length, 'component')}, ${counted(roots.length, 'root')}: ${found.length} unused.`,
  ];
  if (found.length > 0 && unknownControllers.length > 0) {
    const rows = unknownControllers.map((name) => [name]);
    paragraphs.unshift(section('Unsure: controller() is given these, and no key has their name', rows));
  }
  if (found.length > 0 && unsure.length > 0) {
    const rows = unsure.map(({ component, site }) => [title(component), site, place(component)]);
    paragraphs.unshift(section('Unsure: these take a Resolver, and may resolve any of the above', rows));
  }
  if (found.length > 0)
    paragraphs.unshift(
      section(
        'No root reaches these',
        found.map((it) => [title(it), place(it)]),
      ),
    );
  return { output: `${paragraphs.join('\n\n')}\n`, remark, faulty };
}

/** The targets of `controller()`: as `serve()` lists them, if it can, and otherwise as the sources spell them. */
function routedIn({ description, controllers }: FullReport): string[] {
  const served = description.components
    .map(({ annotations }) => annotations.controllers)
    .filter((list) => list !== undefined);
  return [...new Set(served.length > 0 && served.every(Array.isArray) ? served.flat().map(String) : controllers)];
}

function rootsOf(description: Description, typed: readonly string[], routed: readonly string[]): number[] {
  const { components } = description;
  return [
    ...new Set([
      ...typed.flatMap((name) => findComponents(description, name)),
      ...components.filter(({ annotations }) => ROOT_ANNOTATIONS.some((name) => annotations[name])).map(({ id }) => id),
      ...routed.flatMap((target) => providersOf(description, target)),
    ]),
  ];
}

/** `target` is a key's name, or reads as `named(Page, "home")`. */
function providersOf(description: Description, target: string): number[] {
  const [, key = target, name] = /^named\((.*), "(.*)"\)$/s.exec(target) ?? [];
  return componentsCalled(description, key).filter(
    (id) => name === undefined || description.components[id]!.name === name,
  );
}

function isResolver({ dependency, targets }: ComponentDescription['dependencies'][number]): boolean {
  return targets.length === 0 && subjectOf(dependency) === 'Resolver';
}
