import { all, Component, Container, forward, Injectable, named, optional, parameter, token } from '@barbican/core';
import { creates, createsAsync, factoryOf, releases, selects, typedFactory } from '@barbican/facilities';

let log: string[];
beforeEach(() => (log = []));

@Injectable({ lifestyle: 'transient', deps: [parameter('title', String)] })
class Form {
  constructor(readonly title: string) {}
  dispose() {
    log.push(`dispose ${this.title}`);
  }
}

@Injectable({ lifestyle: 'scoped' })
class Session {
  dispose() {
    log.push('dispose Session');
  }
}

const Forms = token('Forms');
const Handler = token('Handler');
const Factory = token('Factory');

const withForms = () =>
  new Container().register(Form, typedFactory(Forms, { create: creates(Form, 'title'), release: releases() }));
const factory = (methods, ...components) =>
  new Container().register(components, typedFactory(Factory, methods)).resolve(Factory);
const handler = (name) => Component.for(Handler).instance(`the ${name} handler`).named(name);
const consumerOf = (dependency) => {
  class Shell {
    constructor(readonly given) {}
    dispose() {
      log.push('dispose Shell');
    }
  }
  return [Shell, Component.for(Shell).implementedBy(Shell, [dependency])];
};
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const errorsOf = (container) => container.diagnose().errors;

describe('creates', () => {
  it('makes a new product for each call, with the arguments as its parameters', () => {
    const { create } = withForms().resolve(Forms);
    expect(['a', 'b', 'a'].map(create)).toEqual([new Form('a'), new Form('b'), new Form('a')]);
    expect(create('a')).not.toBe(create('a'));
  });

  it('matches arguments to parameters by name, and injects the rest', () => {
    class Clock {}
    const Point = token('Point');
    const points = factory(
      { at: creates(Point, 'y', 'x') },
      Clock,
      Component.for(Point)
        .usingFactory((x, clock, y) => ({ x, y, clock }), [parameter('x', Number), Clock, parameter('y')])
        .lifestyle('transient'),
    );
    expect(points.at(0, '25')).toEqual({ x: 25, y: 0, clock: expect.any(Clock) });
    expect(() => points.at(0, 'abc')).toThrow(coded('INVALID_PARAMETER'));
  });

  it('lets dependsOn and optional stand in for an argument that is left out', () => {
    const Box = token('Box');
    const boxes = factory(
      { create: creates(Box, 'size', 'colour') },
      Component.for(Box)
        .usingFactory(
          (size, colour = 'brown') => `${size} ${colour}`,
          [parameter('size'), optional(parameter('colour'))],
        )
        .dependsOn({ size: 'small' })
        .lifestyle('transient'),
    );
    expect([boxes.create(), boxes.create('big'), boxes.create(null, 'red')]).toEqual([
      'small brown',
      'big brown',
      'null red',
    ]);
  });

  it("respects the product's lifestyle", () => {
    class Clock {}
    const clocks = factory({ get: creates(Clock) }, Clock);
    expect(clocks.get()).toBe(clocks.get());
  });

  it('takes any dependency, and sees components that are registered later', () => {
    const container = new Container().register(
      handler('a'),
      typedFactory(Factory, {
        every: creates(all(Handler)),
        b: creates(optional(named(Handler, 'b'))),
      }),
    );
    const handlers = container.resolve(Factory);
    expect([handlers.every(), handlers.b()]).toEqual([['the a handler'], undefined]);
    container.register(handler('b'));
    expect([handlers.every(), handlers.b()]).toEqual([['the a handler', 'the b handler'], 'the b handler']);
  });

  it("follows the overrides on the factory's registration", () => {
    const container = new Container().register(
      handler('a'),
      handler('b'),
      typedFactory(Factory, { get: creates(Handler) }).dependsOn(Handler, named(Handler, 'b')),
    );
    expect(container.resolve(Factory).get()).toBe('the b handler');
  });

  it('gives the same results and cleanup once it is hot', async () => {
    const container = withForms();
    const forms = container.resolve(Forms);
    const titles = Array.from({ length: 3000 }, (_, i) => `form ${i}`);
    expect(titles.map((title) => forms.create(title).title)).toEqual(titles);
    await container.dispose();
    expect(log).toEqual(titles.map((title) => `dispose ${title}`).reverse());
  });

  it('implements an abstract class, and methods named by symbols', () => {
    const make = Symbol('make');
    abstract class AbstractForms {}
    const container = new Container().register(Form, typedFactory(AbstractForms, { [make]: creates(Form, 'title') }));
    expect(container.resolve(AbstractForms)[make]('a')).toEqual(new Form('a'));
  });
});

