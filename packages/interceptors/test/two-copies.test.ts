import * as core from '@barbican/core';
import * as one from '@barbican/interceptors';
import { Traced } from '@barbican/interceptors/tracing';
import { failureOf, recording, refusal } from './recording';

const { Component, Container } = core;

/** Loads the package again, on the same core. */
function loadCopy() {
  let copy;
  jest.isolateModules(() => {
    jest.doMock('@barbican/core', () => core);
    copy = jest.requireActual('@barbican/interceptors');
  });
  return copy;
}
const two = loadCopy();

let calls, record;
beforeEach(() => ({ calls, record } = recording()));

describe('two copies of the package', () => {
  it('put one proxy on a component, with every interceptor once and in order', () => {
    expect(two.Intercept).not.toBe(one.Intercept);
    @two.Intercept(record('class'))
    class Vault {
      #secret = 'gold';
      @one.Intercept(record('one')) @two.Intercept(record('two')) open() {
        return this.#secret;
      }
      visit() {
        return this.open();
      }
    }
    const container = new Container().register(Component.for(Vault).with(one.interceptedBy(record('option'))));
    expect(container.resolve(Vault).visit()).toBe('gold');
    expect(calls).toEqual(['option:visit', 'class:visit', 'one:open', 'two:open']);
    expect(container.components(Vault)[0].wrappers).toHaveLength(1);
  });

  it("share the Logger token, and displace each other's uses of an aspect", () => {
    @one.Logged()
    class Vault {
      @two.Logged({ level: 'warn' }) open() {}
    }
    const logger = { info: jest.fn(), warn: jest.fn() };
    new Container().register(Vault, Component.for(one.Logger).instance(logger)).resolve(Vault).open();
    expect([logger.info.mock.calls.length, logger.warn.mock.calls.length]).toEqual([0, 1]);
  });

  it("know each other's proxies", () => {
    const target = {
      inner() {},
      outer() {
        this.inner();
      },
    };
    const options = { methods: ['inner'], selfCalls: true };
    two.createProxy(one.createProxy(target, [record('one')], options), [record('two')], options).outer();
    expect(calls).toEqual(['two:inner', 'one:inner']);
  });

  it('fail as the second loads if their formats differ', () => {
    const registry = globalThis[Symbol.for('barbican.interceptors')];
    registry.format++;
    try {
      expect(failureOf(loadCopy)).toMatchObject(refusal('two versions of @barbican/interceptors'));
    } finally {
      registry.format--;
    }
  });
});

it('works after a test runner has reset every module, core included', () => {
  jest.dontMock('@barbican/core');
  jest.isolateModules(() => {
    const fresh = jest.requireActual('@barbican/core');
    const { logged, Logger } = jest.requireActual('@barbican/interceptors');
    class Vault {
      open() {}
    }
    const info = jest.fn();
    const registrations = [fresh.Component.for(Vault).with(logged()), fresh.Component.for(Logger).instance({ info })];
    new fresh.Container().register(registrations).resolve(Vault).open();
    expect(fresh.Container).not.toBe(Container);
    expect(info).toHaveBeenCalledTimes(1);
  });
});

it('says so when a key comes from a second copy of core', () => {
  let foreign;
  jest.dontMock('@barbican/core');
  jest.isolateModules(() => (foreign = jest.requireActual('@barbican/core').token('Audit')));
  const uses = [
    () => one.Intercept(foreign),
    () => one.interceptedBy(record('a'), foreign),
    () => Traced({ tracer: foreign }),
  ];
  for (const use of uses) expect(failureOf(use)).toMatchObject(refusal(/second copy of @barbican\/core.*npm dedupe/s));
});
