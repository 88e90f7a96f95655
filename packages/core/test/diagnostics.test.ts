import { readFileSync } from 'node:fs';
import {
  all,
  boundTo,
  Component,
  Container,
  defineDependency,
  forward,
  generic,
  Injectable,
  lazy,
  named,
  OnDestroy,
  optional,
  parameter,
  Resolver,
  token,
  typeArgument,
  value,
} from '@barbican/core';
import './fixtures/circular/author';
import { Review } from './fixtures/circular/book';
import { classes, classNamed, codesOf, fields, thrown, wire } from './fixtures/kit';

/** The exact messages, by name. Jest's snapshots would not do: it reads them with `new Function`, which one run forbids. */
const golden = Object.fromEntries(
  readFileSync(`${__dirname}/fixtures/messages.txt`, 'utf8')
    .split(/^# /m)
    .map((entry) => entry.trim().split(/\n(.*)/s)),
);
const warningOf = (code, ...path) => ({ code, path, message: golden[code] });

const EmailSender = token('EmailSender');
const [SignupController, Newsletter, SmtpSender, Session] = classes('SignupController Newsletter SmtpSender Session');
const smtp = (deps = []) => Component.for(EmailSender).implementedBy(SmtpSender, deps);
const app = (deps, ...more) =>
  new Container().register(wire(SignupController, [Newsletter], 'transient'), wire(Newsletter, deps), more);

/** A class that takes one argument, as a compiler that emitted `type` for it leaves it. */
function emitted(...types) {
  class Templates {
    constructor(_given) {}
  }
  if (types.length > 0) Reflect.defineMetadata('design:paramtypes', types, Templates);
  return app([Templates], Templates);
}

const faults = {
  'a token that nothing provides': () => app([EmailSender]),
  'a token with a remedy of its own': () => app([token('Mailbox', { remedy: 'Install the mail facility.' })]),
  'a base class that takes arguments': () => {
    class Base {
      constructor(_given) {}
    }
    class Templates extends Base {}
    return app([Templates], Templates);
  },
  'a class that nothing provides': () => app([Session]),
  'a namesake token': () => app([EmailSender], Component.for(token('EmailSender')).implementedBy(SmtpSender)),
  'a namesake class': () => app([Session], classNamed('Session')),
  'a near-miss key': () => app([token('EmailSendr')], smtp()),
  'an @Injectable class that is not registered': () => {
    @Injectable()
    class Templates {}
    return app([Templates]);
  },
  'a class that only implements another key': () => app([SmtpSender], smtp()),
  'a near-miss name': () => app([named(EmailSender, 'smpt')], smtp().named('smtp')),
  'an unknown name': () => app([named(EmailSender, 'pigeon')], smtp().named('smtp'), smtp([value(1)]).named('backup')),
  'a name where there are none': () => app([named(EmailSender, 'smtp')], smtp()),
  'a decorator with nothing to decorate': () => app([EmailSender], smtp([EmailSender])),
  "a child's component in its parent": () => app([EmailSender]).createChild().register(smtp()),
  'a field': () => app([Session], wire(Session).with(fields({ sender: EmailSender }))),
  'an argument of a factory': () =>
    app(
      [Session],
      Component.for(Session).usingFactory((_a, _b) => 1, [value(1), EmailSender]),
    ),
  'a dependency of a wrapper': () =>
    app(
      [Session],
      wire(Session).with((model) => (model.wrappers = [{ dependencies: [EmailSender], role: 'interceptor' }])),
    ),
  'an alias': () => app([Session], Component.for(Session).aliasOf(EmailSender)),
  'a compiler that emits no metadata': () => emitted(),
  'a built-in type in metadata': () => emitted(String),
  'a class that was imported as a type': () => emitted(Function),
  'an interface in metadata': () => emitted(Object),
  'an undefined type in metadata': () => emitted(undefined),
  'a circular import': () => app([Review], Review),
  'a missing parameter': () => app([parameter('host', String)]),
  'a misspelt parameter': () => app([EmailSender], smtp([parameter('host')]).dependsOn({ hots: 'secret' })),
  'a parameter of the wrong type': () =>
    app([EmailSender], smtp([parameter('port', Number)]).dependsOn({ port: 'secret' })),
  'a constructor cycle': () => app([EmailSender], smtp([Newsletter])),
  'a field cycle through a transient': () =>
    app([Session], wire(Session, [], 'transient').with(fields({ newsletter: Newsletter }))),
  'a captive scoped component': () =>
    app([EmailSender], smtp([Session]).lifestyle('transient'), wire(Session, [], 'scoped')),
  'a captive choice': () => app([EmailSender], smtp()).addSelector(EmailSender, () => undefined),
  'an unmatched boundTo': () => app([Session], wire(Session, [], boundTo(SignupController))),
  'a whole generic family': () => app([generic('Repo')]),
};

describe('the message of a wiring error, the same from resolve() and diagnose()', () => {
  it.each(Object.keys(faults))('explains %s', (name) => {
    const container = faults[name]();
    const { code, path, message } = thrown(() => container.resolve(SignupController));
    expect(container.diagnose().errors).toEqual([{ code, path, message }]);
    expect(message).toBe(golden[name]);
  });
});

describe('the message of an error that only running shows', () => {
  const failing = () => {
    throw new Error('connection refused\nby the server');
  };
  const chain = Array.from({ length: 1001 }, (_, index) => classNamed(`Level${index}`));
  it.each([
    ['no scope', () => app([], wire(Session, [], 'scoped')).resolve(Session)],
    [
      'a value that no scope provided',
      () => app([], Component.for(Session).suppliedByScope()).createScope().resolve(Session),
    ],
    [
      'an async factory',
      () => app([Session], Component.for(Session).usingAsyncFactory(failing)).resolve(SignupController),
    ],
    ['a failing factory', () => app([Session], Component.for(Session).usingFactory(failing)).resolve(SignupController)],
    ['an argument for a singleton', () => app([]).resolve(Newsletter, { host: 'secret' })],
    ['an argument that nothing takes', () => app([]).resolve(SignupController, { host: 'secret' })],
    ['a key at the root', () => new Container().resolve(EmailSender)],
    [
      'a lazy cycle',
      () =>
        app(
          [Session],
          Component.for(Session).usingFactory((get) => get(), [lazy(Newsletter)]),
        ).resolve(Newsletter),
    ],
    [
      'a graph that is too deep',
      () =>
        new Container()
          .register(chain.map((type, index) => wire(type, chain.slice(index + 1, index + 2))))
          .resolve(chain[0]),
    ],
    ['a duplicate name', () => app([], smtp().named('smtp'), smtp().named('smtp'))],
    ['a misspelt lifestyle', () => smtp().lifestyle('singelton')],
    ['an undefined dependency', () => smtp([undefined])],
    [
      'a failing disposer',
      () => {
        using container = app([], smtp().onDestroy(failing));
        container.resolve(EmailSender);
      },
    ],
    ['several errors at once', () => app([EmailSender, parameter('host')]).verify()],
  ])('explains %s', (name, act) => {
    expect(thrown(act).message).toBe(golden[name]);
  });
});

it('finds every fault once, and constructs nothing', () => {
  const log = [];
  const [A, B, C, D] = classes('A B C D', log);
  const container = new Container().register(
    wire(A, [B, C]),
    wire(B, [D]),
    wire(C, [D, parameter('n')]),
    wire(D, [EmailSender, Session]),
  );
  const error = thrown(() => container.verify());
  expect(error).toMatchObject({ code: 'VERIFICATION_FAILED', name: 'BarbicanError' });
  expect(error.errors.map(({ path }) => path.join())).toEqual(['A,C', 'A,B,D,EmailSender', 'A,B,D,Session']);
  container.describe();
  expect(log).toEqual([]);
});

describe('warnings', () => {
  const [Socket] = classes('Socket', []);
  const warnings = (...registrations) => new Container().register(registrations).diagnose().warnings;

  it('point out a disposable transient that only the root would own', () => {
    class Hooked {
      @OnDestroy() close() {}
    }
    const loose = warnings(
      wire(Socket, [], 'transient'),
      wire(Hooked, [], 'transient'),
      smtp()
        .lifestyle('transient')
        .onDestroy(() => {}),
    );
    expect(codesOf(loose)).toEqual(Array(3).fill('ROOT_OWNED_TRANSIENT'));
    expect(loose[0]).toEqual(warningOf('ROOT_OWNED_TRANSIENT', 'Socket'));
    expect(warnings(wire(Socket, [], 'transient'), wire(Newsletter, [lazy(Socket)]))).toEqual([]);
    expect(warnings(wire(Socket, [Session], 'transient'), wire(Session, [], 'scoped'))).toEqual([]);
    expect(warnings(wire(Socket, [], 'transient').externallyOwned(), wire(Session, [], 'transient'))).toEqual([]);
  });

  it('point out one class that is two singletons, unless they are set up differently', () => {
    expect(warnings(smtp(), SmtpSender)).toEqual([warningOf('DUPLICATE_SINGLETON', 'SmtpSender')]);
    const at = (host) => smtp([parameter('host')]).dependsOn({ host });
    expect([warnings(at('a'), at('a')).length, warnings(at('a'), at('b')).length]).toEqual([1, 0]);
  });

  it('point out an override that has no effect', () => {
    const overridden = (...deps) => warnings(wire(Newsletter, deps).dependsOn(EmailSender, value(1)));
    expect([overridden(all(EmailSender)), overridden(lazy(EmailSender)), overridden(Resolver)].map(codesOf)).toEqual([
      ['UNUSED_OVERRIDE'],
      [],
      [],
    ]);
  });

  it('point out a parameter or a hook that has no effect', () => {
    const unused = smtp([optional(parameter('port'))]).dependsOn({ prot: 25 });
    expect(
      warnings(
        unused,
        Component.for(Socket)
          .instance(1)
          .onDestroy(() => {}),
      ),
    ).toEqual([warningOf('UNUSED_PARAMETER', 'SmtpSender'), warningOf('UNUSED_HOOK', 'Socket')]);
  });
});

describe('describe', () => {
  function described() {
    const Repo = generic('Repo');
    const factory = defineDependency({
      name: 'factoryOf(Session)',
      targets: [{ dependency: Session, captive: false }],
      create: () => 1,
    });
    const parent = new Container().register(
      smtp([parameter('password')])
        .named('smtp')
        .dependsOn({ password: 'secret' }),
    );
    return parent
      .createChild()
      .register(
        Component.for(EmailSender)
          .usingFactory((_) => 1, [EmailSender])
          .asDefault(),
        wire(Newsletter, [
          all(EmailSender),
          lazy(named(EmailSender, 'smtp')),
          value('secret'),
          forward(() => Repo(Session)),
          factory,
          Resolver,
        ]).with(fields({ missing: token('Missing') })),
        Component.for(Repo).implementedBy(classNamed('SqlRepo'), [typeArgument(0)]),
        Component.for(Session).suppliedByScope(),
      )
      .addSelector(Session, () => undefined)
      .describe();
  }

  it('gives version 1 of the format, as plain data and without values', () => {
    const text = readFileSync(`${__dirname}/fixtures/description-v1.json`, 'utf8');
    expect(described()).toEqual(JSON.parse(text));
    expect(text).not.toContain('secret');
  });
});