describe('createsAsync', () => {
  const Editor = token('Editor');
  const editor = Component.for(Editor)
    .usingAsyncFactory(
      async (id) => {
        await null;
        if (id < 0) throw new Error('no such document');
        return { id, dispose: () => log.push(`dispose ${id}`) };
      },
      [parameter('id', Number)],
    )
    .lifestyle('transient');

  it('awaits products, keeps concurrent calls apart and can release them', async () => {
    const editors = factory({ open: createsAsync(Editor, 'id'), close: releases() }, editor);
    const [one, two] = await Promise.all([editors.open(1), editors.open(2)]);
    expect([one.id, two.id]).toEqual([1, 2]);
    await editors.close(two);
    expect(log).toEqual(['dispose 2']);
  });

  it('rejects, and never throws', async () => {
    const editors = factory({ open: createsAsync(Editor, 'id') }, editor);
    await expect(editors.open(-1)).rejects.toEqual(coded('ACTIVATION_FAILED', 'no such document'));
    await expect(editors.open('abc')).rejects.toEqual(coded('INVALID_PARAMETER'));
  });

  it('is what an async product needs', () => {
    expect(() => factory({ open: creates(Editor, 'id') }, editor).open(1)).toThrow(coded('ASYNC_REQUIRED'));
  });

  it('disposes a product that was still being built when its scope ended', async () => {
    const scope = new Container()
      .register(editor, typedFactory(Factory, { open: createsAsync(Editor, 'id') }))
      .createScope();
    const opening = scope.resolve(Factory).open(1);
    await Promise.allSettled([opening, scope.dispose()]);
    expect(log).toEqual(['dispose 1']);
  });
});

describe('selects', () => {
  it('picks the component that the first argument names', () => {
    const handlers = factory({ get: selects(Handler) }, handler('a'), handler('b'));
    expect(['b', 'a', 'b'].map(handlers.get)).toEqual(['the b handler', 'the a handler', 'the b handler']);
  });

  it('can work the name out from all the arguments', () => {
    const get = selects(Handler, (message, version) => `${message.type}.v${version}`);
    expect(factory({ get }, handler('paid.v1'), handler('paid.v2')).get({ type: 'paid' }, 2)).toBe(
      'the paid.v2 handler',
    );
  });

  it('reports an unknown name, and finds it once it is registered', () => {
    const container = new Container().register(handler('a'), typedFactory(Factory, { get: selects(Handler) }));
    const handlers = container.resolve(Factory);
    expect(() => handlers.get('constructor')).toThrow(coded('NOT_REGISTERED', 'constructor'));
    container.register(handler('constructor'));
    expect(handlers.get('constructor')).toBe('the constructor handler');
  });

  it.each([undefined, null, '', 7, {}])('never falls back on the default component for the name %p', (name) => {
    expect(() => factory({ get: selects(Handler) }, handler('a')).get(name)).toThrow(
      coded('NOT_REGISTERED', "selects(Handler) needs a component's name"),
    );
  });

  it('builds only the candidate that is picked', () => {
    const logging = (name) =>
      Component.for(Handler)
        .usingFactory(() => log.push(name))
        .named(name);
    factory({ get: selects(Handler) }, logging('a'), logging('b')).get('b');
    expect(log).toEqual(['b']);
  });

  it('lets states refer to each other, and to themselves', () => {
    class State {
      constructor(
        readonly states,
        readonly following,
      ) {}
      next() {
        return this.states.get(this.following);
      }
    }
    const state = (name, following) =>
      Component.for(Handler)
        .implementedBy(State, [Factory, parameter('next')])
        .named(name)
        .dependsOn({ next: following });
    const container = new Container().register(
      state('red', 'green'),
      state('green', 'red'),
      state('off', 'off'),
      typedFactory(Factory, { get: selects(Handler) }),
    );
    container.verify();
    const [red, off] = ['red', 'off'].map(container.resolve(Factory).get);
    expect(red.next()).not.toBe(red);
    expect(red.next().next()).toBe(red);
    expect(off.next()).toBe(off);
  });
});

