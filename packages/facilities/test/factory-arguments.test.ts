import { Component, Container, Injectable, OnInit, optional, parameter, token } from '@barbican/core';
import {
  creates,
  createsAsync,
  defineModule,
  factoryOf,
  releases,
  selects,
  selectsAsync,
  typedFactory,
} from '@barbican/facilities';

const Handler = token('Handler');
const Factory = token('Factory');
const message = parameter('message');
const byType = (given) => given.type;

@Injectable({ provides: Handler, name: 'paid', lifestyle: 'transient', deps: [message] })
class Ship {
  disposed = false;
  constructor(readonly message) {}
  dispose() {
    this.disposed = true;
  }
}

@Injectable({ provides: Handler, name: 'slow', lifestyle: 'transient', deps: [message] })
class Slow extends Ship {
  ready = false;
  @OnInit()
  async init() {
    await null;
    this.ready = true;
  }
}

const containerOf = (methods, ...components) => new Container().register(components, typedFactory(Factory, methods));
const factory = (methods, ...components) => containerOf(methods, ...components).resolve(Factory);
const errorsOf = (methods, ...components) => containerOf(methods, ...components).diagnose().errors;
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });

describe('a parameter() in place of a name', () => {
  it('fills that parameter, and mixes with names', async () => {
    const Point = token('Point');
    const [x, y] = [parameter('x', Number), optional(parameter('y', Number))];
    const points = factory(
      { at: creates(Point, y, 'x'), later: createsAsync(Point, x, y) },
      Component.for(Point)
        .usingFactory((x, y) => [x, y], [x, y])
        .lifestyle('transient'),
    );
    expect([points.at(1, 2), await points.later(3)]).toEqual([
      [2, 1],
      [3, undefined],
    ]);
  });

  it('is verified as a name is', () => {
    expect(errorsOf({ make: creates(Ship, message) }, Ship)).toEqual([]);
    expect(errorsOf({ make: creates(Ship, message, parameter('size')) }, Ship)).toEqual([
      coded('INVALID_PARAMETER', 'size'),
    ]);
  });
});

describe('selects with parameters', () => {
  const methods = { for: selects(Handler, byType, message), release: releases() };

  it('gives the arguments to the component that it picks, cold and hot', () => {
    const handlers = factory(methods, Ship);
    const messages = Array.from({ length: 1200 }, (_, order) => ({ type: 'paid', order }));
    expect(messages.map((one) => handlers.for(one).message)).toEqual(messages);
  });

  it('skips an argument for null', () => {
    const container = containerOf({ get: selects(Handler, (name) => name, null, 'message') }, Ship);
    container.verify();
    expect(container.resolve(Factory).get('paid', 7).message).toBe(7);
  });

  it.each(['transient', 'singleton'])('can pick a %s that does not take the argument', (lifestyle) => {
    class Ignore {}
    const ignore = Component.for(Handler).implementedBy(Ignore).named('spam').lifestyle(lifestyle);
    const container = containerOf(methods, Ship, ignore);
    container.verify();
    const handlers = container.resolve(Factory);
    const picked = new Set(Array.from({ length: 1200 }, () => handlers.for({ type: 'spam' })));
    expect([...picked][0]).toBeInstanceOf(Ignore);
    expect(picked.size).toBe(lifestyle === 'singleton' ? 1 : 1200);
  });

  it('still refuses an argument that another method of the factory would lose', () => {
    class Plain {}
    const handlers = factory({ ...methods, plain: creates(Plain, message) }, Ship, Plain);
    expect(() => handlers.plain({})).toThrow(coded('INVALID_PARAMETER', 'message'));
  });

  it('refuses a shared component that takes the argument, in verify() and in the call', () => {
    const shared = Component.for(Handler).implementedBy(Ship).named('once').lifestyle('singleton');
    const container = containerOf(methods, Ship, shared.dependsOn(message, {}));
    expect(container.diagnose().errors).toEqual([coded('INVALID_PARAMETER', 'singleton')]);
    expect(() => container.resolve(Factory).for({ type: 'once' })).toThrow(coded('INVALID_PARAMETER', 'singleton'));
  });

  it('reports a parameter that is missing, and an argument that no component takes', () => {
    expect(errorsOf({ for: selects(Handler, byType) }, Ship)).toEqual([coded('MISSING_PARAMETER', 'message')]);
    expect(errorsOf({ for: selects(Handler, byType, message, 'user') }, Ship)).toEqual([
      coded('INVALID_PARAMETER', 'user'),
    ]);
  });

  it('can release what it picked', async () => {
    const handlers = factory(methods, Ship);
    const handler = handlers.for({ type: 'paid' });
    await handlers.release(handler);
    expect(handler.disposed).toBe(true);
  });
});

