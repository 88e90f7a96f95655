import {
  all,
  autoRegister,
  Classes,
  Component,
  Container,
  exactly,
  forward,
  generic,
  Injectable,
  lazy,
  named,
  optional,
  token,
  typeArgument,
} from '@barbican/core';
import { classes, classNamed, codesOf, fields, thrown, tokens, wire } from './fixtures/kit';

const Sender = token('Sender');
const sender = (text) => Component.for(Sender).instance(text);
const decorator = (text) => Component.for(Sender).usingFactory((inner) => `${text}(${inner})`, [Sender]);
const composite = () => Component.for(Sender).usingFactory((each) => `[${each}]`, [all(Sender)]);

describe('precedence', () => {
  it('lets the first registered win', () => {
    expect(new Container().register(sender('a'), sender('b')).resolve(Sender)).toBe('a');
  });

  it('puts the last default first and fallbacks last', () => {
    const container = new Container().register(
      sender('f1').asFallback(),
      sender('a'),
      sender('d1').asDefault(),
      sender('f2').asFallback(),
      sender('d2').asDefault(),
      sender('b'),
    );
    expect(container.resolveAll(Sender)).toEqual(['d2', 'd1', 'a', 'b', 'f1', 'f2']);
    expect(container.resolve(Sender)).toBe('d2');
  });

  it('gives a new array each time, and an empty one for a key that nothing provides', () => {
    const container = new Container().register(sender('a'));
    for (let call = 0; call < 3; call++) expect(container.resolveAll(Sender).splice(0)).toEqual(['a']);
    expect(container.resolve(all(token('Other')))).toEqual([]);
  });

  it('tells keys apart by identity, not by name', () => {
    const container = new Container().register(sender('a'));
    expect(container.has(Sender)).toBe(true);
    expect(container.has(token('Sender'))).toBe(false);
  });
});

describe('names', () => {
  it('finds a component by name, which is unique only within its service', () => {
    const Other = token('Other');
    const container = new Container().register(
      sender('a'),
      sender('b').named('x'),
      Component.for(Other).instance('c').named('x'),
    );
    expect([container.resolve(named(Sender, 'x')), container.resolve(named(Other, 'x'))]).toEqual(['b', 'c']);
    expect(thrown(() => container.register(sender('d').named('x'))).code).toBe('DUPLICATE_NAME');
    expect(container.resolve(named(Sender, 'x'))).toBe('b');
  });

  it('registers all of a call or none of it', () => {
    const [A] = classes('A');
    const container = new Container();
    const heard = jest.fn();
    container.on('registered', heard);
    thrown(() => container.register(A, [sender('a').named('x'), sender('b').named('x')]));
    expect([container.has(A), container.has(Sender), container.components()]).toEqual([false, false, []]);
    expect(heard).not.toHaveBeenCalled();
    expect(container.register(sender('c').named('x')).resolve(Sender)).toBe('c');
  });
});

describe('services', () => {
  it('gives one instance for all the keys of a component', () => {
    const [Reader, Writer] = tokens('Reader Writer');
    const container = new Container().register(Component.for(Reader, Writer).implementedBy(classNamed('Store')));
    expect(container.resolve(Reader)).toBe(container.resolve(Writer));
  });

  it('lets a class answer to its own key and to what it provides, unless it only implements another key', () => {
    @Injectable({ provides: Sender, name: 'smtp' })
    class Smtp {}
    const Other = token('Other');
    const container = new Container().register(Component.for(Smtp));
    expect(container.resolve(named(Sender, 'smtp'))).toBe(container.resolve(Smtp));
    const hidden = new Container().register(Component.for(Other).implementedBy(Smtp));
    expect([hidden.has(Other), hidden.has(Smtp), hidden.has(Sender)]).toEqual([true, false, false]);
  });

  it('lets a registration override its class', () => {
    @Injectable({ name: 'old', lifestyle: 'transient' })
    class Thing {}
    const container = new Container().register(Component.for(Thing).named('new').lifestyle('singleton'));
    expect(container.resolve(named(Thing, 'new'))).toBe(container.resolve(Thing));
  });

  it('follows an alias, with the lifestyle and the arguments of its target', () => {
    const [One, Many] = classes('One Many');
    const [ToOne, ToMany] = tokens('ToOne ToMany');
    const container = new Container().register(
      One,
      wire(Many, [], 'transient'),
      Component.for(ToOne).aliasOf(One),
      Component.for(ToMany).aliasOf(Many),
    );
    expect(container.resolve(ToOne)).toBe(container.resolve(One));
    expect(container.resolve(ToMany)).not.toBe(container.resolve(ToMany));
  });

  it('overrides one service for one consumer', () => {
    const [A, B] = classes('A B');
    const container = new Container().register(
      sender('first'),
      sender('second').named('second'),
      wire(A, [Sender, lazy(Sender)]).dependsOn(Sender, named(Sender, 'second')),
      wire(B, [Sender]),
    );
    const [direct, later] = container.resolve(A).args;
    expect([direct, later(), container.resolve(B).args[0]]).toEqual(['second', 'second', 'first']);
  });

  it('takes a snapshot of a registration', () => {
    const registration = sender('a').named('one');
    const container = new Container().register(registration);
    container.register(registration.named('two'));
    expect(container.components(Sender).map(({ name }) => name)).toEqual(['one', 'two']);
  });
});

