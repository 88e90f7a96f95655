import type { ComponentInfo, Container, Finding, Key } from '@barbican/core';
import { isKey } from '@barbican/core';
import type { Advice } from '../advice';
import { adviceAround } from '../attachment';
import type { TransactionOptions } from './options';

/**
 * Finds the methods whose retry policy lies inside their own transaction. A failed statement has aborted that
 * transaction, so no later attempt can succeed, and after any other failure each attempt adds to the last one's work.
 */
export function* misplacedRetries(container: Container): Iterable<Finding & { warning: true }> {
  const isRetry = ({ behaviour }: Advice) => behaviour.name === 'Resilient' && retries(policyOf(behaviour.settings));
  // A policy that a factory makes cannot be known without running the factory.
  const policyOf = (source: unknown) => (isKey(source) ? instanceOf(container, source) : source);

  for (const component of container.components()) {
    const methods = [...adviceAround(component)].flatMap(([method, advice]) => {
      const transaction = advice.findIndex(runsInTransaction);
      return transaction >= 0 && advice.slice(transaction + 1).some(isRetry) ? String(method) : [];
    });
    if (methods.length > 0) yield warning(component, methods);
  }
}

function runsInTransaction({ behaviour }: Advice): boolean {
  if (behaviour.name !== 'Transactional') return false;
  const { propagation } = behaviour.settings as TransactionOptions;
  return propagation !== 'notSupported' && propagation !== 'never';
}

function instanceOf(container: Container, key: Key): unknown {
  const source = container.components(key)[0]?.source;
  return source?.kind === 'instance' ? source.value : undefined;
}

/** Of cockatiel's policies, only a retry has `onRetry`. One that `wrap` made lists its parts. */
function retries(policy: unknown): boolean {
  const { onRetry, wrapped } = (policy ?? {}) as { onRetry?: unknown; wrapped?: unknown[] };
  return onRetry !== undefined || (wrapped?.some(retries) ?? false);
}

function warning({ label }: ComponentInfo, methods: string[]): Finding & { warning: true } {
  return {
    warning: true,
    code: 'RETRY_IN_TRANSACTION',
    path: [label],
    message:
      `the retry policy of ${methods.map((method) => `${label}.${method}`).join(', ')} lies inside the transaction, ` +
      'so a failed attempt is not rolled back before the next.\n' +
      '  Put the policy outside: write @Resilient above @Transactional, or give resilient() before transactional().',
  };
}
