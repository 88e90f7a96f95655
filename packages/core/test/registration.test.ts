import {
  all,
  autoRegister,
  Classes,
  Component,
  Container,
  exactly,
  forward,
  Injectable,
  lazy,
  named,
  optional,
  Resolver,
  token,
  value,
} from '@barbican/core';
import { classes, classNamed, codesOf, fail, fields, thrown, tokens, wire } from './fixtures/kit';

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

  it('does not apply an override to a dependency that names its component', () => {
    const [User] = classes('User');
    const container = new Container().register(
      sender('smtp').named('smtp'),
      wire(User, [Sender, named(Sender, 'smtp')]).dependsOn(Sender, value('fake')),
    );
    expect(container.resolve(User).args).toEqual(['fake', 'smtp']);
  });

  it('lets an override refer to the key that it overrides', () => {
    const [User] = classes('User');
    const container = new Container().register(wire(User, [Sender]).dependsOn(Sender, optional(Sender)));
    expect(container.resolve(User).args).toEqual([undefined]);
  });

  it('applies what contributors add to the target of an alias, and not to the alias as well', () => {
    const [Target] = classes('Target');
    const created = jest.fn();
    const container = new Container().register(Target, Component.for(Sender).aliasOf(Target)).contribute((model) => {
      model.onCreate = [created];
      model.wrappers = [{ dependencies: [], wrap: (inner) => ({ inner }) }];
      if (model.source.kind === 'alias') fields({ missing: token('Missing') })(model);
    });
    expect(container.resolve(Sender)).toBe(container.resolve(Target));
    expect(created).toHaveBeenCalledTimes(1);
  });

  it('does not wrap an alias of something lazy', () => {
    const [Target] = classes('Target');
    const container = new Container()
      .register(Target, Component.for(Sender).aliasOf(lazy(Target)))
      .contribute((model) => {
        model.wrappers = [{ dependencies: [], wrap: (inner) => ({ inner }) }];
      });
    expect(container.resolve(Sender)()).toBe(container.resolve(Target));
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

  it('lets a decorator stand in for the component that wins another of its keys', () => {
    const Sms = token('Sms');
    const container = new Container().register(
      decorator('log').dependsOn(Sender, Sms),
      sender('smtp'),
      Component.for(Sender, Sms).instance('sms'),
    );
    expect(container.resolveAll(Sender)).toEqual(['log(sms)', 'smtp']);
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

  it('keeps a composite from its decorator when that is the only one', () => {
    const container = new Container().register(decorator('log'), composite(), sender('smtp'));
    expect(container.resolve(Sender)).toBe('log([smtp])');
  });

  it('does not hide a component that only shares its class with what a decorator wraps', () => {
    const [Sms] = classes('Sms');
    const container = new Container().register(
      decorator('log').dependsOn(Sender, Sms),
      Component.for(Sender).implementedBy(Sms),
      Component.for(Sms).instance('other'),
    );
    expect(container.resolveAll(Sender)).toEqual(['log(other)', expect.any(Sms)]);
  });

  it('gives a component with nothing to decorate itself, wherever it can wait for that', () => {
    const [Only] = classes('Only');
    const only = (deps) => Component.for(Sender).implementedBy(Only, deps);
    const instance = new Container()
      .register(only([lazy(Sender), Resolver]).with(fields({ self: Sender })))
      .resolve(Sender);
    const [later, resolver] = instance.args;
    for (const found of [instance.self, later(), resolver.resolve(Sender)]) expect(found).toBe(instance);

    for (const deps of [[Sender], [lazy(named(Sender, 'other'))]]) {
      expect(codesOf(new Container().register(only(deps)).diagnose().errors)).toEqual(['NOT_REGISTERED']);
    }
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

  it('takes the place of a singleton that failed to build', () => {
    const container = new Container().register(Component.for(Sender).usingFactory(fail('down')));
    expect(thrown(() => container.resolve(Sender)).code).toBe('ACTIVATION_FAILED');
    expect(container.replace(sender('fake')).resolve(Sender)).toBe('fake');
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