describe('decorators and composites', () => {
  it('chains components that need their own service, outer to inner', () => {
    const container = new Container().register(decorator('log'), decorator('retry'), sender('smtp'), sender('sms'));
    expect(container.resolve(Sender)).toBe('log(retry(smtp))');
    expect(container.resolveAll(Sender)).toEqual(['log(retry(smtp))', 'sms']);
  });

  it('gives a composite neither itself nor its own decorators', () => {
    const container = new Container().register(
      decorator('log'),
      composite(),
      decorator('retry'),
      sender('smtp'),
      sender('sms'),
    );
    expect(container.resolve(Sender)).toBe('log([retry(smtp),sms])');
  });

  it('lets a decorator stand in for the component that its override names', () => {
    const container = new Container().register(
      decorator('log').dependsOn(Sender, named(Sender, 'sms')),
      sender('smtp'),
      sender('sms').named('sms'),
    );
    expect(container.resolveAll(Sender)).toEqual(['log(sms)', 'smtp']);
  });

  it('lets a decorator stand in for a component that its override finds late, or by class', () => {
    const [Sms] = classes('Sms');
    for (const target of [() => Sms, (container) => exactly(container.components(Sms)[0])]) {
      const container = new Container();
      container.register(
        decorator('log').dependsOn(
          Sender,
          forward(() => target(container)),
        ),
        sender('smtp'),
        Component.for(Sms, Sender),
      );
      expect(container.resolveAll(Sender)).toEqual(['log([object Object])', 'smtp']);
    }
  });

  it('decorates through a field, and lets the last of a chain do without a next', () => {
    const Link = classNamed('Link');
    const link = () =>
      Component.for(Sender)
        .implementedBy(Link)
        .with(fields({ next: optional(Sender) }));
    const [head, ...rest] = new Container().register(link(), link()).resolveAll(Sender);
    expect([head.next instanceof Link, head.next.next, rest]).toEqual([true, undefined, []]);
  });
});

