import * as core from '@barbican/core';
import { TransactionManager, transactions } from '@barbican/interceptors/transactions';
import { handleAll, retry } from 'cockatiel';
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
