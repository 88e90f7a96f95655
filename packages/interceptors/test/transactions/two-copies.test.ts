import * as core from '@barbican/core';
import { resilient } from '@barbican/interceptors/resilience';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { handleAll, noop, retry } from 'cockatiel';
import { journal } from './journal';

let second;
jest.isolateModules(() => {
  jest.doMock('@barbican/core', () => core);
  second = Object.assign(
    {},
    ...['transactions', 'resilience'].map((entry) => jest.requireActual(`@barbican/interceptors/${entry}`)),
  );
});

const Db = core.token('Db');

describe('a copy that is too old to share its work', () => {
  /** All that such a copy leaves on a component. */
  class ProxyWrapper {
    role = 'interceptor';
    dependencies = [];
    wrap = (instance) => instance;
  }
  const older = (model) => void (model.wrappers = [...model.wrappers, new ProxyWrapper()]);
  const refusal = 'Orders is intercepted by an older copy of @barbican/interceptors';
  class Orders {}

  it('is refused beside transactions, whose commits its policies would repeat', () => {
    const container = new core.Container().register(core.Component.for(Orders).with(older));
    container.install(transactions({ connection: Db, driver: journal().driver }));
    expect(() => container.verify()).toThrow(refusal);
    expect(() => container.resolve(Db)).toThrow(refusal);
  });

  it('is refused on a component that this copy intercepts too', () => {
    const container = new core.Container().register(core.Component.for(Orders).with(resilient(noop), older));
    expect(() => container.verify()).toThrow(refusal);
    expect(() => container.resolve(Orders)).toThrow(refusal);
  });
});

it("lets a second copy's aspects join the first one's transaction, and never repeat its commit", async () => {
  @core.Injectable({ deps: [Db, TransactionManager] })
  class Orders {
    constructor(
      private db,
      private manager,
    ) {}
    @second.Transactional({ connection: Db }) store() {
      return this.db.write('order');
    }
    @second.Resilient(retry(handleAll, { maxAttempts: 3 })) async place() {
      await this.manager.run(() => this.store());
      throw new Error('no mail');
    }
  }
  const { driver, entries } = journal();
  const container = new core.Container().install(transactions({ connection: Db, driver })).register(Orders);

  await expect(container.resolve(Orders).place()).rejects.toThrow('no mail');
  expect(second.transactions).not.toBe(transactions);
  expect(entries).toEqual(['begin', 'order', 'commit']);
});