describe('replace', () => {
  it('takes the place of all components of the service, and keeps its decorators', () => {
    const container = new Container().register(decorator('log'), sender('smtp'), sender('sms')).replace(sender('fake'));
    expect(container.resolveAll(Sender)).toEqual(['log(fake)']);
  });

  it('takes the place, and the precedence, of the one with its name', () => {
    const container = new Container().register(
      sender('a'),
      sender('b').named('b').asDefault(),
      sender('c').named('c'),
      sender('d'),
    );
    container.replace(sender('B').named('b')).replace(sender('C').named('c')).register(sender('e'));
    expect(container.resolveAll(Sender)).toEqual(['B', 'a', 'C', 'd', 'e']);
  });

  it('replaces the whole service with a class whose decorator gives it a new name', () => {
    @Injectable({ provides: Sender, name: 'fake' })
    class Fake {}
    expect(new Container().register(sender('smtp')).replace(Fake).resolveAll(Sender)).toEqual([expect.any(Fake)]);
  });

  it('does not take a component that refers to itself for a decorator', () => {
    const container = new Container().register(
      decorator('log'),
      Component.for(Sender).usingFactory((_) => 'real', [lazy(Sender)]),
    );
    expect(container.replace(sender('fake')).resolve(Sender)).toBe('log(fake)');
    expect(new Container().register(decorator('log')).replace(sender('fake')).resolve(Sender)).toBe('log(fake)');
  });

  it("hides a parent's components from a child, and keeps their decorators", () => {
    const parent = new Container().register(decorator('log'), sender('smtp').named('smtp'));
    const child = parent
      .createChild()
      .register(decorator('own'), sender('sms'))
      .replace(sender('first'))
      .replace(sender('fake'));
    expect([child.resolveAll(Sender), child.resolve(optional(named(Sender, 'smtp')))]).toEqual([
      ['own(log(fake))'],
      undefined,
    ]);
    expect(parent.resolveAll(Sender)).toEqual(['log(smtp)']);
  });

  it('refuses a name that is not there to replace', () => {
    const replace = (old) => thrown(() => new Container().register(old).replace(sender('fake').named('smpt'))).message;
    expect(replace(sender('real').named('smtp'))).toContain('Did you mean "smtp"?');
    expect(replace(sender('real'))).toContain('Leave the name out');
    expect(new Container().replace(sender('fake').named('smtp')).resolve(Sender)).toBe('fake');
  });

  it('leaves the old component to its other services', () => {
    const Other = token('Other');
    const container = new Container().register(Component.for(Sender, Other).instance('old')).replace(sender('new'));
    expect([container.resolve(Sender), container.resolve(Other)]).toEqual(['new', 'old']);
  });

  it('refuses a singleton that has been resolved, and then changes nothing', () => {
    const Other = token('Other');
    const container = new Container().register(Component.for(Other).instance('other').named('o'), sender('a'));
    container.resolve(Sender);
    const error = thrown(() => container.replace(Component.for(Other, Sender).instance('new')));
    expect(error.code).toBe('INVALID_REGISTRATION');
    expect([container.resolveAll(Sender), container.resolve(named(Other, 'o'))]).toEqual([['a'], 'other']);
  });

  it('reaches the consumers of a transient that has been resolved', () => {
    const [Old, New, User] = classes('Old New User');
    const container = new Container().register(
      Component.for(Sender).implementedBy(Old).lifestyle('transient'),
      wire(User, [Sender], 'transient'),
    );
    container.resolve(User);
    expect(container.replace(Component.for(Sender).implementedBy(New)).resolve(User).args[0]).toBeInstanceOf(New);
  });
});

describe('registering after resolving', () => {
  it('shows a late component to later resolves, however deep its consumer is', () => {
    const [Top, Middle] = classes('Top Middle');
    const container = new Container().register(
      wire(Top, [Middle], 'transient'),
      wire(Middle, [all(Sender), optional(Sender)], 'transient'),
    );
    expect(container.resolve(Top).args[0].args).toEqual([[], undefined]);
    container.register(sender('a'));
    expect(container.resolve(Top).args[0].args).toEqual([['a'], 'a']);
    container.register(sender('b').asDefault());
    expect(container.resolve(Top).args[0].args).toEqual([['b', 'a'], 'b']);
  });

  it('does not remember a failure', () => {
    const [User] = classes('User');
    const container = new Container().register(wire(User, [Sender]));
    thrown(() => container.resolve(User));
    expect(container.register(sender('a')).resolve(User).args).toEqual(['a']);
  });

  it('lets a late plugin depend on the built singleton that lists plugins, whatever its lifestyle', () => {
    const [Host, Plugin] = classes('Host Plugin');
    const container = new Container().register(wire(Host, [all(Plugin)]));
    const host = container.resolve(Host);
    expect(
      container
        .register(wire(Plugin, [Host], 'scoped'))
        .createScope()
        .resolve(Plugin).args,
    ).toEqual([host]);
    container.verify();
  });

  it('keeps a built singleton usable when a broken plugin joins what it was built from', () => {
    const [Host, Plugin] = classes('Host Plugin');
    const container = new Container().register(wire(Host, [all(Sender)]));
    const host = container.resolve(Host);
    container.register(Component.for(Sender).implementedBy(Plugin, [token('Missing')]));
    expect(container.resolve(Host)).toBe(host);
    expect(codesOf(container.diagnose().errors)).toEqual(['NOT_REGISTERED']);
  });
});

