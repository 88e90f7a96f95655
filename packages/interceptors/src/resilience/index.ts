import { isDependency, type ComponentOption, type Dependency, type OptionDecorator } from '@barbican/core';
import { aspectDecorator, aspectOption, isGenerator, type Aspect } from '../aspect';
import type { InterceptOptions } from '../interceptor';
import { filterRules, invalid, readOptions, typeName, type Rule } from '../options';
import { execute, type ResiliencePolicy } from './execute';

export type { ResiliencePolicy };

/** The options of `@Resilient` and `resilient`. */
export interface ResilienceOptions<T = unknown> extends InterceptOptions<T> {
  /**
   * The position, from 0, of the method's `AbortSignal` parameter. Each attempt gets the policy's signal there, so a
   * timeout can cancel it. A signal that the caller passes there aborts the policy.
   */
  readonly signalAt?: number;
}

const rules: Record<keyof ResilienceOptions, Rule> = {
  signalAt: [
    (at) => typeof at === 'number' && Number.isInteger(at) && at >= 0 && at < 256,
    'the position of a parameter, counting from 0',
  ],
  ...filterRules,
};

/**
 * Runs each call of a class's methods, or of one method, under a cockatiel policy. `policy` may also be the key of one.
 * The method then always returns a promise. Write it above `@Transactional`.
 *
 * @example
 * ```ts
 * class Rates {
 *   @Resilient(retry(handleAll, { maxAttempts: 3 }))
 *   async fetch(currency: string) {}
 * }
 * ```
 */
export function Resilient(
  policy: ResiliencePolicy | Dependency<ResiliencePolicy>,
  options: ResilienceOptions = {},
): OptionDecorator {
  return aspectDecorator(resilience(policy, options), options);
}

/**
 * A registration option that runs each call of a component's methods under a policy, as `@Resilient` does.
 *
 * @example
 * ```ts
 * container.register(Component.for(Rates).with(resilient(retry(handleAll, { maxAttempts: 3 }))));
 * ```
 */
export function resilient<T = unknown>(
  policy: ResiliencePolicy | Dependency<ResiliencePolicy>,
  options: ResilienceOptions<NoInfer<T>> = {},
): ComponentOption<T> {
  return aspectOption(resilience(policy, options), options);
}

function resilience(source: unknown, options: Omit<ResilienceOptions, 'methods'>): Aspect {
  const dependencies = isDependency(source) ? [source] : [];
  if (dependencies.length === 0) checkPolicy(source);
  const { signalAt } = readOptions(options, rules, 'Resilient');

  return {
    name: 'Resilient',
    stacks: true,
    settings: source,
    dependencies,
    create(...resolved) {
      const policy = checkPolicy(resolved.length > 0 ? resolved[0] : source);
      return { intercept: (invocation) => execute(policy, signalAt, invocation) };
    },
    refuse: (method) =>
      isGenerator(method)
        ? "A generator's body runs after the call has returned, out of the policy's reach. " +
          'Put the policy on the methods that it calls.'
        : undefined,
  };
}

function checkPolicy(policy: unknown): ResiliencePolicy {
  const run = (policy as ResiliencePolicy | undefined)?.execute;
  // A policy does not say its version. Those of cockatiel 2 take this parameter in place of an AbortSignal.
  if (typeof run === 'function' && /^[^)]*\bcancellationToken\b/.test(String(run))) {
    throw invalid('the policy of Resilient is from cockatiel 2 or earlier.', 'Install cockatiel 3 or 4.');
  }
  if (typeof run === 'function') return policy as ResiliencePolicy;
  throw invalid(
    `the policy of Resilient is ${typeName(policy)} with no execute method.`,
    'Give a cockatiel policy, such as retry(handleAll, { maxAttempts: 3 }), or a key that provides one.',
  );
}
