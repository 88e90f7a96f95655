import { Component, Container } from '@barbican/core';
import { logged, Logger } from '@barbican/interceptors';
import { AsyncLocalStorage } from 'node:async_hooks';
import pino from 'pino';
import { failureOf, refusal } from './recording';

const declined = new Error('declined');

class Payments {
  charge(card) {
    return `receipt for ${card}`;
  }
  refuse() {
    throw declined;
  }
  async wait(promise) {
    return await promise;
  }
  give(value) {
    return value;
  }
}

function setUp(options?, logger?) {
  const lines = [];
  logger ??= pino({ level: 'debug', base: null, timestamp: false }, { write: (line) => lines.push(JSON.parse(line)) });
  const container = new Container().register(
    Component.for(Payments).with(logged(options)),
    Component.for(Logger).instance(logger),
  );
  return { lines, payments: container.resolve(Payments) };
}

afterEach(() => jest.useRealTimers());

describe('logging', () => {
  it('writes one line for a call, without its arguments or result', () => {
    const { lines, payments } = setUp();
    expect(payments.charge('4242')).toBe('receipt for 4242');
    expect(lines).toEqual([
      {
        level: 30,
        msg: 'Payments.charge',
        component: 'Payments',
        method: 'charge',
        durationMs: expect.any(Number),
        outcome: 'ok',
      },
    ]);
  });

  it.each([
    ['a promise', (promise) => promise],
    ['a promise with members of its own', (promise) => Object.assign(promise, { cancel() {} })],
  ])("writes each line in its caller's async context, whoever settles %s", async (_, dress) => {
    const request = new AsyncLocalStorage();
    const seen = [];
    const { payments } = setUp({}, { info: () => seen.push(request.getStore()) });
    let settle;
    const shared = request.run('maker', () => dress(new Promise((resolve) => (settle = resolve))));
    const calls = ['first', 'second'].map((name) => request.run(name, () => payments.give(shared)));
    request.run('waker', settle);
    await Promise.all(calls);
    expect(seen).toEqual(['first', 'second']);
  });

  it('adds arguments and results on request, at the level and for the methods chosen', async () => {
    const { lines, payments } = setUp({ args: true, result: true, level: 'debug', methods: ['charge', 'wait'] });
    payments.charge('4242');
    payments.give(1);
    await payments.wait('late');
    expect(lines).toMatchObject([
      { level: 20, args: ['4242'], result: 'receipt for 4242' },
      { level: 20, args: ['late'], result: 'late' },
    ]);
  });

  it('logs a throw and a rejection as errors, with the stack, and passes them on', async () => {
    const { lines, payments } = setUp({ level: 'debug' });
    expect(failureOf(() => payments.refuse())).toBe(declined);
    await expect(payments.wait(Promise.reject(declined))).rejects.toBe(declined);
    const failure = { level: 50, outcome: 'error', err: { message: 'declined', stack: expect.any(String) } };
    expect(lines).toMatchObject([{ ...failure, msg: 'Payments.refuse failed' }, failure]);
  });

  it('counts a rejection with undefined as a failure', async () => {
    const { lines, payments } = setUp();
    await expect(payments.wait(Promise.reject(undefined))).rejects.toBeUndefined();
    expect(lines).toMatchObject([{ outcome: 'error' }]);
  });

  it('measures up to settling', async () => {
    jest.useFakeTimers();
    const { lines, payments } = setUp();
    const call = payments.wait(new Promise((resolve) => setTimeout(resolve, 250)));
    await jest.advanceTimersByTimeAsync(249);
    expect(lines).toEqual([]);
    await jest.advanceTimersByTimeAsync(1);
    await call;
    expect(lines).toMatchObject([{ durationMs: 250 }]);
  });

  it('does not set off a lazy thenable, or stumble on an object that poses as a promise', () => {
    const { lines, payments } = setUp();
    const query = { then: jest.fn() };
    const impostor = { then: jest.fn(), [Symbol.toStringTag]: 'Promise' };
    expect(payments.give(query)).toBe(query);
    expect(payments.give(impostor)).toBe(impostor);
    expect(query.then).not.toHaveBeenCalled();
    expect(impostor.then).not.toHaveBeenCalled();
    expect(lines).toHaveLength(2);
  });

  it('hands on as it is a promise with more to it, and still sees it settle', async () => {
    class Request extends Promise {}
    const { lines, payments } = setUp();
    const [cancellable, request] = [Object.assign(Promise.resolve(1), { cancel() {} }), Request.reject(declined)];
    expect(payments.give(cancellable)).toBe(cancellable);
    expect(payments.give(request)).toBe(request);
    await expect(request).rejects.toBe(declined);
    expect(lines).toMatchObject([{ outcome: 'ok' }, { outcome: 'error' }]);
  });

  const broken = () => {
    throw new Error('disk full');
  };
  it.each([
    ['throws', pino({}, { write: broken })],
    ['rejects', { info: async () => broken(), error: async () => broken() }],
    ['has no methods', {}],
  ])('changes no result when the logger %s', async (_, logger) => {
    const { payments } = setUp({}, logger);
    expect(payments.give(1)).toBe(1);
    expect(await payments.wait(2)).toBe(2);
    expect(failureOf(() => payments.refuse())).toBe(declined);
    await expect(payments.wait(Promise.reject(declined))).rejects.toBe(declined);
  });

  it('shows verify() a missing Logger', () => {
    const { errors } = new Container().register(Component.for(Payments).with(logged())).diagnose();
    expect(errors).toMatchObject([{ code: 'NOT_REGISTERED', path: ['Payments', 'Logger'] }]);
  });

  it.each([
    ['"level" of Logged must be one of "debug", "info"', { level: 'verbose' }],
    ['no option "arguments"', { arguments: true }],
    ['"args" of Logged must be true or false', { args: 'false' }],
    ['but got null', null],
  ])('refuses bad options: %s', (text, options) => {
    expect(failureOf(() => logged(options))).toMatchObject(refusal(text));
  });
});
