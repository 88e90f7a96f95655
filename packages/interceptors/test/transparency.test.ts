import { createProxy } from '@barbican/interceptors';
import fc from 'fast-check';
import { EventEmitter, once } from 'node:events';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { Pool } from 'pg';
import { recording } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));
const wrap = (target, options?) => createProxy(target, [record('a')], options);

const audit = Symbol('audit');

class Account {
  #balance = 0;
  owner = 'Ada';
  onChange = () => 'data';
  get balance() {
    return this.#balance;
  }
  set balance(amount) {
    this.#balance = amount;
  }
  get itself() {
    return this;
  }
  get formatter() {
    return String;
  }
  deposit(amount) {
    this.#balance += amount;
    return this;
  }
  async settle(result = this) {
    return result;
  }
  *history() {
    yield this.#balance;
  }
  async *feed() {
    yield this.#balance;
  }
  [audit]() {
    return this.#balance;
  }
  toString() {
    return `Account ${this.#balance}`;
  }
}

describe('the proxy of a class instance', () => {
  it('reaches #private members from methods and accessors, and intercepts only the methods', () => {
    const account = wrap(new Account());
    account.balance = 5;
    account.deposit(2);
    expect(account.balance).toBe(7);
    expect(account.formatter).toBe(String);
    expect(calls).toEqual(['a:deposit']);
  });

  it('has the class, keys and JSON of the instance', () => {
    const account = wrap(new Account());
    account.deposit(1);
    expect(account).toBeInstanceOf(Account);
    expect(account.constructor).toBe(Account);
    expect(Reflect.ownKeys(account)).toEqual(['owner', 'onChange']);
    expect(['deposit' in account, 'missing' in account]).toEqual([true, false]);
    expect(JSON.stringify(account)).toBe('{"owner":"Ada"}');
  });

  it('writes and deletes on the instance', () => {
    const target = new Account();
    const account = wrap(target);
    account.owner = 'Grace';
    delete account.onChange;
    Object.defineProperty(account, 'id', { value: 7, enumerable: true });
    expect({ ...target }).toEqual({ owner: 'Grace', id: 7 });
    Object.setPrototypeOf(account, Map.prototype);
    expect(target).toBeInstanceOf(Map);
  });

  it('prints as the instance does', () => {
    for (const target of [new Account(), new Map([[1, 2]]), [1, 2], function send() {}]) {
      expect(inspect(wrap(target))).toBe(inspect(target));
    }
    expect(inspect(wrap(new Account()), { showProxy: true })).toContain('Ada');
  });

  it('gives the same function each time, with the name and length of the method', () => {
    const account = wrap(new Account());
    expect(account.deposit).toBe(account.deposit);
    expect([account.deposit.name, account.deposit.length]).toEqual(['deposit', 1]);
    expect(account.settle.constructor.name).toBe('AsyncFunction');
  });

  it('lets a method be detached, or called on another instance', () => {
    const account = wrap(new Account());
    const other = new Account();
    const { deposit } = account;
    deposit(1);
    deposit.call(other, 10);
    expect([account.balance, other.balance]).toEqual([1, 10]);
  });

  it('returns the proxy for `this`, from fluent methods, async ones and accessors', async () => {
    const account = wrap(new Account());
    expect(account.deposit(1).deposit(2)).toBe(account);
    expect(await account.settle()).toBe(account);
    expect(await account.settle('other')).toBe('other');
    expect(account.itself).toBe(account);
    expect(calls).toEqual(['a:deposit', 'a:deposit', 'a:settle', 'a:settle']);
  });

  it('returns the proxy from a fluent method that is not intercepted, or that an interceptor defers or skips', async () => {
    const filtered = wrap(new Account(), { methods: ['settle'] });
    const deferred = createProxy(new Account(), [{ intercept: async (invocation) => invocation.proceed() }]);
    const skipped = createProxy(new Account(), [{ intercept: (invocation) => invocation.target }]);
    expect(filtered.deposit(1)).toBe(filtered);
    expect(await deferred.deposit(1)).toBe(deferred);
    expect(skipped.deposit(1)).toBe(skipped);
  });

  it('hands on the very promise that a method keeps', () => {
    const ready = Promise.resolve();
    expect(wrap({ whenReady: () => ready }).whenReady()).toBe(ready);
  });

  it('intercepts symbol methods and the calls of generators', async () => {
    const account = wrap(new Account());
    expect([account[audit](), ...account.history(), (await account.feed().next()).value]).toEqual([0, 0, 0]);
    expect(calls).toEqual(['a:Symbol(audit)', 'a:history', 'a:feed']);
  });

  it('intercepts inherited and overridden methods once, and not their super calls', () => {
    class Savings extends Account {
      deposit(amount) {
        return super.deposit(amount * 2);
      }
    }
    const savings = wrap(new Savings());
    expect(savings.deposit(1)[audit]()).toBe(2);
    expect(calls).toEqual(['a:deposit', 'a:Symbol(audit)']);
  });

  it('treats own functions as data unless they are named', () => {
    const target = new Account();
    expect(wrap(target).onChange).toBe(target.onChange);
    expect(wrap(target, { methods: ['onChange'] }).onChange()).toBe('data');
    expect(calls).toEqual(['a:onChange']);
  });

  it("leaves Object.prototype's members alone, even overridden, unless they are named", () => {
    const account = wrap(new Account());
    expect(`${account}`).toBe('Account 0');
    expect(account.hasOwnProperty).toBe(Object.prototype.hasOwnProperty);
    expect(account.valueOf()).toBe(account);
    expect(calls).toEqual([]);
    expect(`${wrap(new Account(), { methods: ['toString'] })}`).toBe('Account 0');
    expect(calls).toEqual(['a:toString']);
  });

  it('can be awaited, and a thenable is not intercepted for it', async () => {
    const account = wrap(new Account());
    expect(await account).toBe(account);
    expect(await wrap(Promise.resolve(1))).toBe(1);
    expect(calls).toEqual([]);
  });
});

