import {
  all,
  Component,
  Container,
  defineDependency,
  forward,
  lazy,
  named,
  optional,
  parameter,
  Resolver,
  value,
} from '@barbican/core';
import { classes, codesOf, ends, fail, fields, thrown, tokens, wire } from './fixtures/kit';

const [Thing, Missing] = tokens('Thing Missing');
const [User, Inner] = classes('User Inner');
const argsOf = (deps, ...more) => new Container().register(wire(User, deps), ...more).resolve(User).args;

describe('values', () => {
  const thenable = { then: () => {} };
  it.each([[null], [0], [-0], [''], [false], [undefined], [NaN], [thenable], [Promise.resolve(1)]])(
    'injects %p as it is',
    async (given) => {
      for (const lifestyle of ['singleton', 'transient', 'scoped']) {
        const create = jest.fn(() => given);
        const scope = new Container()
          .register(
            Component.for(Thing).usingFactory(create).lifestyle(lifestyle),
            Component.for(Inner).instance(given),
            wire(User, [Thing, Thing, Inner, value(given), value(0)], 'transient'),
          )
          .createScope();
        for (const { args } of [scope.resolve(User), await scope.resolveAsync(User)]) {
          [given, given, given, given, 0].forEach((expected, index) => expect(args[index]).toBe(expected));
        }
        expect(create).toHaveBeenCalledTimes(lifestyle === 'transient' ? 4 : 1);
      }
    },
  );

  it('injects a strict proxy, which throws on names that it does not have', () => {
    const strict = () =>
      new Proxy(
        {},
        {
          get: (_, name) => {
            throw new Error(`no ${String(name)}`);
          },
        },
      );
    const args = argsOf(
      [Thing, Inner],
      Component.for(Thing).usingFactory(strict),
      Component.for(Inner).instance(strict()),
    );
    expect(args.length).toBe(2);
  });

  it.each([0, 1, 2, 3, 4, 5, 9])('passes %i arguments to a constructor and to a factory', (count) => {
    const numbers = [...Array(count).keys()];
    const container = new Container().register(
      wire(User, numbers.map(value), 'transient'),
      Component.for(Thing)
        .usingFactory((...args) => args, numbers.map(value))
        .lifestyle('transient'),
    );
    expect([container.resolve(User).args, container.resolve(Thing)]).toEqual([numbers, numbers]);
  });

  it('does not look for a disposer on a strict proxy at the end either', async () => {
    const strict = new Proxy({}, { get: fail('unknown name') });
    const container = new Container().register(Component.for(Thing).usingFactory(() => strict));
    container.resolve(Thing);
    await expect(container.dispose()).resolves.toBeUndefined();
  });
});

describe('optional', () => {
  it('gives undefined when nothing provides it', () => {
    const deps = [Missing, named(Thing, 'x'), lazy(Missing), parameter('x', Number), forward(() => Missing)].map(
      optional,
    );
    expect(argsOf(deps, Component.for(Thing).instance(1))).toEqual(deps.map(() => undefined));
  });

  it('leaves a field its initial value', () => {
    class Page {
      absent = 'initial';
      present = 'initial';
      plain = 'initial';
    }
    const container = new Container().register(
      wire(Page).with(fields({ absent: optional(Missing), present: optional(Thing), plain: value(undefined) })),
      Component.for(Thing).instance(null),
    );
    expect({ ...container.resolve(Page) }).toEqual({ absent: 'initial', present: null, plain: undefined });
  });

  it('still fails for a provider that is broken', () => {
    expect(thrown(() => argsOf([optional(Inner)], wire(Inner, [Missing]))).path).toEqual(['User', 'Inner', 'Missing']);
  });
});

