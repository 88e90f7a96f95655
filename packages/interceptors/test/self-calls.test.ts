import { Component, Container } from '@barbican/core';
import { createProxy, interceptedBy } from '@barbican/interceptors';
import { failureOf, recording, refusal } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));

class Counter {
  #count = 0;
  label = 'counter';
  raise() {
    this.#count++;
    return this;
  }
  twice() {
    return this.raise().raise().#count;
  }
  async later() {
    await null;
    return this.raise().#count;
  }
  down(n) {
    return n === 0 ? 0 : this.down(n - 1);
  }
  dispose() {}
}

const selfCalling = (target, options?) => createProxy(target, [record('a')], { selfCalls: true, ...options });

describe('self-calls', () => {
  it('are not intercepted by default', () => {
    expect(createProxy(new Counter(), [record('a')]).twice()).toBe(2);
    expect(calls).toEqual(['a:twice']);
  });

  it('are intercepted once each with selfCalls, with #private intact even on a returned `this`', async () => {
    const counter = selfCalling(new Counter());
    expect([counter.twice(), await counter.later(), counter.down(1)]).toEqual([2, 3, 0]);
    expect(calls).toEqual(['a:twice', 'a:raise', 'a:raise', 'a:later', 'a:raise', 'a:down', 'a:down']);
  });

  it('pass through only the interceptors that asked for them', () => {
    const container = new Container().register(
      Component.for(Counter).with(
        interceptedBy(record('outside')),
        interceptedBy(record('self'), { methods: ['raise'], selfCalls: true }),
      ),
    );
    container.resolve(Counter).raise().twice();
    expect(calls).toEqual(['outside:raise', 'self:raise', 'outside:twice', 'self:raise', 'self:raise']);
  });

  it('change neither the keys, the prototype, other instances nor lifecycle methods', () => {
    const target = new Counter();
    const counter = selfCalling(target);
    expect([Object.keys(counter), Object.keys(target)]).toEqual([['label'], ['label']]);
    expect(Object.getPrototypeOf(target)).toBe(Counter.prototype);
    expect([target.down.name, target.down.length]).toEqual(['down', 1]);
    new Counter().twice();
    target.dispose();
    expect(calls).toEqual([]);
  });

  it('work on a plain object, even a sealed one', () => {
    const target = {
      inner: () => 1,
      outer() {
        return this.inner();
      },
    };
    expect(selfCalling(Object.seal(target)).outer()).toBe(1);
    expect(Object.keys(target)).toEqual(['inner', 'outer']);
    expect(calls).toEqual(['a:outer', 'a:inner']);
  });

  it('work on a named function field', () => {
    class Button {
      #clicks = 0;
      click = () => ++this.#clicks;
      press() {
        return this.click();
      }
    }
    expect(selfCalling(new Button(), { methods: ['click'] }).press()).toBe(1);
    expect(calls).toEqual(['a:click']);
  });

  it('go on being intercepted when the method is replaced or deleted through the proxy', () => {
    const counter = selfCalling(new Counter(), { methods: ['down'] });
    counter.down = function (n) {
      return n === 0 ? 'replaced' : this.down(n - 1);
    };
    expect(counter.down(2)).toBe('replaced');
    delete counter.down;
    expect(counter.down(2)).toBe(0);
    expect(calls).toHaveLength(6);
  });

  it('keep the inner chain when a proxy is wrapped again', () => {
    const inner = selfCalling(new Counter(), { methods: ['raise'] });
    createProxy(inner, [record('b')], { methods: ['raise'], selfCalls: true }).twice();
    expect(calls).toEqual(['b:raise', 'a:raise', 'b:raise', 'a:raise']);
  });

  it.each([
    ['a frozen instance', () => Object.freeze(new Counter())],
    ['a sealed instance', () => Object.seal(new Counter())],
    ['a frozen plain object', () => Object.freeze({ raise() {} })],
    ['a function behind an accessor', () => Object.defineProperty({}, 'raise', { get: () => () => {} })],
  ])('are refused on %s', (_, make) => {
    expect(failureOf(() => selfCalling(make(), { methods: ['raise'] }))).toMatchObject(
      refusal(/self-calls of \w+\.raise cannot be intercepted/),
    );
  });

  it('leave the instance untouched when they are refused', () => {
    const first = () => {};
    const target = Object.defineProperty({ first }, 'second', { value: () => {} });
    expect(() => selfCalling(target)).toThrow('Object.second');
    expect(target.first).toBe(first);
  });
});

describe('an instance that is supplied to two containers', () => {
  const supply = (counter, label) =>
    new Container()
      .register(
        Component.for(Counter)
          .instance(counter)
          .with(interceptedBy(record(label), { methods: ['raise'], selfCalls: true })),
      )
      .resolve(Counter);

  it("runs each call through its own container's interceptors alone", () => {
    const shared = new Counter();
    const [first, second] = [supply(shared, 'first'), supply(shared, 'second')];
    first.raise().twice();
    expect(calls.splice(0)).toEqual(Array(3).fill('first:raise'));
    second.raise().twice();
    expect(calls).toEqual(Array(3).fill('second:raise'));
  });

  it('gives a self-call after an await to the container that resolved it last', async () => {
    const shared = new Counter();
    const [first] = [supply(shared, 'first'), supply(shared, 'second')];
    await first.later();
    expect(calls).toEqual(['second:raise']);
  });
});
