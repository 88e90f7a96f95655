import { annotation, Component, Container, generic, OnInit, token } from '@barbican/core';
import { createProxy, Intercept, interceptedBy, interceptWhere, Logged, logged, Logger } from '@barbican/interceptors';
import { failureOf, recording, refusal } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));

const audit = Symbol('audit');
const finders = { methods: (name) => name.startsWith('find') };

class Orders {
  findLater = () => 'data';
  findOne() {}
  findAll() {
    this.findOne();
  }
  save() {}
  [audit]() {}
  dispose() {}
}

const resolve = (...options) => new Container().register(Component.for(Orders).with(...options)).resolve(Orders);

describe('`methods` as a function', () => {
  it.each([
    ['an option', () => resolve(interceptedBy(record('a'), finders))],
    [
      'a convention',
      () =>
        new Container()
          .install(interceptWhere(() => true, record('a'), finders))
          .register(Orders)
          .resolve(Orders),
    ],
    ['createProxy', () => createProxy(new Orders(), [record('a')], finders)],
    [
      'a decorator',
      () => {
        @Intercept(record('a'), finders)
        class Decorated extends Orders {}
        return new Container().register(Decorated).resolve(Decorated);
      },
    ],
  ])('chooses the methods of %s', (_, make) => {
    const orders = make();
    for (const method of ['findAll', 'save', 'findOne', audit]) orders[method]();
    expect(calls).toEqual(['a:findAll', 'a:findOne']);
  });

  it('chooses self-calls, and the functions of a plain object', () => {
    resolve(interceptedBy(record('a'), { ...finders, selfCalls: true })).findAll();
    const plain = createProxy({ find() {}, save() {} }, [record('b')], finders);
    plain.find();
    plain.save();
    expect(calls).toEqual(['a:findAll', 'a:findOne', 'b:find']);
  });

  it('gets a symbol as text, and never adds hooks, data or what the language calls', () => {
    const asked = new Set();
    class Opened extends Orders {
      @OnInit() open() {}
    }
    const methods = (name) => asked.add(name).has(name);
    const orders = new Container()
      .register(Component.for(Opened).with(interceptedBy(record('a'), { methods })))
      .resolve(Opened);
    for (const method of [audit, 'open', 'dispose', 'findLater', 'toString']) orders[method]();
    expect(calls).toEqual(['a:Symbol(audit)']);
    expect([...asked].sort()).toEqual(['Symbol(audit)', 'findAll', 'findOne', 'save']);
  });

  it('is a use for the whole component, so it displaces the class decorator only where it passes, and no method decorator', () => {
    @Logged({ level: 'debug' })
    class Stock {
      @Logged({ level: 'warn' }) findOne() {}
      findAll() {}
      save() {}
    }
    const lines = [];
    const logger = Object.fromEntries(['debug', 'info', 'warn'].map((level) => [level, () => lines.push(level)]));
    const container = new Container().register(
      Component.for(Stock).with(logged(finders)),
      Component.for(Logger).instance(logger),
    );
    for (const method of ['findOne', 'findAll', 'save']) container.resolve(Stock)[method]();
    expect(lines).toEqual(['warn', 'info', 'debug']);
    expect(container.describe().components[0].annotations.interceptors).toContain('Logged (some methods)');
  });

  it('is refused on a method, and at registration if it throws or is async', () => {
    class Stock {
      @Intercept(record('a'), finders) find() {}
    }
    const register = (methods) => () =>
      new Container().register(Component.for(Orders).with(interceptedBy(record('a'), { methods })));
    expect(failureOf(() => new Container().register(Stock))).toMatchObject(refusal('was given `methods`'));
    expect(failureOf(register(async () => true))).toMatchObject(refusal('returned a promise for findOne'));
    expect(register((name) => name.missing())).toThrow('name.missing');
  });
});

describe('invocation.info', () => {
  const info = { intercept: (invocation) => invocation.info };

  it('is the registered component, with its name and annotations', () => {
    const Team = annotation('team');
    const container = new Container().register(
      Component.for(Orders)
        .named('main')
        .with(interceptedBy(info), (model) => model.annotate(Team, 'shop')),
    );
    const seen = container.resolve(Orders).save();
    expect(seen).toBe(container.components(Orders)[0]);
    expect([seen.name, seen.annotation(Team)]).toEqual(['main', 'shop']);
  });

  it('is the closed form of an open generic, whichever was resolved last', () => {
    const Repo = generic('Repo');
    const container = new Container().register(
      Component.for(Repo).implementedBy(Orders).lifestyle('transient').with(interceptedBy(info)),
    );
    const keys = [Repo('a'), Repo('b'), Repo('a')];
    expect(keys.map((key) => container.resolve(key).save().services[0])).toEqual(keys);
  });

  it("is each interceptor's own component when a factory hands a proxy on, and undefined with no container", () => {
    const Outer = token('Outer');
    const label = () => ({ intercept: ({ info, proceed }) => [info?.label, ...(proceed() ?? [])] });
    const container = new Container().register(
      Component.for(Orders).with(interceptedBy(label())),
      Component.for(Outer)
        .usingFactory((orders) => orders, [Orders])
        .with(interceptedBy(label())),
    );
    expect(createProxy(container.resolve(Outer), [label()]).save()).toEqual([undefined, 'Outer', 'Orders']);
  });
});
