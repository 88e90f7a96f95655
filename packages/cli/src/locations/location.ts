import { relative, sep } from 'node:path';

/** A line of a source file. Lines count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
}

/** Where a component comes from, as far as that is known and lies in the application's own code. */
export interface Origin {
  /** Where its class is declared; failing that, where it is registered. */
  readonly location?: Location;
  /** Where it is registered, if `location` is its class. */
  readonly registration?: Location;
}

/** A path as the command shows it: from the working directory, and with the same slashes on every system. */
export function shownPath(file: string): string {
  return relative(process.cwd(), file).replaceAll(sep, '/');
}

/** `file:line`, which terminals and editors turn into a link. */
export function formatLocation({ file, line }: Location): string {
  return `${file}:${line}`;
}

export function formatOrigin({ location, registration }: Origin): string {
  if (!location) return '';
  const isElsewhere = registration && formatLocation(registration) !== formatLocation(location);
  return formatLocation(location) + (isElsewhere ? `, registered at ${formatLocation(registration)}` : '');
}