describe('lazy', () => {
  it('resolves at the first call, once, in the scope of its consumer', () => {
    const log = [];
    const [Session, Step] = classes('Session Step', log);
    const container = new Container().register(
      wire(Session, [], 'scoped'),
      wire(Step, [Session], 'transient'),
      wire(User, [lazy(Step)], 'transient'),
    );
    const scope = container.createScope();
    const [step] = scope.resolve(User).args;
    expect(log).toEqual([]);
    expect(step()).toBe(step());
    expect(step().args[0]).toBe(scope.resolve(Session));
  });

  it('is verified, fails only when called, and sees a late registration', () => {
    const container = new Container().register(wire(User, [lazy(Thing)]));
    expect(codesOf(container.diagnose().errors)).toEqual(['NOT_REGISTERED']);
    const [thing] = container.resolve(User).args;
    expect(thrown(thing).code).toBe('NOT_REGISTERED');
    container.register(Component.for(Thing).instance(1));
    expect(thing()).toBe(1);
  });

  it('works at the root', () => {
    expect(new Container().register(Component.for(Thing).instance(1)).resolve(lazy(all(Thing)))()).toEqual([1]);
  });
});

describe('parameters', () => {
  const converted = (type, given) =>
    new Container().register(wire(User, [parameter('p', type)]).dependsOn({ p: given })).resolve(User).args[0];
  const schema = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });

  it.each([
    [Number, '25', 25],
    [Number, '-1.5e3', -1500],
    [Number, '.5', 0.5],
    [Number, 7, 7],
    [Boolean, 'false', false],
    [Boolean, 'true', true],
    [Boolean, true, true],
    [String, '', ''],
    [String, 'true', 'true'],
    [String, '25', '25'],
    [undefined, '25', '25'],
    [schema((text) => ({ value: text.split(',') })), 'a,b', ['a', 'b']],
  ])('converts with %p: %p', (type, given, expected) => {
    expect(converted(type, given)).toEqual(expected);
  });

  it.each([
    [Number, 'abc'],
    [Number, ''],
    [Number, ' 1'],
    [Number, '1 '],
    [Number, '0x10'],
    [Number, '1e999'],
    [Number, NaN],
    [Number, null],
    [Boolean, 'yes'],
    [Boolean, 1],
    [String, 25],
    [String, undefined],
    [schema(() => JSON.parse('{')), 1],
    [schema(() => Promise.reject(new Error('unseen'))), 1],
  ])('refuses with %p: %p', (type, given) => {
    expect(thrown(() => converted(type, given)).code).toBe('INVALID_PARAMETER');
  });

  it('never prints a value, even where a schema does', () => {
    const talkative = schema((given) => ({
      issues: [{ message: `got ${given}`, path: ['db', { key: 'port' }] }, { message: given }],
    }));
    for (const type of [Number, talkative])
      expect(thrown(() => converted(type, 'hunter2')).message).not.toContain('hunter2');
    expect(thrown(() => converted(talkative, 'x')).message).toContain('at db.port.');
  });

  it('takes arguments, then contributors, then dependsOn, then resolvers', () => {
    const names = ['a', 'b', 'c', 'd'];
    const container = new Container()
      .addResolver((dependency) => (dependency.kind === 'parameter' ? value('resolver') : undefined))
      .contribute((model) => ['a', 'b'].forEach((name) => model.setParameter(name, 'contributor')))
      .register(
        wire(
          User,
          names.map((name) => parameter(name, String)),
          'transient',
        ).dependsOn({ a: 'code', b: 'code', c: 'code' }),
      );
    expect(container.resolve(User, { a: 'argument' }).args).toEqual(['argument', 'contributor', 'code', 'resolver']);
    expect(container.resolve(User, { a: undefined }).args[0]).toBe('contributor');
    expect(container.resolve(User).args[0]).toBe('contributor');
  });

  it('gives arguments to the root alone, through an alias too, and converts them', () => {
    const container = new Container().register(
      wire(User, [parameter('n', Number), Inner], 'transient'),
      wire(Inner, [parameter('n', Number)], 'transient').dependsOn({ n: 1 }),
      Component.for(Thing).aliasOf(User),
    );
    for (const root of [User, Thing]) expect(container.resolve(root, { n: '2' }).args).toEqual([2, { args: [1] }]);
    expect(thrown(() => container.resolve(User, { n: 'x' })).code).toBe('INVALID_PARAMETER');
    expect(thrown(() => container.resolve(Thing))).toMatchObject({
      code: 'MISSING_PARAMETER',
      path: ['Thing', 'User'],
    });
    container.verify();
  });

  it('gives arguments to each item of a list at the root', () => {
    const item = (deps) =>
      Component.for(Thing)
        .usingFactory((...args) => args, deps)
        .lifestyle('transient');
    expect(new Container().register(item([parameter('n')]), item([])).resolve(all(Thing), { n: 1 })).toEqual([[1], []]);
  });

  it('converts what a resolver answers with a component, and a parameter at the root', () => {
    const container = new Container()
      .register(Component.for(Thing).instance('25'))
      .addResolver((d) => (d.kind === 'parameter' ? Thing : undefined));
    expect(container.resolve(parameter('port', Number))).toBe(25);
    expect(container.resolve(parameter('port', Number), { port: '80' })).toBe(80);
    expect(thrown(() => new Container().resolve(parameter('port'))).code).toBe('MISSING_PARAMETER');
  });

  it('keeps the default of an optional parameter that is given undefined', () => {
    const container = new Container().register(
      wire(User, [optional(parameter('n', Number))]).dependsOn({ n: undefined }),
    );
    expect(container.resolve(User).args).toEqual([undefined]);
  });

  it('reads only own arguments', () => {
    const container = new Container().register(
      wire(User, [parameter('toString')], 'transient').dependsOn({ toString: 1 }),
    );
    expect(container.resolve(User, {}).args).toEqual([1]);
  });

  it('refuses an argument that would be lost, before and after the singleton exists', () => {
    const container = new Container().register(
      wire(User, [parameter('n')]).dependsOn({ n: 1 }),
      wire(Inner, [], 'transient'),
    );
    expect(thrown(() => container.resolve(User, { n: 2 })).code).toBe('INVALID_PARAMETER');
    container.resolve(User);
    expect(thrown(() => container.resolve(User, { n: 2 })).code).toBe('INVALID_PARAMETER');
    expect(thrown(() => container.resolve(Inner, { n: 2 })).code).toBe('INVALID_PARAMETER');
    for (const args of [null, 1, [1]])
      expect(thrown(() => container.resolve(Inner, args)).code).toBe('INVALID_PARAMETER');
  });

  it('allows an open parameter only on a transient that no component injects', () => {
    const errors = (...registrations) => codesOf(new Container().register(registrations).diagnose().errors);
    const open = (lifestyle) => wire(Inner, [parameter('n')], lifestyle);
    expect(errors(open('transient'))).toEqual([]);
    expect(errors(open('scoped'))).toEqual(['MISSING_PARAMETER']);
    expect(errors(open('transient'), wire(User, [Inner]))).toEqual(['MISSING_PARAMETER']);
    expect(errors(open('transient'), wire(User, [lazy(Inner)]))).toEqual(['MISSING_PARAMETER']);
    expect(errors(wire(User, [lazy(parameter('n'))], 'transient'))).toEqual(['MISSING_PARAMETER']);
  });

  it('gives an optional parameter its value, and passes over undefined from any source', () => {
    const port = (given, answer) =>
      new Container()
        .register(wire(User, [optional(parameter('port', Number))]).dependsOn(given))
        .addResolver((dependency) => (dependency.kind === 'parameter' ? value(answer) : undefined))
        .resolve(User).args[0];
    expect(port({ port: '25' }, '587')).toBe(25);
    expect(port({ port: undefined }, '587')).toBe(587);
    expect(port({}, undefined)).toBeUndefined();
  });

  it('accepts arguments where there turns out to be nothing to build', () => {
    expect(new Container().resolve(all(Missing), { title: 'x' })).toEqual([]);
    expect(new Container().resolve(optional(Missing), { title: 'x' })).toBeUndefined();
  });
});

