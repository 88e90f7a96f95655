import { parameter, type StandardSchema } from '@barbican/core';
import { checkOptions, invalidArgument, kindOf } from '../../bad-input';
import { LONGEST_DELAY } from '../../startables/deadline';

/** The paths at which the server answers an orchestrator, with 200 or 503. */
export interface Probes {
  /** The path of the liveness probe, which fails only once the host has failed. */
  readonly live?: string;
  /** The path of the readiness probe, which passes while the host is running and every `@HealthCheck()` passes. */
  readonly ready?: string;
}

/** Options for `serve`. All but `name` are parameters of its component, so a configuration file can set them. */
export interface ServeOptions {
  /** The port to listen on. Default: 3000. With 0, the system picks a free one. */
  readonly port?: number;
  /** The address to listen on. Default: `127.0.0.1`. In a container image, use `0.0.0.0`. */
  readonly host?: string;
  /** The paths of the liveness and readiness probes. Default: none. */
  readonly probes?: Probes;
  /** How long the server keeps accepting connections after a shutdown has begun. Default: 0. */
  readonly drainDelayMs?: number;
  /** How long requests have to finish once the server has stopped accepting connections. Default: 10,000. */
  readonly drainTimeoutMs?: number;
  /** The component's name, for configuration files and for telling several servers apart. */
  readonly name?: string;
}

export type Settings = Required<Omit<ServeOptions, 'name'>>;

/** How to read a setting, which a configuration file may give as text, and what to say if it does not fit. */
interface Rule {
  readonly byDefault: unknown;
  readonly expected: string;
  /** Gives `undefined` for a value that does not fit. */
  read(given: unknown): unknown;
}

const numberFrom = (given: unknown): number =>
  typeof given === 'number' ? given : typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : NaN;

const duration = (byDefault: number, longest: number): Rule => ({
  byDefault,
  expected: 'a number of milliseconds, 0 or more',
  read: (given) => [numberFrom(given)].find((ms) => ms >= 0 && ms <= longest),
});

const RULES: Record<keyof Settings, Rule> = {
  port: {
    byDefault: 3000,
    expected: 'a whole number from 0 to 65535',
    read: (given) => [numberFrom(given)].find((port) => Number.isInteger(port) && port >= 0 && port <= 65_535),
  },
  host: {
    byDefault: '127.0.0.1',
    // Node takes an empty host for every interface.
    expected: "an address such as '127.0.0.1' or '0.0.0.0'",
    read: (given) => (typeof given === 'string' && given !== '' ? given : undefined),
  },
  probes: {
    byDefault: {},
    expected: "two different paths, as in { live: '/livez', ready: '/readyz' }, or one of them",
    read: (given) => (areProbes(given) ? given : undefined),
  },
  drainDelayMs: duration(0, LONGEST_DELAY),
  drainTimeoutMs: duration(10_000, Infinity),
};

export const SETTINGS = Object.keys(RULES) as (keyof Settings)[];

/** The parameters of the server's component, in the order of {@link SETTINGS}. */
export function settingParameters(): ReturnType<typeof parameter>[] {
  return SETTINGS.map((name) => {
    const validate = (given: unknown) => {
      const value = RULES[name].read(given);
      return value === undefined ? { issues: [{}] } : { value };
    };
    return parameter(name, { '~standard': { validate } } satisfies StandardSchema);
  });
}

/** Checks the options of `serve`, and fills in the defaults. */
export function settingsFrom(options: ServeOptions): Settings {
  checkOptions(options, [...SETTINGS, 'name'], 'serve', invalidArgument);
  const entries = SETTINGS.map((name) => {
    const { byDefault, expected, read } = RULES[name];
    const given = options[name];
    const value = given === undefined ? byDefault : read(given);
    if (value !== undefined) return [name, value];
    throw invalidArgument(
      `serve() got ${typeof given === 'number' ? given : kindOf(given)} for ${name}.`,
      `Pass ${expected}.`,
    );
  });
  return Object.fromEntries(entries);
}

function areProbes(given: unknown): boolean {
  if (kindOf(given) !== 'an object') return false;
  const { live, ready, ...others } = given as Probes;
  const paths = [live, ready].filter((path) => path !== undefined);
  const isPath = (path: unknown): boolean => typeof path === 'string' && /^\/[^?#\s]*$/.test(path);
  return Object.keys(others).length === 0 && paths.every(isPath) && new Set(paths).size === paths.length;
}
