import { BarbicanError, type ComponentOption, type MethodName, type OptionDecorator } from '@barbican/core';
import { aspectDecorator, aspectOption, isGenerator, type Aspect } from '../aspect';
import type { InterceptOptions } from '../interceptor';
import { generatorsAreRefused } from './errors';
import { transactionsOf } from './installer';
import { TransactionManager } from './manager';
import { readOptions, transactionRules, type Rule, type TransactionOptions } from './options';

const checkedByAspect: Rule = [() => true, ''];
const rules = { ...transactionRules, methods: checkedByAspect, selfCalls: checkedByAspect };

/**
 * Runs a method, or every method of a class, in a transaction. The method then always returns a promise.
 * A method's own decorator replaces that of its class.
 */
export function Transactional(options: TransactionOptions & InterceptOptions = {}): OptionDecorator {
  if (arguments.length > 1 || typeof options === 'function') {
    throw new BarbicanError('INVALID_REGISTRATION', '@Transactional needs its parentheses: write @Transactional().');
  }
  const { methods, selfCalls, ...rest } = readOptions(options, rules, '@Transactional()', 'INVALID_REGISTRATION');
  return aspectDecorator(aspectOf(rest), { methods, selfCalls });
}

/** Runs the named methods of a component in transactions, as `@Transactional` does. */
export function transactional<T>(
  methods: readonly MethodName<T>[] | undefined,
  options?: TransactionOptions & Omit<InterceptOptions, 'methods'>,
): ComponentOption<T>;
/** Runs every method of a component in transactions, or those in `options.methods`. */
export function transactional<T>(options?: TransactionOptions & InterceptOptions<T>): ComponentOption<T>;
export function transactional(first?: unknown, second?: unknown): ComponentOption {
  const listed = first === undefined || Array.isArray(first);
  if (!listed && (typeof first !== 'object' || second !== undefined)) {
    throw new BarbicanError(
      'INVALID_REGISTRATION',
      'transactional() takes an array of method names, options, or both.',
    );
  }
  const given = (listed ? (second ?? {}) : first) as TransactionOptions & InterceptOptions;
  const { methods, selfCalls, ...rest } = readOptions(given, rules, 'transactional()', 'INVALID_REGISTRATION');
  return aspectOption(aspectOf(rest), { methods: Array.isArray(first) ? first : methods, selfCalls });
}

function aspectOf(options: TransactionOptions): Aspect {
  const { connection } = options;
  return {
    name: 'Transactional',
    variant: connection,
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
