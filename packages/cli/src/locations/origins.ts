import { resolve } from 'node:path';
import type { Finding } from '@barbican/core';
import { ClassIndex } from './classes';
import { Engine, pointOf } from './engine';
import { shownPath, type Location, type Origin } from './location';
import { headOfClass, locate, ownPath } from './sources';
import type { Tracked } from './tracker';

/** Where each of these components comes from. */
export function originsOf(components: readonly (Tracked | undefined)[]): Origin[] {
  let engine: Engine | undefined;
  let classes: ClassIndex | undefined;
  const definitionOf = (fn: object): Location | undefined => {
    engine ??= new Engine();
    classes ??= new ClassIndex(engine.ownSources());
    const point = classes.find(fn) ?? engine.definitionOf(fn);
    return point && locate(point);
  };

  const origins = components.map((tracked): Origin => {
    const source = tracked?.component.source;
    const registration = firstOwn(tracked?.calls ?? []);
    if (source?.kind === 'factory') return { location: registration ?? definitionOf(source.create) };
    if (source?.kind !== 'class') return { location: registration };
    const definition = definitionOf(source.type);
    return definition
      ? { location: headOfClass(source.type.name, definition), registration }
      : { location: registration };
  });
  engine?.close();
  return origins;
}

function firstOwn(calls: readonly NodeJS.CallSite[]): Location | undefined {
  for (const call of calls) {
    const location = locate(pointOf(call));
    if (location) return location;
  }
  return undefined;
}

/** The place that a finding about a configuration file names, on a line of its own. */
export function placeIn({ message }: Finding): Location | undefined {
  const [, path, line] = /^\s+(.+\.(?:ya?ml|jsonc?)):(\d+):\d+$/im.exec(message) ?? [];
  return path === undefined ? undefined : { file: shownPath(resolve(path)), line: Number(line) };
}

/** The application's innermost line in the stack of an error. Source maps have been applied to it. */
export function thrownAt({ stack = '' }: Error): Location | undefined {
  for (const [, inBrackets, bare, line] of stack.matchAll(/^\s+at (?:async )?(?:.*? \((.+)|(.+)):(\d+):\d+\)?$/gm)) {
    const file = ownPath((inBrackets ?? bare)!);
    if (file !== undefined) return { file, line: Number(line) };
  }
  return undefined;
}