describe('the proxy of a plain object', () => {
  it.each([
    ['a literal', {}],
    ['an object with no prototype', Object.create(null)],
    ['an object from another realm', structuredClone({})],
  ])('intercepts the own functions of %s', (_, target) => {
    expect(wrap(Object.assign(target, { greet: () => 'hi' })).greet()).toBe('hi');
    expect(calls).toEqual(['a:greet']);
  });

  it('intercepts functions that are added or replaced later', () => {
    const target = { greet: () => 'hi' };
    const proxy = wrap(target);
    proxy.greet();
    proxy.greet = () => 'hello';
    target.leave = () => 'bye';
    expect([proxy.greet(), proxy.leave()]).toEqual(['hello', 'bye']);
    expect(calls).toEqual(['a:greet', 'a:greet', 'a:leave']);
  });

  it('leaves classes as they are, and keeps old-style constructors working', () => {
    function Point(x) {
      this.x = x;
    }
    Point.origin = 0;
    const proxy = wrap({ Account, Map, Point });
    expect([proxy.Account, proxy.Map]).toEqual([Account, Map]);
    expect(new proxy.Point(3)).toStrictEqual(new Point(3));
    expect(new Point(3)).toBeInstanceOf(proxy.Point);
    expect(proxy.Point.origin).toBe(0);
  });

  it('can be inherited from, without the heir writing to it', () => {
    const counter = wrap({
      count: 0,
      raise() {
        this.count++;
      },
    });
    const heir = Object.create(counter);
    heir.raise();
    expect([counter.count, heir.count]).toEqual([0, 1]);
  });

  it("intercepts the methods that someone else's proxy makes up", () => {
    const remote = wrap(new Proxy({}, { get: (_, key) => () => key }));
    expect(remote.ping()).toBe('ping');
    expect(calls).toEqual(['a:ping']);
  });
});

