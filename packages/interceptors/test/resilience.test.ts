import { AsyncLocalStorage } from 'node:async_hooks';
import { Component, Container, token } from '@barbican/core';
import { resilient } from '@barbican/interceptors/resilience';
import {
  BrokenCircuitError,
  bulkhead,
  BulkheadRejectedError,
  circuitBreaker,
  ConsecutiveBreaker,
  fallback,
  handleAll,
  noop,
  retry,
  TaskCancelledError,
  timeout,
  TimeoutStrategy,
  wrap,
} from 'cockatiel';
import { failureOf, refusal } from './recording';

const busy = new Error('busy');

class Gateway {
  attempts = [];
  charge(failures) {
    if (this.attempts.push(failures) <= failures) throw busy;
    return 'paid';
  }
  hang(_id?, signal?) {
    this.attempts.push(signal);
    return new Promise((_, reject) => signal?.addEventListener('abort', () => reject(new Error('cancelled'))));
  }
}

const withGateway = (policy, options?) =>
  new Container().register(Component.for(Gateway).lifestyle('transient').with(resilient(policy, options)));
const gatewayUnder = (policy, options?) => withGateway(policy, options).resolve(Gateway);

describe('resilience', () => {
  it('retries with the same arguments, and always returns a promise', async () => {
    const gateway = gatewayUnder(retry(handleAll, { maxAttempts: 3 }));
    await expect(gateway.charge(2)).resolves.toBe('paid');
    expect(gateway.attempts).toEqual([2, 2, 2]);
  });

  it('rejects with the last error, unchanged, when the attempts run out', async () => {
    await expect(gatewayUnder(retry(handleAll, { maxAttempts: 1 })).charge(5)).rejects.toBe(busy);
  });

  it('times out', async () => {
    await expect(gatewayUnder(timeout(1, TimeoutStrategy.Aggressive)).hang()).rejects.toThrow(TaskCancelledError);
  });

  it('falls back, and limits concurrency', async () => {
    expect(await gatewayUnder(fallback(handleAll, 'queued')).charge(1)).toBe('queued');
    const gateway = gatewayUnder(bulkhead(1));
    gateway.hang();
    await expect(gateway.charge(0)).rejects.toThrow(BulkheadRejectedError);
  });

  it("keeps each caller's async context through a bulkhead's queue and a retry", async () => {
    const request = new AsyncLocalStorage();
    const seen = [];
    class Api {
      async call(name) {
        if (seen.push([name, request.getStore()]) === 2) throw busy;
      }
    }
    const policy = wrap(retry(handleAll, { maxAttempts: 1 }), bulkhead(1, 10));
    const api = new Container().register(Component.for(Api).with(resilient(policy))).resolve(Api);
    await Promise.all(['a', 'b', 'c'].map((name) => request.run(name, () => api.call(name))));
    expect(seen.map(String).sort()).toEqual(['a,a', 'b,b', 'b,b', 'c,c']);
  });

  it('shares one circuit breaker among instances, by a key that verify() sees', async () => {
    const Breaker = token('Breaker');
    const container = withGateway(Breaker);
    expect(container.diagnose().errors).toMatchObject([{ code: 'NOT_REGISTERED', path: ['Gateway', 'Breaker'] }]);
    const breaker = circuitBreaker(handleAll, { halfOpenAfter: 600_000, breaker: new ConsecutiveBreaker(1) });
    container.register(Component.for(Breaker).instance(breaker));

    await expect(container.resolve(Gateway).charge(1)).rejects.toBe(busy);
    const second = container.resolve(Gateway);
    await expect(second.charge(0)).rejects.toThrow(BrokenCircuitError);
    expect(second.attempts).toEqual([]);
  });

  it('gives each attempt a signal of its own, which a timeout aborts', async () => {
    const policy = wrap(retry(handleAll, { maxAttempts: 1 }), timeout(1, TimeoutStrategy.Cooperative));
    const gateway = gatewayUnder(policy, { signalAt: 1 });
    await expect(gateway.hang()).rejects.toThrow('cancelled');
    expect(gateway.attempts.map(({ aborted }) => aborted)).toEqual([true, true]);
    expect(new Set(gateway.attempts).size).toBe(2);
  });

  it("stops at the caller's signal", async () => {
    const gateway = gatewayUnder(retry(handleAll, { maxAttempts: 5 }), { signalAt: 1 });
    const caller = new AbortController();
    const call = gateway.hang(1, caller.signal);
    caller.abort();
    await expect(call).rejects.toThrow('cancelled');
    expect(gateway.attempts).toHaveLength(1);
  });

  it('refuses a generator: at registration if the class is known, else at the call', async () => {
    class Feed {
      *items() {}
      count() {
        return 1;
      }
    }
    const register = (registration, options?) => new Container().register(registration.with(resilient(noop, options)));
    expect(failureOf(() => register(Component.for(Feed)))).toMatchObject(refusal('cannot go around Feed.items'));
    await expect(
      register(Component.for(Feed), { methods: ['count'] })
        .resolve(Feed)
        .count(),
    ).resolves.toBe(1);

    const Source = token('Source');
    const { items } = register(Component.for(Source).usingFactory(() => new Feed())).resolve(Source);
    expect(failureOf(items)).toMatchObject(refusal('cannot go around Source.items'));
  });

  it.each([
    ['undefined with no execute method', () => resilient(undefined)],
    ['an object with no execute method', () => resilient(handleAll)],
    [
      'an object with no execute method',
      () => withGateway(Map).register(Component.for(Map).instance(new Map())).resolve(Gateway),
    ],
    ['must be the position of a parameter', () => resilient(noop, { signalAt: -1 })],
    ['Install cockatiel 3 or 4', () => resilient({ execute: (fn, cancellationToken) => fn({ cancellationToken }) })],
    ['no option "retries"', () => resilient(noop, { retries: 3 })],
  ])('refuses bad input: %s', (text, action) => {
    expect(failureOf(action)).toMatchObject(refusal(text));
  });
});
