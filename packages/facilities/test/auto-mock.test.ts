import { mock as nodeMock } from 'node:test';
import { all, Component, Container, Inject, Injectable, lazy, named, optional, parameter, token } from '@barbican/core';
import { start, Startable, Validate } from '@barbican/facilities';
import { autoMock, mockOf } from '@barbican/facilities/testing';
import { Intercept, interceptWhere } from '@barbican/interceptors';
import { Transactional, TransactionManager } from '@barbican/interceptors/transactions';

const Mailer = token('Mailer');
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });

class Subject {
  given;
  constructor(...given) {
    this.given = given;
  }
}

let container;
beforeEach(() => (container = new Container().install(autoMock(jest.fn))));

const subject = (...deps) => Component.for(Subject).implementedBy(Subject, deps);
const injected = (...deps) => container.register(subject(...deps)).resolve(Subject).given;

it('fills a missing dependency with a mock, which mockOf returns', () => {
  const [mailer] = injected(Mailer);
  mailer.send('ann');
  expect(mockOf(container, Mailer)).toBe(mailer);
  expect(mockOf(container, Mailer).send).toHaveBeenCalledWith('ann');
  expect(mockOf(container, Mailer).close).not.toHaveBeenCalled();
});

it('lets a mock be prepared before anything needs it', () => {
  class Clock {}
  mockOf(container, Clock).now.mockReturnValue(7);
  mockOf(container, Clock).zone = 'UTC';
  const [clock] = injected(Clock);
  expect([clock.now(), clock.zone]).toEqual([7, 'UTC']);
});

it.each([
  ['mock.fn', nodeMock.fn],
  ['() => mock.fn()', () => nodeMock.fn()],
])("works with node:test's %s", (_, maker) => {
  container = new Container().install(autoMock(maker));
  const Now = token('Now');
  mockOf(container, Mailer).send.mock.mockImplementation(() => 'sent');
  mockOf(container, Now).mock.mockImplementation(() => 7);
  const [mailer, now] = injected(Mailer, Now);
  expect([mailer.send('ann'), now()]).toEqual(['sent', 7]);
  expect([...mailer.send.mock.calls[0].arguments]).toEqual(['ann']);
});

it('does not start a class that is replaced under its own key too', async () => {
  const started = jest.fn();
  @Startable()
  @Injectable({ provides: Mailer })
  class SmtpMailer {
    start() {
      started();
    }
  }
  const fake = {};
  container.register(SmtpMailer).replace(Component.for(Mailer, SmtpMailer).instance(fake));
  await start(container);
  expect(container.resolve(Mailer)).toBe(fake);
  expect(started).not.toHaveBeenCalled();
  await container.dispose();
});

it('mocks a token that stands for a function', () => {
  mockOf(container, Mailer).mockReturnValue('sent');
  expect(injected(Mailer)[0]('ann')).toBe('sent');
  expect(mockOf(container, Mailer)).toHaveBeenCalledWith('ann');
});

it.each(['name', 'call', 'apply', 'get', 'mockingbird'])('mocks a method called %s', (method) => {
  mockOf(container, Mailer)[method].mockReturnValue(7);
  expect(injected(Mailer)[0][method]()).toBe(7);
});

it('mocks a class without running any of its code or decorators', async () => {
  const ran = jest.fn();
  @Startable()
  abstract class Store {
    @Inject(parameter('path')) path;
    constructor() {
      ran();
    }
    abstract load(): string;
    get size() {
      return ran();
    }
    @Validate() start() {
      ran();
    }
  }
  class FileStore extends Store {
    load = ran;
  }
  await start(container.register(subject(FileStore, Store)));
  const [store, base] = container.resolve(Subject).given;
  expect([store instanceof FileStore, base instanceof Store, store.constructor]).toEqual([true, true, FileStore]);
  expect(store.start).not.toHaveBeenCalled();
  expect([store.load(), base.load(), store.start(), store.size]).toEqual([undefined, undefined, undefined, undefined]);
  expect(ran).not.toHaveBeenCalled();
});

