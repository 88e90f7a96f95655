import { all, Component, Container, forward, generic, lazy, named, optional, Resolver, token } from '@barbican/core';
import { interceptedBy, interceptWhere, type Interceptor } from '@barbican/interceptors';
import { failureOf, recording, refusal } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));

class Orders {
  find() {
    return 'found';
  }
  save() {}
}
class Clock {
  now() {
    return 12;
  }
}
class Trail {
  constructor(readonly clock) {}
  add(entry) {
    calls.push(`${entry}@${this.clock.now()}`);
  }
}
class Audit {
  constructor(readonly trail) {}
  intercept(invocation) {
    this.trail.add(`${invocation.component}.${invocation.method}`);
    return invocation.proceed();
  }
}

const auditing = () => [
  Component.for(Audit).implementedBy(Audit, [Trail]),
  Component.for(Trail).implementedBy(Trail, [Clock]),
  Clock,
];
const everything = () => true;
const codes = (container) => container.diagnose().errors.map(({ code }) => code);
const described = (container, label) => container.describe().components.find((each) => each.label === label);

describe('interceptedBy', () => {
  it('resolves interceptors with their dependencies', () => {
    const container = new Container().register(Component.for(Orders).with(interceptedBy(Audit)), auditing());
    expect(container.resolve(Orders).find()).toBe('found');
    expect(calls).toEqual(['Orders.find@12']);
  });

  it('takes keys, objects, arrays and other dependencies, outermost first', () => {
    const Named = token<Interceptor>('Named');
    const option = interceptedBy(
      [record('a'), named(Named, 'b')],
      optional(token('Missing')),
      forward(() => Audit),
      {
        methods: ['find'],
      },
    );
    const orders = new Container()
      .register(Component.for(Orders).with(option, interceptedBy([record('c')])), auditing())
      .register(Component.for(Named).instance(record('b')).named('b'))
      .resolve(Orders);
    orders.find();
    orders.save();
    expect(calls).toEqual(['a:find', 'b:find', 'Orders.find@12', 'c:find', 'c:save']);
  });

  it('gives the same proxy by every route', async () => {
    const [Store, Alias, Handed] = [token('Store'), token('Alias'), token('Handed')];
    const container = new Container().register(
      Component.for(Orders, Store)
        .named('main')
        .with(interceptedBy(record('a'))),
      Component.for(Alias).aliasOf(Store),
      Component.for(Handed).usingFactory((orders) => orders, [Orders]),
    );
    const orders = container.resolve(Orders);
    const others = [
      ...[Store, Alias, Handed, named(Store, 'main')].map((dependency) => container.resolve(dependency)),
      ...container.resolve(all(Store)),
      container.resolve(lazy(Orders))(),
      container.resolve(Resolver).resolve(Orders),
      container.createScope().resolve(Orders),
      container.createChild().resolve(Orders),
      await container.resolveAsync(Orders),
    ];
    for (const other of others) expect(other).toBe(orders);
  });

  it('intercepts instances, products of factories and values that a scope supplies', async () => {
    const [A, B, C, D] = ['A', 'B', 'C', 'D'].map((name) => token(name));
    const option = interceptedBy({ intercept: ({ component }) => component });
    const scope = new Container()
      .register(
        Component.for(A).instance(new Orders()).with(option),
        Component.for(B)
          .usingFactory(() => ({ find() {} }))
          .with(option),
        Component.for(C)
          .usingAsyncFactory(async () => new Orders())
          .with(option),
        Component.for(D).suppliedByScope().with(option),
      )
      .createScope()
      .provide(D, new Orders());
    const services = await Promise.all([A, B, C, D].map((key) => scope.resolveAsync(key)));
    expect(services.map((service) => service.find())).toEqual(['A', 'B', 'C', 'D']);
  });

  it('names each closed form of an open generic', () => {
    const Repo = generic('Repo');
    const container = new Container().register(
      Component.for(Repo)
        .implementedBy(Orders)
        .with(interceptedBy({ intercept: ({ component }) => component })),
    );
    expect([Clock, Trail].map((type) => container.resolve(Repo(type)).find())).toEqual([
      'Orders(Clock)',
      'Orders(Trail)',
    ]);
  });

  it('gives each instance the interceptors of its own scope, hot or cold', () => {
    class Tag {
      intercept() {
        return this;
      }
    }
    const container = new Container().register(
      Component.for(Tag).lifestyle('scoped'),
      Component.for(Orders).lifestyle('transient').with(interceptedBy(Tag)),
    );
    const strays = Array.from({ length: 3000 }, () => container.createScope()).filter(
      (scope) => scope.resolve(Orders).find() !== scope.resolve(Tag),
    );
    expect(strays).toHaveLength(0);
  });

  it('releases by the proxy, and disposes the instance unintercepted, before its interceptor', async () => {
    class Session {
      #name = 'session';
      dispose() {
        calls.push(this.#name);
      }
    }
    const Watch = token<Interceptor>('Watch');
    const container = new Container().register(
      Component.for(Session)
        .lifestyle('transient')
        .with(interceptedBy(Watch, { selfCalls: true })),
      Component.for(Watch)
        .usingFactory(() => ({ ...record('a'), dispose: () => calls.push('watch') }))
        .lifestyle('transient'),
    );
    await container.release(container.resolve(Session));
    expect(calls).toEqual(['session', 'watch']);
  });

  it('leaves alone a lifecycle method that a later option declares', () => {
    const hook = (model) => (model.lifecycleMethods = [...model.lifecycleMethods, 'save']);
    const orders = new Container()
      .register(Component.for(Orders).with(interceptedBy(record('a')), hook))
      .resolve(Orders);
    orders.save();
    orders.find();
    expect(calls).toEqual(['a:find']);
  });

  it('shows verify() an interceptor that is missing, captive or circular', () => {
    const orders = () => Component.for(Orders).with(interceptedBy(Audit));
    const audit = (dependency) => Component.for(Audit).implementedBy(Audit, [dependency]);
    expect(codes(new Container().register(orders()))).toEqual(['NOT_REGISTERED']);
    expect(codes(new Container().register(orders(), Clock, audit(Clock).lifestyle('scoped')))).toEqual([
      'CAPTIVE_DEPENDENCY',
    ]);
    expect(codes(new Container().register(orders(), audit(Orders)))).toEqual(['CYCLE']);
  });

  it('shows describe() every interceptor, outermost first, in one wrapper', () => {
    const container = new Container()
      .register(auditing())
      .register(
        Component.for(Orders).with(
          interceptedBy(Audit, { methods: ['find', 'save'] }),
          interceptedBy({ ...record('a'), name: 'timing' }, record('b')),
        ),
      )
      .install(interceptWhere(({ label }) => label === 'Orders', new Audit(undefined)));
    const { annotations, dependencies } = described(container, 'Orders');
    expect(annotations.interceptors).toEqual(['Audit', 'Audit (find)', 'Audit (save)', 'timing', 'interceptor']);
    expect(dependencies).toMatchObject([{ site: 'interceptor', dependency: 'Audit' }]);
    expect(container.components(Orders)[0].wrappers).toHaveLength(1);
  });

  it('passes on a product that is null or undefined', () => {
    const Maybe = token('Maybe');
    for (const value of [null, undefined]) {
      const registration = Component.for(Maybe)
        .usingFactory(() => value)
        .with(interceptedBy(record('a')));
      expect(new Container().register(registration).resolve(Maybe)).toBe(value);
    }
  });

  const Thing = token('Thing');
  const pass = { intercept: (invocation) => invocation.proceed() };
  const register = (registration, ...args) =>
    new Container().register(Clock, registration.with(interceptedBy(...args)));
  it.each([
    ['given no interceptor', () => interceptedBy()],
    ['forward(() => TheInterceptor)', () => interceptedBy(pass, undefined)],
    ['interceptor 0 of interceptedBy is a function', () => interceptedBy((invocation) => invocation.proceed())],
    ['goes in .with() or contribute()', () => interceptWhere(() => true, interceptedBy(pass))],
    ['interceptor 1 of interceptedBy is a string', () => interceptedBy([pass, 'Audit'])],
    ['interceptor 0 of interceptedBy is an object', () => interceptedBy({ methods: ['find'] })],
    ['no option "selfcalls"', () => interceptedBy(pass, { selfcalls: true })],
    ['Thing, which is a number', () => register(Component.for(Thing).instance(1), pass)],
    [
      'Thing, which is a string',
      () =>
        register(
          Component.for(Thing).usingFactory(() => 'x'),
          pass,
        ).resolve(Thing),
    ],
    ['Thing, which is an alias', () => register(Component.for(Thing).aliasOf(Clock), pass)],
    ['Thing.fnd, but', () => register(Component.for(Thing).instance(new Orders()), pass, { methods: ['fnd'] })],
    ['Orders.fnd, but', () => register(Component.for(Orders), pass, { methods: ['fnd'] }).resolve(Orders)],
    ['Clock is used as an interceptor', () => register(Component.for(Orders), Clock).resolve(Orders)],
  ])('refuses bad input: %s', (text, action) => {
    expect(failureOf(action)).toMatchObject(refusal(text));
  });
});

describe('interceptWhere', () => {
  it('covers the matching components, whether registered before, after or in a child', () => {
    class Invoices extends Orders {}
    class Refunds extends Orders {}
    const container = new Container()
      .register(Orders, Clock)
      .install(interceptWhere(({ label }) => label !== 'Clock', record('a'), { methods: ['find', 'now', 'other'] }))
      .register(Invoices);
    const child = container.createChild().register(Refunds);
    for (const key of [Orders, Invoices, Refunds]) child.resolve(key).find();
    child.resolve(Orders).save();
    child.resolve(Clock).now();
    expect(calls).toEqual(['a:find', 'a:find', 'a:find']);
  });

  it('goes outside the registration, in the order of installing', () => {
    new Container()
      .install(interceptWhere(everything, record('first'), record('second')))
      .register(Component.for(Orders).with(interceptedBy(record('registration'))))
      .install(interceptWhere(everything, record('third')))
      .resolve(Orders)
      .find();
    expect(calls).toEqual(['first:find', 'second:find', 'third:find', 'registration:find']);
  });

  it.each([Orders, Audit, Trail, Clock])('skips its interceptors and all they need, from %p on', (first) => {
    const container = new Container()
      .install(interceptWhere(everything, record('a'), Audit))
      .register(Orders, auditing());
    container.verify();
    container.resolve(first);
    container.resolve(Orders).find();
    container.resolve(Trail).add('direct');
    expect(calls).toEqual(['a:find', 'Orders.find@12', 'direct@12']);
    expect(described(container, 'Audit').annotations).toEqual({});
  });

  it('lets two conventions that match everything live together', () => {
    const Timing = token<Interceptor>('Timing');
    const container = new Container()
      .register(
        Orders,
        auditing(),
        Component.for(Timing).usingFactory(() => record('timing'), [Clock]),
      )
      .install(interceptWhere(everything, Audit), interceptWhere(everything, Timing));
    container.verify();
    container.resolve(Orders).find();
    expect(calls).toEqual(['Orders.find@12', 'timing:find']);
  });

  it('skips values that are not objects, and an interceptor that is registered too', () => {
    const interceptor = record('a');
    const container = new Container().install(interceptWhere(everything, interceptor, { selfCalls: true }));
    for (const value of [0, 'text', null, undefined, () => 1]) {
      const [Given, Made] = [token('Given'), token('Made')];
      container.register(
        Component.for(Given).instance(value),
        Component.for(Made).usingFactory(() => value),
      );
      expect(container.resolve(Given)).toBe(value);
      expect(container.resolve(Made)).toBe(value);
    }
    const Own = token('Own');
    expect(container.register(Component.for(Own).instance(interceptor)).resolve(Own)).toBe(interceptor);
  });

  it('intercepts once what an alias or a factory hands on', () => {
    const [Alias, Handed] = [token('Alias'), token('Handed')];
    const container = new Container().install(interceptWhere(everything, record('a'))).register(
      Orders,
      Component.for(Alias).aliasOf(Orders),
      Component.for(Handed).usingFactory((it) => it, [Orders]),
    );
    expect(container.resolve(Alias)).toBe(container.resolve(Orders));
    expect(container.resolve(Handed)).toBe(container.resolve(Orders));
    container.resolve(Handed).find();
    expect(calls).toEqual(['a:find']);
  });

  it('shows verify() a missing or captive interceptor', () => {
    const container = new Container().register(Orders).install(interceptWhere(everything, Audit));
    expect(codes(container)).toEqual(['NOT_REGISTERED']);
    container.register(Clock, Component.for(Audit).implementedBy(Audit, [Clock]).lifestyle('scoped'));
    expect(codes(container)).toEqual(['CAPTIVE_DEPENDENCY']);
  });

  it('refuses to miss a singleton that is in use already', () => {
    const container = new Container().register(Orders);
    container.resolve(Orders);
    expect(failureOf(() => container.install(interceptWhere(everything, record('a'))))).toMatchObject(
      refusal('Orders'),
    );
  });

  it('refuses a call without a test', () => {
    expect(failureOf(() => interceptWhere(record('a')))).toMatchObject(refusal('takes a test first'));
  });
});