describe('conventions', () => {
  abstract class Handler {}
  class Ping extends Handler {}
  class Pong extends Handler {}
  class Other {}
  const module = { Handler, Ping, Pong, Again: Ping, Other, version: 1, plain: function () {}, Sender };

  it('selects the classes of a module, each once', () => {
    const container = new Container().register(Classes.from(module, Other));
    expect(container.components().map(({ label }) => label)).toEqual(['Handler', 'Ping', 'Pong', 'Other']);
  });

  it('filters them, and gives them services and settings', () => {
    const selection = Classes.from(module)
      .basedOn(Handler)
      .where((type) => type !== Pong)
      .withServices(Sender)
      .configure((registration, type) => registration.lifestyle('transient').named(type.name));
    const container = new Container().register(selection);
    expect(container.components()).toMatchObject([
      { name: 'Ping', lifestyle: 'transient', services: [Ping, Handler, Sender] },
    ]);
  });

  it('registers nothing implicitly, until autoRegister() is installed', () => {
    @Injectable()
    class Clock {}
    @Injectable()
    class User {
      constructor(public clock: Clock) {}
    }
    const container = new Container();
    expect(thrown(() => container.resolve(User)).code).toBe('NOT_REGISTERED');
    expect(container.install(autoRegister()).resolve(User).clock).toBe(container.resolve(Clock));
    expect(thrown(() => container.resolve(Other)).code).toBe('NOT_REGISTERED');
    expect(thrown(() => container.resolve(named(Clock, 'x'))).code).toBe('NOT_REGISTERED');
    expect(container.components()).toHaveLength(2);
  });
});

describe('installers', () => {
  it('runs functions and objects, in order', () => {
    const object = {
      text: 'b',
      install(container) {
        container.register(sender(this.text));
      },
    };
    expect(new Container().install((c) => c.register(sender('a')), [object]).resolveAll(Sender)).toEqual(['a', 'b']);
  });

  it.each([
    ['an async function', async (container) => container.register(sender('a'))],
    [
      'a function that returns a promise',
      (container) => (container.register(sender('a')), Promise.reject(new Error('unseen'))),
    ],
    ['a promise', Promise.resolve(() => {})],
  ])('refuses %s', (_, installer) => {
    const container = new Container();
    expect(thrown(() => container.install(installer)).code).toBe('INVALID_REGISTRATION');
    expect(container.has(Sender)).toBe(false);
  });

  it('takes back all that a failing installer did', async () => {
    const [Thing] = classes('Thing');
    const container = new Container().register(Thing, sender('a'));
    const hook = jest.fn();
    const broken = (c) => {
      c.replace(sender('b')).contribute((model) => (model.lifestyle = 'transient'));
      c.addResolver(() => Thing)
        .addCheck(() => [{ code: 'X', path: [], message: '' }])
        .beforeDispose(hook);
      throw new Error('broken');
    };
    expect(() => container.install(broken)).toThrow('broken');
    expect(container.resolve(Thing)).toBe(container.resolve(Thing));
    expect(container.resolve(Sender)).toBe('a');
    container.verify();
    await container.dispose();
    expect(hook).not.toHaveBeenCalled();
  });
});

