import type { ComponentOption, MethodName, OptionDecorator } from '@barbican/core';
import { aspectDecorator, aspectOption, isGenerator, type Aspect } from '../aspect';
import type { InterceptOptions } from '../interceptor';
import { checkParentheses, filterRules, invalid, readOptions } from '../options';
import { generatorsAreRefused } from './errors';
import { transactionsOf } from './installer';
import { TransactionManager } from './manager';
import { transactionRules, type TransactionOptions } from './options';

const rules = { ...transactionRules, ...filterRules };

/**
 * Runs a method, or every method of a class, in a transaction. It commits when the method returns, and rolls back when
 * the method throws. The method always returns a promise. A method's own decorator replaces that of its class.
 *
 * @example
 * ```ts
 * class Accounts {
 *   @Transactional({ isolation: 'serializable', retries: 3 })
 *   async move(from: string, to: string, amount: number) {}
 * }
 * ```
 */
export function Transactional(options: TransactionOptions & InterceptOptions = {}): OptionDecorator {
  checkParentheses('@Transactional', options, arguments.length);
  const { methods, selfCalls, ...rest } = readOptions(options, rules, '@Transactional()');
  return aspectDecorator(aspectOf(rest), { methods, selfCalls });
}

/**
 * A registration option that runs the named methods of a component in transactions, as `@Transactional` does.
 *
 * @example
 * ```ts
 * class Orders {
 *   async place() {}
 * }
 * container.register(Component.for(Orders).with(transactional(['place'], { timeoutMs: 5000 })));
 * ```
 */
export function transactional<T>(
  methods: readonly MethodName<T>[] | undefined,
  options?: TransactionOptions & Omit<InterceptOptions, 'methods'>,
): ComponentOption<T>;
/** A registration option that runs every method of a component in transactions, or those in `options.methods`. */
export function transactional<T>(options?: TransactionOptions & InterceptOptions<T>): ComponentOption<T>;
export function transactional(first?: unknown, second?: unknown): ComponentOption {
  const listed = first === undefined || Array.isArray(first);
  if (!listed && (typeof first !== 'object' || second !== undefined)) {
    throw invalid(
      'transactional() takes an array of method names, options, or both.',
      "Write transactional(['create', 'update'], options).",
    );
  }
  const given = readOptions(
    (listed ? (second ?? {}) : first) as TransactionOptions & InterceptOptions,
    rules,
    'transactional()',
  );
  const { methods, selfCalls, ...rest } = Array.isArray(first)
    ? readOptions({ ...given, methods: first }, rules, 'transactional()')
    : given;
  return aspectOption(aspectOf(rest), { methods, selfCalls });
}

function aspectOf(options: TransactionOptions): Aspect {
  const { connection } = options;
  return {
    name: 'Transactional',
    variant: connection,
    settings: options,
    dependencies: connection ? [TransactionManager, transactionsOf(connection)] : [TransactionManager],
    create: (manager) => ({
      intercept(invocation) {
        const work = () => invocation.proceed();
        // The manager's messages call work by its function's name.
        Object.defineProperty(work, 'name', { value: `${invocation.component}.${String(invocation.method)}` });
        return (manager as TransactionManager).run(work, options);
      },
    }),
    refuse: (method) => (isGenerator(method) ? generatorsAreRefused : undefined),
  };
}