describe('ownership', () => {
  it('gives each consumer its own factory', () => {
    const container = withForms();
    expect(container.resolve(Forms)).not.toBe(container.resolve(Forms));
  });

  it('disposes a released product at once, and only once', async () => {
    const container = withForms();
    const forms = container.resolve(Forms);
    const form = forms.create('a');
    forms.create('b');
    const released = forms.release(form);
    expect(log).toEqual(['dispose a']);
    await released;
    await forms.release(form);
    await container.dispose();
    expect(log).toEqual(['dispose a', 'dispose b']);
  });

  it('releases nothing that it did not make, and nothing shared', async () => {
    const scope = withForms()
      .register(Session, typedFactory(Factory, { session: creates(Session), release: releases() }))
      .createScope();
    const mine = scope.resolve(Factory);
    const others = [scope.resolve(Forms).create('a'), scope.resolve(Form, { title: 'b' }), new Form('c'), undefined];
    for (const other of [...others, mine.session()]) await mine.release(other);
    expect(log).toEqual([]);
  });

  it('reports a disposer that fails on release', async () => {
    const forms = withForms().resolve(Forms);
    const form = forms.create('a');
    form.dispose = () => Promise.reject(new Error('stuck'));
    await expect(forms.release(form)).rejects.toEqual(coded('DISPOSAL_FAILED', 'stuck'));
  });

  it("ends products after their consumer, and leaves another consumer's alone", async () => {
    const [Shell, shell] = consumerOf(Forms);
    const container = withForms().register(shell.lifestyle('transient'));
    const [first, second] = [container.resolve(Shell), container.resolve(Shell)];
    first.given.create('a');
    second.given.create('b');
    await container.release(first);
    expect(log).toEqual(['dispose Shell', 'dispose a']);
    expect(() => first.given.create('c')).toThrow(coded('DISPOSED'));
  });

  it('ends products when the factory itself is released', async () => {
    const container = withForms();
    const forms = container.resolve(Forms);
    forms.create('a');
    await container.release(forms);
    expect(log).toEqual(['dispose a']);
  });

  it("resolves in its consumer's scope, and ends its products with that scope", async () => {
    const container = withForms().register(Session, typedFactory(Factory, { session: creates(Session) }));
    const [one, two] = [container.createScope(), container.createScope()];
    expect(one.resolve(Factory).session()).toBe(one.resolve(Session));
    expect(two.resolve(Factory).session()).not.toBe(one.resolve(Session));
    one.resolve(Forms).create('a');
    two.resolve(Forms).create('b');
    await one.dispose();
    expect(log).toEqual(['dispose a', 'dispose Session']);
  });

  it("keeps a singleton's products past the scope that first resolved it", async () => {
    const [Shell, shell] = consumerOf(Forms);
    const container = withForms().register(shell);
    const scope = container.createScope();
    scope.resolve(Shell).given.create('a');
    await scope.dispose();
    expect(log).toEqual([]);
    expect(container.resolve(Shell).given.create('b').title).toBe('b');
  });

  it('does not take a method called dispose for a disposer', async () => {
    const container = new Container().register(
      Form,
      typedFactory(Factory, {
        create: creates(Form, 'title'),
        dispose: selects(Handler, () => log.push('called') && 'a'),
      }),
    );
    container.resolve(Factory).create('a');
    await container.dispose();
    expect(log).toEqual(['dispose a']);
  });
});

