import { Component, Container, token } from '@barbican/core';
import { createProxy, interceptedBy } from '@barbican/interceptors';
import 'reflect-metadata';
import { failureOf, recording, refusal } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));

class Cart {
  #items = [];
  add(item) {
    this.#items.push(item);
    return this;
  }
  async fill(item) {
    return this.add(item);
  }
  count() {
    return this.#items.length;
  }
}
Reflect.defineMetadata('route', '/add', Cart.prototype.add);

/** Returns a function that resolves a transient whose factory gives what the function is given. */
function wrapping(options) {
  const Service = token('Service');
  let next;
  const container = new Container().register(
    Component.for(Service)
      .usingFactory(() => next)
      .lifestyle('transient')
      .with(interceptedBy(record('a'), options)),
  );
  return (instance) => {
    next = instance;
    return container.resolve(Service);
  };
}

describe.each([{ selfCalls: false }, { selfCalls: true }])('many instances of one component, with %j', (options) => {
  it('each have methods of their own, which look like the real ones and can be detached', async () => {
    const wrap = wrapping(options);
    const [first, second] = [wrap(new Cart()), wrap(new Cart())];
    const { add } = first;
    add('tea');
    expect(await second.add('milk').fill('cake')).toBe(second);
    expect([first.count(), second.count()]).toEqual([1, 2]);
    expect(first.add).toBe(add);
    expect([add.name, add.length, second.fill.constructor.name]).toEqual(['add', 1, 'AsyncFunction']);
    expect(Reflect.getMetadata('route', second.add)).toBe('/add');
    expect(calls.filter((call) => call === 'a:add')).toHaveLength(options.selfCalls ? 3 : 2);
  });

  it('may be of different classes, or plain objects, in any order', () => {
    class Crate extends Cart {
      count() {
        return 12;
      }
    }
    const wrap = wrapping(options);
    const instances = [new Cart(), new Crate(), { count: () => 7 }, new Cart(), { count: Object.freeze(() => 8) }];
    expect(instances.map((instance) => wrap(instance).count())).toEqual([0, 12, 7, 0, 8]);
    expect(calls).toEqual(Array(5).fill('a:count'));
    expect(Object.getPrototypeOf(wrap(instances[4]).count)).toBe(Function.prototype);
  });

  it('follow a method that is replaced on the class after the first was made, or on one of them alone', () => {
    class Till {
      total() {
        return 1;
      }
    }
    const wrap = wrapping(options);
    const first = wrap(new Till());
    expect(first.total()).toBe(1);
    const own = wrap(Object.assign(new Till(), { total: () => 2 }));
    Till.prototype.total = () => 3;
    expect([first.total(), own.total(), wrap(new Till()).total()]).toEqual([3, 2, 3]);
    expect(calls).toHaveLength(4);
  });
});

it('refuses self-calls on a frozen instance, though earlier ones of its class were open', () => {
  const wrap = wrapping({ selfCalls: true });
  wrap(new Cart());
  expect(failureOf(() => wrap(Object.freeze(new Cart())))).toMatchObject(refusal('cannot be intercepted'));
});

it("wraps someone else's proxy that throws on reading a member it does not know", () => {
  const strict = new Proxy(new Cart(), {
    get(target, key) {
      if (!(key in target)) throw new Error(`No ${String(key)}`);
      return target[key].bind(target);
    },
  });
  expect([createProxy(strict, [record('a')]).count(), calls]).toEqual([0, ['a:count']]);
});
