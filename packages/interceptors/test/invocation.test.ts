import { createProxy } from '@barbican/interceptors';
import fc from 'fast-check';
import { failureOf, recording, refusal } from './recording';

class Calculator {
  runs = 0;
  add(a, b) {
    this.runs++;
    return a + b;
  }
  list(...items) {
    return items;
  }
  fail() {
    throw new RangeError('no');
  }
}

const around = (...intercepts) =>
  createProxy(
    new Calculator(),
    intercepts.map((intercept) => ({ intercept })),
  );

describe('an invocation', () => {
  it('describes the call', () => {
    const target = new Calculator();
    const proxy = createProxy(target, [{ intercept: (invocation) => invocation }]);
    const { target: seen, method, args, component } = proxy.add(1, 2);
    expect(seen).toBe(target);
    expect({ method, args, component }).toEqual({ method: 'add', args: [1, 2], component: 'Calculator' });
  });

  it('keeps a synchronous method synchronous, and its error as it is', () => {
    const proxy = around((invocation) => invocation.proceed());
    expect(proxy.add(1, 2)).toBe(3);
    expect(() => proxy.fail()).toThrow(RangeError);
  });

  it('passes on exactly as many arguments as were given', () => {
    const proxy = around((invocation) => invocation.proceed());
    for (const args of [[], [undefined], [1, 2], [1, 2, 3, undefined]]) expect(proxy.list(...args)).toStrictEqual(args);
  });

  it('proceeds with arguments that were changed or replaced', () => {
    const proxy = around(
      (invocation) => ((invocation.args[0] = 10), invocation.proceed()),
      (invocation) => ((invocation.args = [invocation.args[0], 20]), invocation.proceed()),
    );
    expect(proxy.add(1, 2)).toBe(30);
  });

  it('refuses arguments that are not an array', () => {
    const proxy = around((invocation) => (invocation.args = 'secret'));
    expect(failureOf(() => proxy.add(1, 2))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringContaining('Calculator.add to a string'),
    });
  });

  it('skips the rest of the chain if it never proceeds', () => {
    const inner = jest.fn();
    const proxy = around(() => 'cached', inner);
    expect(proxy.add(1, 2)).toBe('cached');
    expect(inner).not.toHaveBeenCalled();
    expect(proxy.runs).toBe(0);
  });

  it('does not carry an inner change of arguments into the next attempt', () => {
    const proxy = around(
      (invocation) => [invocation.proceed(), invocation.proceed(), invocation.args],
      (invocation) => (invocation.args[0]++, invocation.proceed()),
    );
    expect(proxy.add(1, 2)).toEqual([4, 4, [1, 2]]);
  });

  it('gives each of several concurrent attempts the arguments that it began with', async () => {
    const proxy = around(
      (invocation) => Promise.all([1, 2, 3].map((n) => ((invocation.args[0] = n), invocation.proceed()))),
      async (invocation) => (await null, invocation.proceed()),
    );
    await expect(proxy.add(0, 10)).resolves.toEqual([11, 12, 13]);
  });

  it('can proceed long after the call has returned, and detached', () => {
    const proxy = around(({ proceed }) => proceed);
    const [first, second] = [proxy.add(1, 2), proxy.add(3, 4)];
    expect([second(), first(), first()]).toEqual([7, 3, 3]);
  });

  it('runs the rest of any chain once for each proceed, awaited or not', async () => {
    const step = fc.record({ times: fc.nat(3), waits: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 4 }), async (steps) => {
        const proxy = around(
          ...steps.map(({ times, waits }) => async (invocation) => {
            if (waits) await null;
            await Promise.all(Array.from({ length: times }, () => invocation.proceed()));
          }),
        );
        await Promise.all([proxy.add(1, 2), proxy.add(3, 4)]);
        expect(proxy.runs).toBe(steps.reduce((runs, { times }) => runs * times, 2));
      }),
      { seed: 1, numRuns: 100 },
    );
  });
});

describe('createProxy', () => {
  it('runs interceptors outermost first, on the methods chosen', () => {
    const { calls, record } = recording();
    const proxy = createProxy(new Calculator(), [record('a'), record('b')], { methods: ['add'] });
    proxy.add(1, 2);
    proxy.list();
    expect(calls).toEqual(['a:add', 'b:add']);
  });

  it('puts new interceptors outside those of a proxy, and leaves that proxy as it was', () => {
    const { calls, record } = recording();
    const inner = createProxy(new Calculator(), [record('inner')]);
    createProxy(inner, [record('outer')]).add(1, 2);
    inner.list();
    expect(calls).toEqual(['outer:add', 'inner:add', 'inner:list']);
  });

  it('names the component after its class or function', () => {
    const name = [{ intercept: ({ component }) => component }];
    expect(createProxy({ go() {} }, name).go()).toBe('Object');
    expect(createProxy(function send() {}, name)()).toBe('send');
  });

  const pass = { intercept: (invocation) => invocation.proceed() };
  it.each([
    ['a number as its target', () => createProxy(1, [pass])],
    ['null as its target', () => createProxy(null, [pass])],
    ['takes an array', () => createProxy({}, pass)],
    ['takes an array', () => createProxy({}, [Calculator])],
    ['no option "method"', () => createProxy({}, [pass], { method: ['a'] })],
    ['takes its options as an object, but got an array', () => createProxy({}, [pass], ['a'])],
    ['must be an array of method names', () => createProxy({}, [pass], { methods: 'a' })],
    ['must be an array of method names', () => createProxy({}, [pass], { methods: [undefined] })],
    ['"selfCalls" of createProxy must be true or false', () => createProxy({}, [pass], { selfCalls: 'yes' })],
    ['Calculator.ad, but there is no such method', () => createProxy(new Calculator(), [pass], { methods: ['ad'] })],
    ['Calculator.runs, but there is no such', () => createProxy(new Calculator(), [pass], { methods: ['runs'] })],
  ])('refuses bad input: %s', (text, action) => {
    expect(failureOf(action)).toMatchObject(refusal(text));
  });
});