describe('selectsAsync', () => {
  it('awaits the component, keeps concurrent calls apart, and disposes its products', async () => {
    const container = containerOf({ for: selectsAsync(Handler, byType, message) }, Ship, Slow);
    const messages = [{ type: 'slow' }, { type: 'paid' }, { type: 'slow', again: true }];
    const picked = await Promise.all(messages.map(container.resolve(Factory).for));
    expect(picked.map((handler) => handler.message)).toEqual(messages);
    expect(picked.map((handler) => handler.ready)).toEqual([true, undefined, true]);
    await container.dispose();
    expect(picked.map((handler) => handler.disposed)).toEqual([true, true, true]);
  });

  it('takes the name from its first argument by default', async () => {
    const cold = Component.for(Handler).usingAsyncFactory(async () => 'cold store');
    expect(await factory({ get: selectsAsync(Handler) }, cold.named('cold')).get('cold')).toBe('cold store');
  });

  it('rejects, and never throws', async () => {
    const handlers = factory({ for: selectsAsync(Handler, byType, message) }, Ship);
    await expect(handlers.for({ type: 'lost' })).rejects.toEqual(coded('NOT_REGISTERED', 'lost'));
    await expect(handlers.for({})).rejects.toEqual(coded('NOT_REGISTERED', 'selectsAsync(Handler) needs'));
    await expect(handlers.for(null)).rejects.toThrow(TypeError);
  });

  it('is verified', () => {
    expect(errorsOf({ get: selectsAsync(Handler) }, Slow)).toEqual([coded('MISSING_PARAMETER', 'message')]);
  });
});

describe('factoryOf a method', () => {
  @Injectable({ deps: [factoryOf(selects(Handler, byType, message)), factoryOf(createsAsync(Slow, message))] })
  class Bus {
    constructor(
      readonly handlerFor,
      readonly slow,
    ) {}
  }

  it('gives that method as a function, whose products are disposed with the consumer', async () => {
    const container = new Container().register(Bus, Ship, Slow);
    container.verify();
    const bus = container.resolve(Bus);
    const products = [bus.handlerFor({ type: 'paid' }), await bus.slow('text')];
    await container.dispose();
    expect(products).toEqual([
      { message: { type: 'paid' }, disposed: true },
      { message: 'text', ready: true, disposed: true },
    ]);
  });

  it('shows its products in the graph', () => {
    const container = new Container().register(Bus, Ship, Slow);
    const { dependencies } = container.inspect(container.components(Bus)[0]);
    expect(dependencies.map(({ component }) => component.label)).toEqual(['Ship', 'Slow', 'Slow']);
  });

  it('does not get past the boundary of a module', () => {
    const container = new Container().register(Bus);
    container.install(defineModule('orders', { exports: [Slow] }, (inside) => inside.register(Ship, Slow)));
    expect(container.diagnose().errors).toEqual([coded('NOT_EXPORTED', 'Handler')]);
  });

  it('takes a class with a static implement() for a product', () => {
    class Plan {
      static implement() {}
    }
    expect(new Container().register(Plan).resolve(factoryOf(Plan))()).toBeInstanceOf(Plan);
  });
});

it.each([
  [() => creates(Ship, Handler), "creates(Ship) got an object for a parameter's name"],
  [() => creates(Ship, optional(Handler)), "got an object for a parameter's name"],
  [() => creates(Ship, undefined), "got undefined for a parameter's name"],
  [() => selects(Handler, byType, message, 'message'), 'selects(Handler) names the parameter "message" twice'],
  [() => selects(Handler, message), 'Pass (...args) => name, and then any parameters'],
  [() => selectsAsync(undefined), 'selectsAsync() needs a token or a class'],
  [() => factoryOf(creates(Ship), message), 'got parameters after a factory method'],
  [() => factoryOf(releases()), 'would release nothing'],
])('refuses %s', (call, text) => {
  expect(call).toThrow(coded('INVALID_REGISTRATION', text));
});