it('makes mocks that can be awaited, compared and printed, and are not disposable', async () => {
  class Connection {
    dispose() {}
  }
  for (const mock of injected(Mailer, Connection)) {
    expect(await mock).toBe(mock);
    expect([mock.dispose, mock[Symbol.dispose], mock[Symbol.asyncDispose]]).toEqual([undefined, undefined, undefined]);
    expect(() => expect({ mock }).toEqual({ mock: 1 })).toThrow('toEqual');
    expect(`${mock}`).toMatch(/^\[object /);
  }
  expect(await container.resolveAsync(Mailer)).toBe(mockOf(container, Mailer));
});

it('never calls a dispose method that a test has given to a mock', async () => {
  const dispose = (mockOf(container, Mailer).dispose = jest.fn());
  injected(Mailer);
  await container.dispose();
  expect(dispose).not.toHaveBeenCalled();
});

it('keeps a mock for each name, and another for the plain key', () => {
  const mocks = injected(named(Mailer, 'a'), named(Mailer, 'b'), Mailer);
  expect(new Set(mocks).size).toBe(3);
  [named(Mailer, 'a'), named(Mailer, 'b'), Mailer].forEach((dependency, i) => {
    expect(mockOf(container, dependency)).toBe(mocks[i]);
  });
});

it('reaches fields, lazy dependencies and the dependencies of real components', () => {
  @Injectable()
  class Real {
    @Inject(lazy(Mailer)) mailer;
  }
  container.register(Real);
  container.verify();
  expect(injected(Real)[0].mailer()).toBe(mockOf(container, Mailer));
});

it('mocks what a decorator wraps', () => {
  container.register(Component.for(Mailer).implementedBy(Subject, [Mailer]));
  const inner = mockOf(container, Mailer);
  expect(container.resolve(Mailer).given[0]).toBe(inner);
});

it('leaves optional dependencies and collections empty, until mockOf asks for the key', () => {
  container.register(subject(optional(Mailer), all(Mailer)).lifestyle('transient'));
  expect(container.resolve(Subject).given).toEqual([undefined, []]);
  const mailer = mockOf(container, Mailer);
  expect(container.resolve(Subject).given).toEqual([mailer, [mailer]]);
});

it('does not invent parameters, or a subject that was not registered', () => {
  expect(() => container.resolve(Subject)).toThrow(coded('NOT_REGISTERED'));
  expect(() => injected(parameter('host'))).toThrow(coded('MISSING_PARAMETER'));
});

it('gives way to a real component, by register or replace', () => {
  const Clock = token('Clock');
  container.register(subject(Mailer, Clock)).verify();
  container.register(Component.for(Mailer).instance('real')).replace(Component.for(Clock).instance('fake'));
  expect(container.resolve(Subject).given).toEqual(['real', 'fake']);
  expect(() => mockOf(container, Mailer)).toThrow(coded('INVALID_ARGUMENT', 'Mailer is registered'));
});

it('keeps the mocks of two containers apart, even with one installer', () => {
  const installer = autoMock(jest.fn);
  const [one, two] = [new Container().install(installer), new Container().install(installer)];
  expect(mockOf(one, Mailer)).not.toBe(mockOf(two, Mailer));
});

describe('with child containers', () => {
  it("fills a child's dependencies from a parent's autoMock", () => {
    const child = container.createChild().register(subject(Mailer, named(Mailer, 'a')));
    const [plain, a] = child.resolve(Subject).given;
    expect(mockOf(child, Mailer)).toBe(plain);
    expect(mockOf(child, named(Mailer, 'a'))).toBe(a);
  });

  it("gives a child the mock that a parent's component has", () => {
    const child = container.register(subject(Mailer)).createChild();
    const mailer = mockOf(child, Mailer);
    expect(child.resolve(Subject).given[0]).toBe(mailer);
  });

  it("uses a parent's real components, and keeps a child's mocks out of it", () => {
    const Clock = token('Clock');
    const parent = new Container().register(Component.for(Clock).instance('real'));
    container = parent.createChild().install(autoMock(jest.fn));
    expect(injected(Clock, Mailer)).toEqual(['real', mockOf(container, Mailer)]);
    expect(parent.has(Mailer)).toBe(false);
  });
});

describe('bad input', () => {
  it.each([
    [() => autoMock(), 'but got undefined'],
    [() => autoMock(jest.fn()), 'but got one that returns undefined'],
    [() => autoMock(Map.prototype.keys), 'but got one that throws'],
    [() => mockOf(Mailer), 'mockOf() needs a container'],
    [() => mockOf(container), 'needs a key, but got undefined'],
    [() => mockOf(container, all(Mailer)), 'needs a key, but got all(Mailer)'],
    [() => mockOf(new Container(), Mailer), 'Call container.install(autoMock(jest.fn)) first'],
    [() => mockOf(container.register(Subject), Subject), 'Subject is registered, so it has no mock'],
  ])('refuses %s', (call, message) => {
    expect(call).toThrow(coded('INVALID_ARGUMENT', message));
  });
});

it.each([
  ['jest.fn', jest.fn],
  ['mock.fn', nodeMock.fn],
])('lets a call through the mock of an interceptor or a transaction manager, with %s', async (_, maker) => {
  const [Audit, Timing] = [token('Audit'), token('Timing')];
  @Intercept(Audit)
  class Orders {
    @Inject(Mailer) mailer;
    @Transactional() async place() {
      return this.mailer.send(() => 'not called') ?? 'placed';
    }
  }
  const own = new Container()
    .install(
      autoMock(maker),
      interceptWhere(() => true, Timing),
    )
    .register(Orders);
  const { run } = mockOf(own, TransactionManager);
  expect(await own.resolve(Orders).place()).toBe('placed');
  expect([Audit, Timing].map((key) => mockOf(own, key).intercept.mock.calls.length)).toEqual([1, 1]);
  expect(run.mock.calls).toHaveLength(1);
});
