import { decoratorFrom, exactly } from '@barbican/core';
import type { Annotation, ComponentInfo, Container, HookDecorator } from '@barbican/core';
import { checkDuration, checkOptions, invalidRegistration, singletonError } from '../bad-input';
import { withinTime } from '../startables/deadline';
import { callCheck } from './validate';

/** Options for `@HealthCheck()`. */
export interface HealthCheckOptions {
  /** The time that the check has. Default: 2,000, or the `timeoutMs` of `start` if that is less. */
  readonly timeoutMs?: number;
}

/** What `host.health()` found. */
export interface Health {
  /** Whether every check passed, and the host has not failed. */
  readonly healthy: boolean;
  /** One for each method, in the order of registration. */
  readonly checks: readonly {
    /** The component and its method, such as `Database.ping`. */
    readonly name: string;
    readonly healthy: boolean;
    /** Why it failed. */
    readonly error?: unknown;
  }[];
}

type Member = string | symbol;

const DEFAULT_TIMEOUT_MS = 2000;

const HealthChecks: Annotation<ReadonlyMap<Member, HealthCheckOptions>> = {
  name: 'healthChecks',
  describe: (checks) => [...checks.keys()].map(String),
  check: (_, component) => singletonError(component, 'has a health check', 'or move the check to one'),
};

/**
 * Marks a method of a singleton that says whether the service can do its work now. It is given an `AbortSignal`, and
 * fails by throwing, rejecting, returning `false` or running out of time. `host.health()` and the readiness probe run it.
 */
export function HealthCheck(options: HealthCheckOptions = {}): HookDecorator {
  if (arguments.length > 1) {
    throw invalidRegistration('HealthCheck() was used as a decorator.', 'Write @HealthCheck(), with the parentheses.');
  }
  checkOptions(options, ['timeoutMs'], 'HealthCheck', invalidRegistration);
  checkDuration(options.timeoutMs, 'timeoutMs', 'HealthCheck', invalidRegistration);
  return decoratorFrom((model, { member }) => {
    if (member === undefined) {
      throw invalidRegistration(`@HealthCheck() is on the class ${model.label}.`, 'Put it on the method that checks.');
    }
    model.annotate(HealthChecks, new Map(model.annotation(HealthChecks)).set(member, options));
  });
}

export async function checkHealth(container: Container, longestDefaultMs = Infinity): Promise<Health> {
  const defaultMs = Math.min(DEFAULT_TIMEOUT_MS, longestDefaultMs);
  const checks = await Promise.all(
    container.components().flatMap((component) => {
      const methods = [...(component.annotation(HealthChecks) ?? [])];
      return methods.map(([member, { timeoutMs = defaultMs }]) => check(container, component, member, timeoutMs));
    }),
  );
  return { healthy: checks.every(({ healthy }) => healthy), checks };
}

async function check(
  container: Container,
  component: ComponentInfo,
  member: Member,
  timeoutMs: number,
): Promise<Health['checks'][number]> {
  const name = `${component.label}.${String(member)}`;
  try {
    await withinTime(timeoutMs, async (signal) =>
      callCheck(await container.resolveAsync(exactly(component)), member, signal),
    );
    return { name, healthy: true };
  } catch (error) {
    return { name, healthy: false, error };
  }
}