describe('open generics', () => {
  const Repo = generic('Repo');
  const [User, Order, SqlRepo, CachedRepo, UserRepo, Db] = classes('User Order SqlRepo CachedRepo UserRepo Db');
  const sql = () => Component.for(Repo).implementedBy(SqlRepo, [typeArgument(0), Db]);

  it('gives the same token for the same arguments', () => {
    expect(Repo(User)).toBe(Repo(User));
    expect(new Set([Repo(User), Repo(Order), Repo(User, Order), Repo('User')]).size).toBe(4);
    expect(Repo(User, 'x').name).toBe('Repo(User, x)');
  });

  it('serves each member with a singleton of its own', () => {
    const container = new Container().register(sql(), Db);
    expect(container.resolve(Repo(User))).toBe(container.resolve(Repo(User)));
    expect(container.resolve(Repo(Order)).args).toEqual([Order, container.resolve(Db)]);
    expect(container.components().map(({ label }) => label)).toEqual(['Db', 'SqlRepo(User)', 'SqlRepo(Order)']);
  });

  it('prefers a closed registration, and wraps both kinds in an open decorator', () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(CachedRepo, [Repo]),
      sql().named('sql'),
      Component.for(Repo(User)).implementedBy(UserRepo),
      Db,
    );
    expect(container.resolve(Repo(User)).args).toEqual([expect.any(UserRepo)]);
    expect(container.resolve(Repo(Order)).args[0]).toBe(container.resolve(named(Repo(Order), 'sql')));
    expect(container.resolveAll(Repo(User))).toEqual([expect.any(CachedRepo), expect.any(SqlRepo)]);
    container.verify();
  });

  it('provides nothing with only a decorator, and is not spoilt by a member that failed', async () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(CachedRepo, [Repo]),
      Component.for(Repo(User)).instance(1),
    );
    expect([container.has(Repo(User)), container.has(Repo(Order)), container.resolveAll(Repo(Order))]).toEqual([
      true,
      false,
      [],
    ]);
    container.register(Component.for(Repo).implementedBy(SqlRepo, [typeArgument(1)]));
    thrown(() => container.resolve(Repo(Db)));
    expect(container.components().map(({ label }) => label)).toEqual(['Repo(User)']);
    container.verify();
  });

  it('lets one selector choose for a whole family', () => {
    const container = new Container().register(sql(), Component.for(Repo).implementedBy(UserRepo), Db);
    expect(container.addSelector(Repo, (candidates) => candidates[1]).resolve(Repo(User))).toBeInstanceOf(UserRepo);
  });

  it('reads another family as its member with the same arguments', () => {
    const Service = generic('Service');
    const deps = [Repo, all(Repo), named(Repo, 'sql')];
    const container = new Container().register(
      Component.for(Service).implementedBy(classNamed('Crud'), deps),
      sql().named('sql'),
      Db,
    );
    const repo = container.resolve(Repo(User));
    expect(container.resolve(Service(User)).args).toEqual([repo, [repo], repo]);
  });

  it('takes an open generic from a decorator, and shows it to consumers planned before', () => {
    @Injectable({ provides: Repo, deps: [typeArgument(0)] })
    class Memory {
      constructor(public entity) {}
    }
    const [Page] = classes('Page');
    const container = new Container().register(wire(Page, [optional(Repo(User))], 'transient'));
    expect(container.resolve(Page).args).toEqual([undefined]);
    expect(container.register(Memory).resolve(Page).args[0].entity).toBe(User);
  });

  it('verifies an open component once, whether or not it is in use', () => {
    const container = new Container().register(sql());
    expect(container.diagnose().errors.map(({ path }) => path)).toEqual([['SqlRepo', 'Db']]);
    container.register(wire(classNamed('Page'), [Repo(User)]));
    expect(container.diagnose().errors.map(({ path }) => path)).toEqual([['Page', 'SqlRepo(User)', 'Db']]);
  });

  it('replaces an open component, unless a member of it has been resolved', () => {
    const container = new Container().register(sql(), Db, wire(classNamed('Page'), [Repo(User)]));
    container.verify();
    container.replace(Component.for(Repo).implementedBy(UserRepo));
    expect(container.resolve(Repo(User))).toBeInstanceOf(UserRepo);
    expect(thrown(() => container.replace(sql())).code).toBe('INVALID_REGISTRATION');
    expect(thrown(() => container.replace(Component.for(Repo(User)).instance(1))).code).toBe('INVALID_REGISTRATION');
    expect(container.replace(Component.for(Repo(Order)).instance(1)).resolve(Repo(Order))).toBe(1);
  });

  it('refuses a whole family, and a type argument that is not there', () => {
    const container = new Container().register(
      Component.for(Repo).implementedBy(SqlRepo, [typeArgument(1)]),
      wire(Db, [typeArgument(0)]),
    );
    for (const root of [Repo, all(Repo), Repo(User), Db])
      expect(thrown(() => container.resolve(root)).code).toBe('INVALID_REGISTRATION');
  });
});
