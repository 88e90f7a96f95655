import { Component, Container, generic, Inject, Injectable, lazy, optional, token } from '@barbican/core';
import { autoMock, mockOf } from '@barbican/facilities/testing';
import { interceptWhere, Logged, logged, Logger, loggerPerComponent } from '@barbican/interceptors';
import pino from 'pino';
import { failureOf, refusal } from './recording';

let written;
beforeEach(() => (written = []));
const lines = () => written.map((line) => JSON.parse(line));
const newLogger = (base = null) => pino({ base, timestamp: false }, { write: (line) => written.push(line) });
const aLogger = (base?) => Component.for(Logger).instance(newLogger(base));

@Injectable({ deps: [Logger] })
class Orders {
  constructor(readonly logger) {}
  @Logged() place() {
    this.logger.info({ id: 7 }, 'placed');
  }
}

@Injectable({ lifestyle: 'transient', deps: [optional(Logger)] })
class Stock {
  constructor(readonly logger) {}
}

const installed = () => new Container().install(loggerPerComponent());

describe.each([
  ['the container that installs it', installed],
  ['a child of that container', () => installed().createChild()],
])('a consumer in %s', (_, create) => {
  it('gets a child logger with its name, which @Logged does not repeat', () => {
    const container = create().register(Orders, aLogger());
    container.verify();
    container.resolve(Orders).place();
    expect(lines()).toMatchObject([
      { component: 'Orders', id: 7, msg: 'placed' },
      { component: 'Orders', msg: 'Orders.place' },
    ]);
    expect(written[1].match(/"component"/g)).toHaveLength(1);
  });

  it('gets one through a field, lazy, a factory and a generic', () => {
    class Mail {
      @Inject(Logger) field;
      @Inject(lazy(Logger)) later;
    }
    const [Sms, Repo] = [token('Sms'), generic('Repo')];
    const container = create().register(
      Mail,
      aLogger(),
      Component.for(Sms).usingFactory((logger) => ({ logger }), [Logger]),
      Component.for(Repo).usingFactory((logger) => ({ logger }), [Logger]),
    );
    const { field, later } = container.resolve(Mail);
    const loggers = [field, later(), container.resolve(Sms).logger, container.resolve(Repo('a')).logger];
    expect(loggers.map((logger) => logger.bindings().component)).toEqual(['Mail', 'Mail', 'Sms', 'Repo(a)']);
  });

  it('shares one child among its instances, and leaves a direct resolve the logger itself', () => {
    const container = create().register(Stock, aLogger());
    expect(container.resolve(Stock).logger).toBe(container.resolve(Stock).logger);
    expect(container.resolve(Logger).bindings()).toEqual({});
  });

  it("gets a child of its own scope's logger, and is captive as a singleton", () => {
    const container = create().register(Stock, Component.for(Logger).suppliedByScope());
    for (const request of [1, 2]) {
      container.createScope().provide(Logger, newLogger({ request })).resolve(Stock).logger.info({});
    }
    expect(lines()).toMatchObject([1, 2].map((request) => ({ request, component: 'Stock' })));
    expect(container.register(Orders).diagnose().errors[0].code).toBe('CAPTIVE_DEPENDENCY');
  });

  it('does without an optional logger until there is one, and is told of a missing one', () => {
    const container = create().register(Stock);
    container.verify();
    expect(container.resolve(Stock).logger).toBeUndefined();
    container.register(Orders);
    expect(() => container.verify()).toThrow('Component.for(Logger).instance(pino())');
    expect(() => container.resolve(Orders)).toThrow('Logger');
    container.register(aLogger());
    expect(container.resolve(Stock).logger.bindings()).toEqual({ component: 'Stock' });
  });

  it('gets a child of the decorated logger, or the logger that it was given with dependsOn', () => {
    const Audit = token('Audit');
    const container = create().register(
      Component.for(Logger).usingFactory((inner) => inner.child({ app: 'shop' }), [Logger]),
      aLogger(),
      Stock,
      Component.for(Audit).instance('own'),
      Component.for(Orders).dependsOn(Logger, Audit),
    );
    expect(container.resolve(Stock).logger.bindings()).toEqual({ app: 'shop', component: 'Stock' });
    expect(container.resolve(Orders).logger).toBe('own');
  });
});

it("gives a child container's consumer that container's logger, and the parent's consumer the parent's", () => {
  const parent = installed().register(Orders, aLogger({ from: 'parent' }));
  const child = parent.createChild().register(Stock, aLogger({ from: 'child' }));
  expect([Orders, Stock].map((key) => child.resolve(key).logger.bindings().from)).toEqual(['parent', 'child']);
});

it('waits for a logger from an async factory, and disposes it once', async () => {
  const dispose = jest.fn();
  const container = installed().register(
    Orders,
    Component.for(Logger).usingAsyncFactory(async () => Object.assign(newLogger(), { dispose })),
  );
  (await container.resolveAsync(Orders)).place();
  await container.dispose();
  expect([lines()[0].component, dispose.mock.calls.length]).toEqual(['Orders', 1]);
});

it('adds the field itself for a logger that has no child method', () => {
  const plain = { warn: jest.fn() };
  const { logger } = installed().register(Stock, Component.for(Logger).instance(plain)).resolve(Stock);
  const err = new Error('low');
  logger.warn({ left: 1 }, 'low');
  logger.warn(err);
  logger.warn('empty');
  const component = 'Stock';
  expect(plain.warn.mock.calls).toEqual([
    [{ component, left: 1 }, 'low'],
    [{ component, err }],
    [{ component }, 'empty'],
  ]);
});

it('writes to the mock of the logger under autoMock', () => {
  const container = installed().install(autoMock(jest.fn)).register(Orders);
  const { info } = mockOf(container, Logger);
  container.resolve(Orders).place();
  expect(info).toHaveBeenCalledWith({ component: 'Orders', id: 7 }, 'placed');
});

it('lives with conventions that match everything, and with being installed twice', () => {
  const Audit = token('Audit');
  const container = installed()
    .install(
      loggerPerComponent(),
      interceptWhere(() => true, Audit),
    )
    .contribute(
      (model) =>
        void (model.services.includes(Logger) || model.label === 'Audit' || logged({ methods: () => false })(model)),
    )
    .register(
      Orders,
      aLogger(),
      Component.for(Audit).usingFactory(() => ({ intercept: ({ proceed }) => proceed() }), [Logger]),
    );
  container.verify();
  container.resolve(Orders).place();
  expect(written.map((line) => line.match(/"component":"\w+"/g))).toEqual(Array(2).fill(['"component":"Orders"']));
});

it('refuses to be installed without its parentheses', () => {
  expect(failureOf(() => new Container().install(loggerPerComponent))).toMatchObject(
    refusal('Write container.install(loggerPerComponent())'),
  );
});
