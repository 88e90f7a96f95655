import { readFileSync } from 'node:fs';
import type { BarbicanError, Description, Finding } from '@barbican/core';
import { Engine } from '../locations/engine';
import { formatOrigin, type Origin } from '../locations/location';
import { originsOf, placeIn, thrownAt } from '../locations/origins';
import { ownPath } from '../locations/sources';
import type { Tracked } from '../locations/tracker';
import { subjectsIn } from '../subjects';
import type { LocatedFinding, Report, Request } from './protocol';

/** A container's description, and the component behind each of its ids. */
export interface Survey {
  readonly description: Description;
  readonly tracked: readonly (Tracked | undefined)[];
}

/** Gives every finding its place in the sources. `thrown` are the errors that the application's code raised. */
export function reportOn(survey: Survey, thrown: readonly BarbicanError[], request: Request): Report {
  const { description, tracked } = survey;
  const subjectsOf = subjectsIn(description);
  const findings = [...description.errors, ...thrown, ...description.warnings];
  const ids = request.locateAll ? [...tracked.keys()] : [...new Set(findings.flatMap(subjectsOf))];
  const found = originsOf(ids.map((id) => tracked[id]));
  const origins = new Map(ids.map((id, index) => [id, found[index]!]));

  const alike = new Map<string, Finding[]>();
  for (const finding of findings) if (!alike.get(finding.message)?.push(finding)) alike.set(finding.message, [finding]);

  function originOf(finding: Finding): Origin | undefined {
    const candidates = subjectsOf(finding).map((id) => origins.get(id)!);
    // Namesakes with the same fault have one finding each, in their own order.
    const twins = alike.get(finding.message)!;
    if (twins.length === candidates.length) return candidates[twins.indexOf(finding)];
    // Otherwise no place is better than the place of a namesake.
    const places = new Set(candidates.map(({ location }) => formatOrigin({ location })));
    return places.size === 1 ? candidates.at(-1) : undefined;
  }
  function located(finding: Finding): LocatedFinding {
    const { code, path, message } = finding;
    const place = placeIn(finding);
    const origin = place ? { location: place } : originOf(finding);
    return { code, path, message, ...(origin ?? (finding instanceof Error && { location: thrownAt(finding) })) };
  }

  return {
    description,
    errors: [...description.errors, ...thrown].map(located),
    warnings: description.warnings.map(located),
    origins: request.locateAll ? found : [],
    controllers: request.findControllers ? controllerNames() : [],
  };
}

/** Routes that a factory adds do not exist until it runs, and the command constructs nothing. So this reads the code. */
function controllerNames(): string[] {
  const engine = new Engine();
  engine.close();
  const files = new Set([...engine.scripts.values()].flatMap((script) => ownPath(script) ?? []));
  const calls = /\bcontroller\)?\(\s*(?:[^(),]*\bnamed\)?\(\s*)?(?:[\w$]+\.)*([\p{ID_Continue}$]+)/gu;
  return [...files].flatMap((file) => Array.from(readFileSync(file, 'utf8').matchAll(calls), ([, name]) => name!));
}
