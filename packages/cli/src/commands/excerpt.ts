import type { ComponentDescription, Description, Finding } from '@barbican/core';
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
