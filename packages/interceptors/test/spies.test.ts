import { Component, Container } from '@barbican/core';
import { createProxy, interceptedBy } from '@barbican/interceptors';
import { mock as nodeMock } from 'node:test';
import { recording } from './recording';

class Greeter {
  #greeting = 'hello';
  greet(name) {
    return `${this.#greeting} ${name}`;
  }
  welcome(name) {
    return this.greet(name);
  }
  async load() {
    return 'real';
  }
}

const plain = () => ({
  greet: (name) => `hello ${name}`,
  welcome(name) {
    return this.greet(name);
  },
  load: async () => 'real',
});

/** A singleton's methods and a transient's are handed out in different forms. */
const resolved = (target, lifestyle, ...interception) =>
  new Container()
    .register(
      Component.for(Greeter)
        .usingFactory(() => target)
        .lifestyle(lifestyle)
        .with(interceptedBy(...interception)),
    )
    .resolve(Greeter);

afterEach(() => {
  jest.restoreAllMocks();
  nodeMock.reset();
});

const cases = [false, true].flatMap((selfCalls) =>
  [false, true].flatMap((used) =>
    [
      ['class instance', 'proxy'],
      ['class instance', 'prototype'],
      ['plain object', 'proxy'],
      ['plain object', 'target'],
      ...(selfCalls ? [['class instance', 'target']] : []),
    ].flatMap(([kind, place]) =>
      ['singleton', 'transient'].map((lifestyle) => ({ kind, place, used, selfCalls, lifestyle })),
    ),
  ),
);

describe.each(cases)(
  'a spy on the $place of a $lifestyle $kind (used before: $used, selfCalls: $selfCalls)',
  (setting) => {
    let calls, proxy, host;
    beforeEach(() => {
      const recorder = recording();
      const target = setting.kind === 'plain object' ? plain() : new Greeter();
      proxy = resolved(target, setting.lifestyle, recorder.record('a'), {
        methods: ['greet', 'load'],
        selfCalls: setting.selfCalls,
      });
      host = { proxy, target, prototype: Greeter.prototype }[setting.place];
      if (setting.used) proxy.greet('first');
      calls = recorder.calls;
      calls.length = 0;
    });

    it('sees a call once, as the interceptors do', () => {
      const spy = jest.spyOn(host, 'greet');
      expect(proxy.greet('Ada')).toBe('hello Ada');
      expect(spy.mock.calls).toEqual([['Ada']]);
      expect(proxy.greet).toHaveBeenCalledTimes(1);
      expect(proxy.greet).toBe(proxy.greet);
      expect(calls).toEqual(['a:greet']);
    });

    it('can stub a method, for self-calls too, and an async one with a plain value', () => {
      jest.spyOn(host, 'greet').mockReturnValue('stub');
      jest.spyOn(host, 'load').mockReturnValue('now');
      expect([proxy.greet('Ada'), proxy.welcome('Ada'), proxy.load()]).toEqual(['stub', 'stub', 'now']);
    });

    it('leaves no trace once restored', () => {
      const [greet, keys] = [setting.used && proxy.greet, Object.keys(proxy)];
      const spy = jest.spyOn(host, 'greet').mockReturnValue('stub');
      proxy.greet('Ada');
      spy.mockRestore();
      calls.length = 0;
      expect([proxy.greet('Ada'), proxy.welcome('Ada')]).toEqual(['hello Ada', 'hello Ada']);
      expect(calls).toEqual(setting.selfCalls ? ['a:greet', 'a:greet'] : ['a:greet']);
      expect(Object.keys(proxy)).toEqual(keys);
      expect(setting.used && proxy.greet).toBe(greet);
    });
  },
);