describe('factoryOf', () => {
  it('injects a function whose products end with the consumer', async () => {
    const [Shell, shell] = consumerOf(factoryOf(Form, 'title'));
    const container = new Container().register(Form, shell);
    container.verify();
    expect(container.resolve(Shell).given('a')).toEqual(new Form('a'));
    await container.dispose();
    expect(log).toEqual(['dispose Shell', 'dispose a']);
  });

  it('lets a window open windows of its own class, which close with it', async () => {
    @Injectable({
      lifestyle: 'transient',
      deps: [
        parameter('title'),
        factoryOf(
          forward(() => Window),
          'title',
        ),
      ],
    })
    class Window {
      constructor(
        readonly title,
        readonly open,
      ) {}
      dispose() {
        log.push(this.title);
      }
    }
    const container = new Container().register(Window);
    container.verify();
    const main = container.resolve(Window, { title: 'main' });
    main.open('child').open('grandchild');
    await container.release(main);
    expect(log).toEqual(['main', 'child', 'grandchild']);
  });
});

describe('verify', () => {
  const checked = (methods, ...components) =>
    errorsOf(new Container().register(components, typedFactory(Factory, methods)));

  it('accepts a product whose parameters the method supplies', () => {
    expect(withForms().diagnose().errors).toEqual([]);
  });

  it('finds a product that is not registered, in each method', () => {
    expect(checked({ a: creates(Form, 'title'), b: createsAsync(Session) })).toEqual([
      coded('NOT_REGISTERED', 'Form'),
      coded('NOT_REGISTERED', 'Session'),
    ]);
  });

  it('finds a parameter that the method does not supply', () => {
    expect(checked({ create: creates(Form) }, Form)).toEqual([coded('MISSING_PARAMETER', 'title')]);
  });

  it('finds an argument that the product does not take', () => {
    expect(checked({ create: creates(Form, 'title', 'width') }, Form)).toEqual([coded('INVALID_PARAMETER', 'width')]);
  });

  it('finds arguments for a product that is shared', () => {
    const shared = Component.for(Form).lifestyle('singleton').dependsOn({ title: 'a' });
    expect(checked({ create: creates(Form, 'title') }, shared)).toEqual([coded('INVALID_PARAMETER')]);
  });

  it('checks every candidate of selects', () => {
    const open = Component.for(Handler).implementedBy(Form).named('b');
    expect(checked({ get: selects(Handler) }, handler('a'), open)).toEqual([coded('MISSING_PARAMETER', 'title')]);
  });

  it.each([
    ['a typed factory', Factory],
    ['factoryOf', factoryOf(Session)],
  ])('finds a singleton that reaches a scoped product through %s', (_, dependency) => {
    const container = new Container().register(
      Session,
      typedFactory(Factory, { session: creates(Session) }),
      consumerOf(dependency)[1],
    );
    expect(errorsOf(container)).toEqual([coded('CAPTIVE_DEPENDENCY', 'Shell')]);
  });
});

describe('bad input', () => {
  it.each([
    [() => typedFactory(undefined, {}), 'typedFactory() needs a token or a class, but got undefined'],
    [() => typedFactory(Forms), 'typedFactory(Forms) got undefined for its methods'],
    [() => typedFactory(Forms, [releases()]), 'got an array for its methods'],
    [() => typedFactory(Forms, { create: Form }), 'got a function for create'],
    [() => typedFactory(Forms, { release: releases }), 'got a function for release'],
    [() => typedFactory(Forms, { create: null }), 'got null for create'],
    [() => creates(undefined), 'creates() needs a key or another dependency'],
    [() => createsAsync('Form'), 'createsAsync() needs a key or another dependency, but got a string'],
    [() => factoryOf(Form, ['title']), "factoryOf(Form) got an array for a parameter's name"],
    [() => creates(Form, ''), "got an empty string for a parameter's name"],
    [() => creates(Form, 'title', 'title'), 'names the parameter "title" twice'],
    [() => selects(all(Handler)), 'selects() needs a token or a class'],
    [() => selects(Handler, 'a'), 'must be a function, but is a string'],
  ])('refuses %s', (call, message) => {
    expect(call).toThrow(coded('INVALID_REGISTRATION', message));
  });
});
