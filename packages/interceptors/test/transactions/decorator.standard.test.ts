import { Container, Injectable, token } from '@barbican/core';
import { Transactional, transactions } from '@barbican/interceptors/transactions';
import { journal } from './journal';

it('runs methods in transactions under standard decorators', async () => {
  const Db = token('Db');

  @Injectable({ deps: [Db] })
  @Transactional()
  class Accounts {
    constructor(db) {
      this.db = db;
    }
    move() {
      return this.audit();
    }
    @Transactional({ propagation: 'requiresNew', isolation: 'serializable' })
    audit() {
      return this.db.write('audit');
    }
  }

  const { driver, entries } = journal();
  await new Container()
    .install(transactions({ connection: Db, driver }))
    .register(Accounts)
    .resolve(Accounts)
    .move();
  expect(entries).toEqual(['begin', 'begin serializable', 'audit', 'commit', 'commit']);
});
