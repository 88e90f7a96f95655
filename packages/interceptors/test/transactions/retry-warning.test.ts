import { Component, Container, token } from '@barbican/core';
import { Resilient, resilient } from '@barbican/interceptors/resilience';
import { Transactional, transactional, transactions } from '@barbican/interceptors/transactions';
import { bulkhead, handleAll, retry, wrap } from 'cockatiel';
import { journal } from './journal';
import { Db } from './stage';

const again = retry(handleAll, { maxAttempts: 3 });
const Policy = token('Policy');

function warningsOf(...components) {
  const installers = [Db, token('Archive')].map((connection) => transactions({ connection, driver: journal().driver }));
  const container = new Container().install(installers).register(Component.for(Policy).instance(again), ...components);
  container.verify();
  return container.diagnose().warnings;
}

class Plain {
  place() {}
}

describe('a retry inside its own transaction', () => {
  it('is one warning that names the method, and is gone once the decorators are swapped', () => {
    class Orders {
      @Transactional() @Resilient(again) place() {}
      @Resilient(again) @Transactional() swapped() {}
      @Resilient(again) alone() {}
    }
    const message = expect.stringMatching(/policy of Orders\.place lies inside.*\n.*@Resilient above @Transactional/);
    expect(warningsOf(Orders)).toEqual([{ code: 'RETRY_IN_TRANSACTION', path: ['Orders'], message }]);
  });

  it("is found under a class's transaction", () => {
    @Transactional()
    class Orders {
      @Resilient(again) place() {}
    }
    expect(warningsOf(Orders)).toHaveLength(1);
  });

  // Before cockatiel 3.2, a wrapped policy does not say what it is made of.
  const wrapped = wrap(bulkhead(1), again);

  it.each([
    ['options in that order', [transactional(), resilient(again)], 1],
    ['options in the other order', [resilient(again), transactional()], 0],
    ['a policy behind a key', [transactional(), resilient(Policy)], 1],
    ['a wrapped policy', [transactional(), resilient(wrapped)], 'wrapped' in wrapped ? 1 : 0],
    ['a policy that does not retry', [transactional(), resilient(bulkhead(1))], 0],
    ['a call that leaves the transaction', [transactional({ propagation: 'notSupported' }), resilient(again)], 0],
  ])('with %s', (_what, options, count) => {
    expect(warningsOf(Component.for(Plain).with(...options))).toHaveLength(count);
  });
});