describe('the proxy of a frozen object', () => {
  const greeter = () => ({ name: 'Ada', greet: () => 'hi' });

  it.each([
    ['before it is wrapped', () => wrap(Object.freeze(greeter()))],
    ['through the proxy', () => Object.freeze(wrap(greeter()))],
    ['behind the proxy', (target = greeter(), proxy = wrap(target)) => (Object.freeze(target), proxy)],
  ])('intercepts, and is frozen, when the object is frozen %s', (_, make) => {
    const proxy = make();
    const { greet } = proxy;
    expect(Object.isFrozen(proxy)).toBe(true);
    expect(Object.keys(proxy)).toEqual(['name', 'greet']);
    expect(Object.getOwnPropertyDescriptor(proxy, 'greet').value).toBe(greet);
    expect(() => (proxy.greet = () => 'bye')).toThrow(TypeError);
    expect(() => delete proxy.name).toThrow(TypeError);
    expect(proxy.greet).toBe(greet);
    expect(proxy.greet()).toBe('hi');
    expect(calls).toEqual(['a:greet']);
  });

  it('keeps the class and #private members of a frozen instance', () => {
    const account = wrap(Object.freeze(new Account()));
    expect(Object.isFrozen(account)).toBe(true);
    expect(account).toBeInstanceOf(Account);
    expect(account.deposit(2).balance).toBe(2);
  });

  it('shows a read-only value that is defined through it as it was given', () => {
    const target = greeter();
    const proxy = wrap(target);
    const fixed = () => 'fixed';
    Object.defineProperties(proxy, { fixed: { value: fixed }, raw: { value: target } });
    expect(proxy.fixed).toBe(fixed);
    expect(proxy.raw).toBe(target);
  });

  it('answers any series of reflective operations as the object itself would', () => {
    const key = fc.constantFrom('0', 'name', 'length', 'greet', 'extra');
    const value = fc.constantFrom(1, 2, () => 'other');
    const descriptor = fc.record({ value, writable: fc.boolean(), configurable: fc.boolean() }, { requiredKeys: [] });
    const operation = fc.oneof(
      fc.tuple(fc.constantFrom('get', 'has', 'deleteProperty', 'getOwnPropertyDescriptor'), key),
      fc.tuple(fc.constant('set'), key, value),
      fc.tuple(fc.constant('defineProperty'), key, descriptor),
      fc.tuple(fc.constantFrom('ownKeys', 'isExtensible', 'preventExtensions', 'freeze', 'seal', 'isFrozen')),
    );
    const make = fc.constantFrom(
      greeter,
      () => [1, 2],
      () => new Account(),
      () => () => 1,
    );
    // Functions are compared by type, since the proxy shows its own.
    const outcome = (object, [name, ...args]) => {
      try {
        const result = (Reflect[name] ?? Object[name])(object, ...args);
        return result === object || JSON.stringify(result, (_, part) => (typeof part === 'function' ? 'f' : part));
      } catch (error) {
        return error.name;
      }
    };
    fc.assert(
      fc.property(make, fc.array(fc.tuple(fc.boolean(), operation), { maxLength: 12 }), (create, steps) => {
        const [model, target] = [create(), create()];
        // V8 unseals an array's other elements when one is redefined, so it is no model for a sealed array.
        fc.pre(!Array.isArray(model) || steps.every(([, [name]]) => name !== 'seal'));
        const proxy = wrap(target);
        for (const [direct, step] of steps) expect(outcome(direct ? target : proxy, step)).toBe(outcome(model, step));
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe('the proxy of a function', () => {
  it('intercepts its calls, however they are made, and its own methods', () => {
    const client = Object.assign(
      function (this: { base: string } | void, path) {
        return (this ? this.base : '') + path;
      },
      { get: (path) => `GET ${path}` },
    );
    const proxy = wrap(client);
    expect(typeof proxy).toBe('function');
    expect([proxy('/a'), proxy.call({ base: 'x' }, '/b'), proxy.get('/c')]).toEqual(['/a', 'x/b', 'GET /c']);
    expect([proxy.length, Object.keys(proxy)]).toEqual([1, ['get']]);
    expect(calls).toEqual(['a:call', 'a:call', 'a:get']);
  });

  it('constructs and extends a class, and intercepts its static methods', () => {
    class Ids {
      static #last = 0;
      made = new.target;
      static next() {
        return ++this.#last;
      }
    }
    const Proxied = wrap(Ids);
    class Heir extends Proxied {}
    expect([new Proxied().made, new Heir().made]).toEqual([Ids, Heir]);
    expect(Proxied.next()).toBe(1);
    expect(calls).toEqual(['a:next']);
  });
});

describe('the proxy of a built-in or third-party object', () => {
  it('works as a Map', () => {
    const map = wrap(new Map());
    expect(map.set('a', 1)).toBe(map);
    expect([map.size, map.get('a'), ...map]).toEqual([1, 1, ['a', 1]]);
    expect(calls).toEqual(['a:set', 'a:get', 'a:Symbol(Symbol.iterator)']);
  });

  it('works as an array, a Date and a URL', () => {
    const list = wrap([1]);
    list.push(2);
    expect([Array.isArray(list), JSON.stringify(list)]).toEqual([true, '[1,2]']);
    expect(+wrap(new Date(5))).toBe(5);
    expect(wrap(new URL('https://example.com/a')).pathname).toBe('/a');
  });

  it('works as an EventEmitter and as a stream', async () => {
    const emitter = wrap(new EventEmitter());
    const heard = once(emitter, 'ping');
    expect(emitter.on('other', () => {})).toBe(emitter);
    emitter.emit('ping', 1);
    expect(await heard).toEqual([1]);
    expect(calls).toContain('a:emit');
    expect(await wrap(Readable.from(['x', 'y'])).toArray()).toEqual(['x', 'y']);
  });

  it('works as a pg Pool, against a real server', async () => {
    const { startPostgres } = jest.requireActual('../../tooling/postgres.cjs');
    const { url, stop } = await startPostgres();
    try {
      const pool = wrap(new Pool({ connectionString: url }));
      expect((await pool.query('select $1::int as n', [7])).rows).toEqual([{ n: 7 }]);
      const client = await pool.connect();
      expect([pool.totalCount, pool.idleCount]).toEqual([1, 0]);
      client.release();
      await pool.end();
      expect(pool).toBeInstanceOf(Pool);
      expect(calls).toEqual(['a:query', 'a:connect', 'a:end']);
    } finally {
      await stop();
    }
  });
});