describe('a method that no filter names', () => {
  it('can be spied on through the proxy, and is intercepted once', () => {
    const { calls, record } = recording();
    const proxy = createProxy(new Greeter(), [record('a')]);
    const { greet } = proxy;
    const spy = jest.spyOn(proxy, 'greet');
    expect(proxy.greet('Ada')).toBe('hello Ada');
    expect(proxy.greet).toHaveBeenCalledTimes(1);
    spy.mockRestore();
    expect(proxy.greet).toBe(greet);
    expect(calls).toEqual(['a:greet']);
  });

  it('is intercepted still when a tool restores it by copying it to the instance', () => {
    const { calls, record } = recording();
    const proxy = createProxy(new Greeter(), [record('a')]);
    Object.defineProperty(proxy, 'greet', Object.getOwnPropertyDescriptor(Greeter.prototype, 'greet'));
    expect(proxy.greet('Ada')).toBe('hello Ada');
    expect(calls).toEqual(['a:greet']);
  });
});

const byDescriptor = ['singleton', 'transient'].flatMap((lifestyle) =>
  ['proxy', 'target', 'prototype'].flatMap((place) =>
    [{}, { methods: ['greet'] }, { selfCalls: true }].map((options) => ({ lifestyle, place, options })),
  ),
);

describe.each(byDescriptor)(
  "node:test's spy on the $place of a $lifestyle with $options",
  ({ lifestyle, place, options }) => {
    let calls, proxy, host;
    beforeEach(() => {
      const recorder = recording();
      const target = new Greeter();
      proxy = resolved(target, lifestyle, recorder.record('a'), options);
      host = { proxy, target, prototype: Greeter.prototype }[place];
      calls = recorder.calls;
    });

    it('calls through once, with the interceptors and #private members', () => {
      const spy = nodeMock.method(host, 'greet');
      expect(proxy.greet('Ada')).toBe('hello Ada');
      expect([spy.mock.callCount(), calls]).toEqual([1, ['a:greet']]);
    });

    it('stubs, and leaves the method intercepted once restored', () => {
      const { greet } = proxy;
      const spy = nodeMock.method(host, 'greet', () => 'stub');
      expect([proxy.greet('Ada'), proxy.welcome('Ada')]).toEqual(['stub', 'stub']);
      spy.mock.restore();
      calls.length = 0;
      expect([proxy.greet('Ada'), calls, Object.keys(proxy)]).toEqual(['hello Ada', ['a:greet'], []]);
      expect(proxy.greet).toBe(greet);
    });
  },
);

describe('a spy on the prototype of an instance whose self-calls are intercepted', () => {
  it('is forgotten once restored, though the instance was made while it stood', () => {
    const { calls, record } = recording();
    const early = jest.spyOn(Greeter.prototype, 'greet');
    const proxy = createProxy(new Greeter(), [record('a')], { selfCalls: true });
    proxy.greet('Ada');
    early.mockRestore();
    expect(jest.isMockFunction(proxy.greet)).toBe(false);
    jest.spyOn(proxy, 'greet').mockReturnValue('stub');
    expect([proxy.welcome('Ada'), calls]).toEqual(['stub', ['a:greet', 'a:welcome', 'a:greet']]);
  });

  it('is called through a frozen proxy', () => {
    const proxy = Object.freeze(createProxy(new Greeter(), [recording().record('a')], { selfCalls: true }));
    jest.spyOn(Greeter.prototype, 'greet').mockReturnValue('stub');
    expect(proxy.greet('Ada')).toBe('stub');
  });
});

describe('an own function in the place of an inherited method', () => {
  it('is intercepted when the constructor has bound it', () => {
    class Bound extends Greeter {
      constructor() {
        super();
        this.greet = this.greet.bind(this);
      }
    }
    const { calls, record } = recording();
    const { greet } = createProxy(new Bound(), [record('a')]);
    expect([greet('Ada'), calls]).toEqual(['hello Ada', ['a:greet']]);
  });

  it('is left alone when it is assigned through the proxy, so one that calls the method later runs the chain once', async () => {
    const { calls, record } = recording();
    const proxy = createProxy(new Greeter(), [record('a')]);
    const { greet } = proxy;
    const delayed = async (name) => greet(await name);
    proxy.greet = delayed;
    expect(proxy.greet).toBe(delayed);
    expect([await proxy.greet('Ada'), calls]).toEqual(['hello Ada', ['a:greet']]);
  });
});
