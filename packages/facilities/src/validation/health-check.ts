import { exactly } from '@barbican/core';
import type { Annotation, ComponentInfo, Container } from '@barbican/core';
import { singletonError } from '../bad-input';
import { withinTime } from '../startables/deadline';
import { callCheck } from './validate';

/** Options for `@HealthCheck()`. */
export interface HealthCheckOptions {
  /** The time limit for the check, in milliseconds. Default: 2,000, or the `timeoutMs` of `start` if that is less. */
  readonly timeoutMs?: number;
}

/** What `host.health()` found. */
export interface Health {
  /** Whether every check passed, and the host has not failed. */
  readonly healthy: boolean;
  /** The result of each `@HealthCheck()` method, in the order of registration. */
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

export const HealthChecks: Annotation<ReadonlyMap<Member, HealthCheckOptions>> = {
  name: 'healthChecks',
  describe: (checks) => [...checks.keys()].map(String),
  check: (_, component) => singletonError(component, 'has a health check', 'or move the check to one'),
};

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
