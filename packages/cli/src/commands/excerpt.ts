import type { ComponentDescription, DependencyDescription, Description, Finding } from '@barbican/core';
import type { GraphCall } from '../call';
import { neighboursIn, reach } from '../components';
import type { FullReport } from '../inspection/protocol';
import { findComponents } from '../names';
import { Refusal } from '../refusal';
import { subjectsIn } from '../subjects';

/** The part of a report that `--focus` and `--exclude` leave. It is a whole description, with ids of its own. */
export function excerpt(report: FullReport, { focus, depth, exclude }: GraphCall): FullReport {
  if (focus.length === 0 && exclude.length === 0) return report;
  const { description } = report;
  const excluded = new Set(exclude.flatMap((name) => findComponents(description, name)));
  const isShown = (id: number): boolean => !excluded.has(id);
  const all = description.components.map(({ id }) => id);
  if (focus.length === 0) return narrow(report, all.filter(isShown));

  const centre = focus.flatMap((name) => {
    const ids = findComponents(description, name).filter(isShown);
    if (ids.length === 0) throw new Refusal(`--exclude leaves out all of --focus ${name}.`);
    return ids;
  });
  // Each way by itself: the other consumers of a dependency are not neighbours, however near they lie.
  const { needs, consumers } = neighboursIn(description);
  const [below, above] = [needs, consumers].map((next) => reach(centre, (id) => next[id]!.filter(isShown), depth));
  return narrow(
    report,
    all.filter((id) => below!.has(id) || above!.has(id)),
  );
}

/**
 * A resolver may give each consumer its own member of an open generic, as `loggerPerComponent()` does. Nothing asks for
 * those members by name, and they would double a drawing, so the open generic is drawn in their place.
 */
export function withoutStandIns(report: FullReport): FullReport {
  const { components } = report.description;
  const points = components.flatMap(({ dependencies }) => dependencies);
  const isAskedFor = (id: number, text: string): boolean =>
    components[components[id]!.closes!]!.services.some((family) => text.includes(family));
  const members = (point: DependencyDescription): number[] =>
    point.targets.filter((id) => components[id]!.closes !== null);
  const standIns = new Set(points.flatMap(members).filter((id) => components[id]!.errors.length === 0));
  for (const point of points)
    for (const id of members(point)) if (isAskedFor(id, point.dependency)) standIns.delete(id);
  if (standIns.size === 0) return report;

  const redirect = (point: DependencyDescription): DependencyDescription => ({
    ...point,
    targets: point.targets.map((id) => (standIns.has(id) ? components[id]!.closes! : id)),
  });
  const redirected = components.map((it) => ({ ...it, dependencies: it.dependencies.map(redirect) }));
  const kept = components.map(({ id }) => id).filter((id) => !standIns.has(id));
  return narrow({ ...report, description: { ...report.description, components: redirected } }, kept);
}

function narrow(report: FullReport, kept: readonly number[]): FullReport {
  const { components, services, errors, warnings } = report.description;
  const newIds = new Map(kept.map((id, index) => [id, index]));
  const renumber = (ids: readonly number[]): number[] => ids.flatMap((id) => newIds.get(id) ?? []);
  const subjectsOf = subjectsIn(report.description);
  const concerns = (finding: Finding): boolean => {
    const subjects = subjectsOf(finding);
    return subjects.length === 0 || subjects.some((id) => newIds.has(id));
  };
  const keptErrors = errors.filter(concerns);
  const errorIds = new Map(keptErrors.map((error, index) => [error, index]));

  const copy = (component: ComponentDescription, id: number): ComponentDescription => ({
    ...component,
    id,
    closes: component.closes === null ? null : (newIds.get(component.closes) ?? null),
    // With no targets left, a dependency would read as one that nothing provides.
    dependencies: component.dependencies
      .filter(({ targets }) => targets.length === 0 || renumber(targets).length > 0)
      .map((point) => ({ ...point, targets: renumber(point.targets) })),
    errors: component.errors.map((index) => errorIds.get(errors[index]!)!),
  });
  const description: Description = {
    ...report.description,
    components: kept.map((id, index) => copy(components[id]!, index)),
    services: services
      .map((it) => ({
        ...it,
        components: renumber(it.components),
        decorators: renumber(it.decorators),
        open: renumber(it.open),
      }))
      .filter((service) => service.components.length > 0),
    errors: keptErrors,
    warnings: warnings.filter(concerns),
  };
  return {
    ...report,
    description,
    errors: report.errors.filter((_, index) => concerns(errors[index]!)),
    warnings: report.warnings.filter((_, index) => concerns(warnings[index]!)),
    origins: kept.map((id) => report.origins[id] ?? {}),
  };
}
