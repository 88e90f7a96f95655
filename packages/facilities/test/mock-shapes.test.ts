import { mock as nodeMock } from 'node:test';
import { inspect } from 'node:util';
import { Component, Container, token } from '@barbican/core';
import { autoMock, mockOf } from '@barbican/facilities/testing';
import { Intercept } from '@barbican/interceptors';
import { Resilient } from '@barbican/interceptors/resilience';
import { Traced } from '@barbican/interceptors/tracing';
import { Transactional, TransactionManager } from '@barbican/interceptors/transactions';

const Mailer = token('Mailer');

class Ledger {
  #entries = [];
  set limit(_) {
    throw new Error('real code ran');
  }
  add() {
    throw new Error('real code ran');
  }
  async load() {}
  *entries() {}
  async *changes() {}
  *[Symbol.iterator]() {}
  [inspect.custom]() {
    return this.#entries;
  }
}

describe.each([
  ['jest.fn', jest.fn],
  ['mock.fn', nodeMock.fn],
  ['() => jest.fn()', () => jest.fn()],
  ['() => mock.fn()', () => nodeMock.fn()],
])('with %s', (_, maker) => {
  let container;
  beforeEach(() => (container = new Container().install(autoMock(maker))));
  afterEach(() => nodeMock.reset());

  it("gives nothing in the way that the class's method gives something", async () => {
    const ledger = mockOf(container, Ledger);
    expect([ledger.add(), [...ledger.entries()]]).toEqual([undefined, []]);
    await expect(ledger.load()).resolves.toBeUndefined();
    await expect(ledger.changes().next()).resolves.toEqual({ done: true });
    expect(ledger.load.mock.calls).toHaveLength(1);
  });

  it('keeps a transactional or resilient method async, even when it throws, and a traced one as it is', async () => {
    const [Policy, Tracer] = [token('Policy'), token('Tracer')];
    class Prices {
      @Transactional() label() {
        return 'net';
      }
      @Transactional() refuse() {
        throw new RangeError();
      }
      @Resilient(Policy, { signalAt: 0 }) fetch(signal?) {
        return signal.aborted;
      }
      @Traced({ tracer: Tracer }) round() {
        return 2;
      }
    }
    const prices = container.register(Prices).resolve(Prices);
    await expect(prices.label()).resolves.toBe('net');
    await expect(prices.refuse()).rejects.toThrow(RangeError);
    await expect(prices.fetch()).resolves.toBe(false);
    expect(prices.round()).toBe(2);

    const hook = jest.fn(() => 'ignored');
    await expect(mockOf(container, TransactionManager).afterCommit(hook)).resolves.toBeUndefined();
    expect(hook).toHaveBeenCalledTimes(1);
  });

  it("makes a method async exactly when its interceptor's class does", async () => {
    class Timing {
      intercept() {}
    }
    class Queue {
      async intercept() {}
    }
    class Prices {
      @Intercept(Timing) now() {
        return 1;
      }
      @Intercept(Queue) later() {
        return 2;
      }
    }
    const prices = container.register(Prices).resolve(Prices);
    expect(prices.now()).toBe(1);
    await expect(prices.later()).resolves.toBe(2);
  });

  it("lets a call through a wrapper's own dependency without making it async", () => {
    const Lock = token('Lock');
    const wrap = (_, [lock]) => ({ total: () => lock.run(() => 5) });
    container.register(Component.for(Ledger).with((model) => (model.wrappers = [{ dependencies: [Lock], wrap }])));
    expect(container.resolve(Ledger).total()).toBe(5);
  });

  it('prints and compares the mock of a class by what was assigned to it, whatever has been read', () => {
    const ledger = mockOf(container, Ledger);
    ledger.add();
    ledger.limit = 3;
    expect([{ ...ledger }, JSON.stringify(ledger), inspect(ledger)]).toEqual([
      { limit: 3 },
      '{"limit":3}',
      '[Mock of Ledger]',
    ]);
    expect(ledger).toEqual({ limit: 3 });
    expect(() => expect(ledger).toBe(0)).toThrow('{"limit": 3}');
    expect(ledger.__proto__).toBe(Ledger.prototype);
    expect(['add', 'limit', 'toString', 'other', 'then', Symbol.iterator].filter((name) => name in ledger)).toEqual([
      'add',
      'limit',
      'toString',
    ]);
    ledger.limit = 4;
    expect(ledger.limit).toBe(4);
    delete ledger.limit;
    expect(ledger.limit).toBeUndefined();
  });

  it('prints and constructs the mock of a token', () => {
    const mailer = mockOf(container, Mailer);
    expect(inspect({ mailer })).toBe('{ mailer: [Mock of Mailer] }');
    expect(() => expect({ mailer }).toEqual({ mailer: 0 })).toThrow('toEqual');
    new mailer('smtp');
    expect([mailer.mock.calls.length, 'mock' in mailer, Object.keys(mailer)]).toEqual([1, true, []]);
  });

  it.each([
    ['a class', Ledger],
    ['a token', Mailer],
  ])('takes a spy that finds the method by descriptor, on the mock of %s', (_, key) => {
    const mock = mockOf(container, key);
    const spy = nodeMock.method(mock, 'add');
    expect([mock.add(), spy.mock.callCount()]).toEqual([undefined, 1]);
    spy.mock.mockImplementation(() => 'stub');
    expect(mock.add()).toBe('stub');
    spy.mock.restore();
    expect([mock.add(), Object.keys(mock)]).toEqual([undefined, []]);
  });

  it('goes on making methods for a mock that is frozen', () => {
    const ledger = Object.freeze(mockOf(container, Ledger));
    expect([ledger.add(), Object.hasOwn(ledger, 'add'), Object.isFrozen(ledger)]).toEqual([undefined, false, true]);
  });
});
