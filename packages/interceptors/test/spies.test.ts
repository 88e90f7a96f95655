import { createProxy } from '@barbican/interceptors';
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

afterEach(() => jest.restoreAllMocks());

const cases = [false, true].flatMap((selfCalls) =>
  [false, true].flatMap((used) =>
    [
      ['class instance', 'proxy'],
      ['class instance', 'prototype'],
      ['plain object', 'proxy'],
      ['plain object', 'target'],
      ...(selfCalls ? [['class instance', 'target']] : []),
    ].map(([kind, place]) => ({ kind, place, used, selfCalls })),
  ),
);

describe.each(cases)('a spy on the $place of a $kind (used before: $used, selfCalls: $selfCalls)', (setting) => {
  let calls, proxy, host;
  beforeEach(() => {
    const recorder = recording();
    const target = setting.kind === 'plain object' ? plain() : new Greeter();
    proxy = createProxy(target, [recorder.record('a')], { methods: ['greet', 'load'], selfCalls: setting.selfCalls });
    host = { proxy, target, prototype: Greeter.prototype }[setting.place];
    if (setting.used) proxy.greet('first');
    calls = recorder.calls;
    calls.length = 0;
  });

  it('sees a call once, as the interceptors do', () => {
    const spy = jest.spyOn(host, 'greet');
    expect(proxy.greet('Ada')).toBe('hello Ada');
    expect(spy.mock.calls).toEqual([['Ada']]);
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
});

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
