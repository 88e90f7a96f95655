import { AsyncResource } from 'node:async_hooks';
import { BarbicanError, defineDependency, dependencyName, isDependency, token } from '@barbican/core';
import type { ComponentInfo, Container, Dependency, MethodName, Resolved, Scope } from '@barbican/core';
import { invalidRegistration, kindOf } from '../bad-input';
import { isStartable } from '../startables/startable';
import { Usage } from '../startables/usage';
import { currentScope, isGenerator } from './current-scope';
import { inspectDependency } from './inspect-dependency';
import { lacksMethod } from './members';

/** The function that `jobOf` gives for `T`'s method `M`. */
export type Job<T, M extends keyof T> = T[M] extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : never;

/** The async context in which this module was loaded, which belongs to no request. */
const origin = /* @__PURE__ */ new AsyncResource('BarbicanJobs');

/** The scopes of the jobs in flight. */
const inFlight = new WeakSet<Scope>();

const Jobs = /* @__PURE__ */ token('Jobs', { fallback: (container) => new JobRunner(container) });

/**
 * Injects an async function that runs a method in a scope of its own, for work such as a queue message or a timer. A
 * singleton may hold the function.
 *
 * Each call opens a scope, resolves `key` in it, calls `method` and disposes the scope. The call does not share its
 * caller's scope or transaction. The host waits for running calls before it stops the startables that `key` needs.
 *
 * @example
 * ```ts
 * Component.for(Consumer).implementedBy(Consumer, [jobOf(Mailer, 'send')]);
 * ```
 */
export function jobOf<D extends Dependency, M extends MethodName<Resolved<D>>>(
  key: D,
  method: M,
): Dependency<Job<Resolved<D>, M & keyof Resolved<D>>> {
  if (!isDependency(key) || (typeof method !== 'string' && typeof method !== 'symbol')) {
    throw invalidRegistration(
      `jobOf() needs a key and a method's name, but got ${kindOf(key)} and ${kindOf(method)}.`,
      "Call it as jobOf(Mailer, 'send'). If a circular import leaves the key undefined, pass forward(() => key).",
    );
  }
  return defineDependency({
    name: `jobOf(${dependencyName(key)}, "${String(method)}")`,
    targets: [{ dependency: key, captive: false }, Jobs],
    create: (resolver) => resolver.resolve(Jobs).functionFor(key, method),
  }) as Dependency<never>;
}

/** Runs the jobs of one container. */
class JobRunner {
  private readonly known = new WeakMap<Dependency, { version: number; roots: ComponentInfo[]; usages: Usage[] }>();

  constructor(private readonly container: Container) {}

  functionFor(key: Dependency, method: string | symbol): (...args: unknown[]) => Promise<unknown> {
    if (this.needsOf(key).roots.some((component) => lacksMethod(component, method))) throw missingMethod(key, method);
    return async (...args) => {
      const usages = this.admit(key);
      for (const usage of usages) usage.enter();
      try {
        // A resource for each call, since what a call stores in its context would otherwise stay in the origin's.
        const context = origin.runInAsyncScope(() => new AsyncResource('BarbicanJob'));
        return await context.runInAsyncScope(() => this.run(key, method, args));
      } finally {
        for (const usage of usages) usage.leave();
      }
    };
  }

  /** Refuses a call that needs something that is stopping, unless it comes from a job that the stop is waiting for. */
  private admit(key: Dependency): readonly Usage[] {
    const { usages } = this.needsOf(key);
    const caller = currentScope.getStore();
    const isNested = caller !== undefined && inFlight.has(caller);
    const closed = usages.find(({ closedBy, calls }) => closedBy && !(isNested && calls > 0));
    if (!closed) return usages;
    const name = dependencyName(key);
    throw new BarbicanError(
      'DISPOSED',
      `a job of ${name} was not run, because the host is stopping what it needs.\n` +
        "  Call it from a startable that holds it, and stop calling in that startable's stop.",
      { path: [name], cause: closed.closedBy!.reason },
    );
  }

  private async run(key: Dependency, method: string | symbol, args: unknown[]): Promise<unknown> {
    const scope = this.container.createScope();
    const dispose = (): Promise<void> => currentScope.run(scope, () => scope.dispose());
    inFlight.add(scope);
    try {
      let result: unknown;
      try {
        result = await currentScope.run(scope, async () => call(await scope.resolveAsync(key), key, method, args));
      } catch (error) {
        // Only one error can be thrown, and the job's own is the reason for the other.
        await dispose().catch(console.error);
        throw error;
      }
      await dispose();
      return result;
    } finally {
      inFlight.delete(scope);
    }
  }

  /** The components that `key` gives, and the usage of each startable that they reach and of each container above. */
  private needsOf(key: Dependency): { roots: readonly ComponentInfo[]; usages: readonly Usage[] } {
    const { container } = this;
    const known = this.known.get(key);
    if (known?.version === Usage.version) return known;

    const roots = inspectDependency(container, key, 'jobOf').dependencies.map(({ component }) => component);
    const reached = new Set(roots);
    for (const each of reached)
      for (const { component } of container.inspect(each).dependencies) reached.add(component);
    const usages = [...reached].filter(isStartable).map(Usage.of);
    for (let owner: Container | undefined = container; owner; owner = owner.parent) usages.push(Usage.of(owner));

    const needs = { version: Usage.version, roots, usages };
    this.known.set(key, needs);
    return needs;
  }
}

function call(instance: unknown, key: Dependency, method: string | symbol, args: unknown[]): unknown {
  const work = (instance as Record<string | symbol, unknown> | undefined)?.[method];
  if (typeof work !== 'function') throw missingMethod(key, method);
  const result: unknown = work.apply(instance, args);
  if (!isGenerator(result)) return result;
  throw invalidRegistration(
    `the job ${dependencyName(key)}.${String(method)}() returned a generator, which would run after its scope was disposed.`,
    'Iterate over it inside the method.',
  );
}

function missingMethod(key: Dependency, method: string | symbol): BarbicanError {
  return invalidRegistration(
    `${dependencyName(key)} has no method "${String(method)}".`,
    'Add the method, or correct the name given to jobOf().',
  );
}