describe('Resolver', () => {
  it('resolves in the scope of its consumer, which owns the products', async () => {
    const log = [];
    const [Host, Product, Session] = classes('Host Product Session', log);
    const scope = new Container()
      .register(wire(Host, [Resolver], 'transient'), wire(Product, [], 'transient'), wire(Session, [], 'scoped'))
      .createScope();
    const host = scope.resolve(Host);
    const [resolver] = host.args;
    expect(resolver.resolve(Session)).toBe(scope.resolve(Session));
    await resolver.release(await resolver.resolveAsync(Product));
    await resolver.release(scope.resolve(Product));
    resolver.resolveAll(Product);
    expect(ends(log)).toEqual(['Product']);
    await scope.release(host);
    expect(ends(log)).toEqual(['Product', 'Host', 'Product']);
    expect(thrown(() => resolver.resolve(Product)).code).toBe('DISPOSED');
    expect(scope.has(Resolver)).toBe(true);
  });

  it('gives a singleton the container, even if a scope asked for it first', () => {
    const scope = new Container().register(wire(User, [Resolver]), wire(Inner, [], 'scoped')).createScope();
    expect(thrown(() => scope.resolve(User).args[0].resolve(Inner)).code).toBe('NO_SCOPE');
  });
});

describe('defineDependency', () => {
  const factory = (key, target = {}) =>
    defineDependency({
      targets: [{ dependency: key, ...target }],
      create: (resolver) => (args) => resolver.resolve(key, args),
    });
  const errors = (...registrations) => codesOf(new Container().register(registrations).diagnose().errors);
  const form = (lifestyle = 'transient') => wire(Inner, [parameter('title')], lifestyle);

  it('creates its value with a resolver', () => {
    expect(argsOf([factory(Inner, { parameters: ['title'] })], form())[0]({ title: 'x' }).args).toEqual(['x']);
  });

  it('has its targets and their parameters verified', () => {
    const user = (...parameters) => wire(User, [factory(Inner, { parameters })]);
    expect(errors(user('title'), form())).toEqual([]);
    expect(errors(wire(User, [defineDependency({ targets: [Missing], create: () => 1 })]))).toEqual(['NOT_REGISTERED']);
    expect(errors(user('titel'), form())).toEqual(['MISSING_PARAMETER']);
    expect(errors(user('title', 'size'), form())).toEqual(['INVALID_PARAMETER']);
    expect(errors(user('title'), form('singleton').dependsOn({ title: 'x' }))).toEqual(['INVALID_PARAMETER']);
  });

  it('says whether the cycle and captive rules apply', () => {
    expect(errors(wire(User, [factory(User)], 'transient'))).toEqual([]);
    expect(errors(wire(User, [factory(User, { cycles: true })], 'transient'))).toEqual(['CYCLE']);
    expect(errors(wire(User, [factory(Inner)]), wire(Inner, [], 'scoped'))).toEqual(['CAPTIVE_DEPENDENCY']);
    expect(errors(wire(User, [factory(Inner, { captive: false })]), wire(Inner, [], 'scoped'))).toEqual([]);
  });

  it('can be optional, and can have an optional target', () => {
    const [create, later] = argsOf([factory(optional(Missing)), lazy(optional(Missing))]);
    expect([create(), later()]).toEqual([undefined, undefined]);
    expect(argsOf([optional(factory(Missing))])).toEqual([undefined]);
  });

  it('may not pass an argument to a target that has no parameters', () => {
    expect(errors(wire(User, [factory(Inner, { parameters: ['title'] })]), wire(Inner, [], 'transient'))).toEqual([
      'INVALID_PARAMETER',
    ]);
  });

  it('does not leave a parameter that it supplies open on its consumer', () => {
    const [create] = argsOf([factory(parameter('size', Number), { parameters: ['size'] })]);
    expect(create({ size: '3' })).toBe(3);
  });

  it('spares the consumers of its consumer the captive rule too', () => {
    const middle = Component.for(Thing)
      .implementedBy(User, [factory(Inner, { captive: false })])
      .lifestyle('transient');
    expect(errors(wire(User, [Thing]), middle, wire(Inner, [], 'scoped'))).toEqual([]);
  });
});
