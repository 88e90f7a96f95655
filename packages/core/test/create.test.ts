import {
  boundTo,
  Component,
  Container,
  forward,
  Inject,
  Injectable,
  lazy,
  OnInit,
  optional,
  parameter,
  Resolver,
} from '@barbican/core';
import { classes, classNamed, ends, fail, thrown, tokens, wire } from './fixtures/kit';

const [User, Theme] = tokens('User Theme');
const [Clock] = classes('Clock');
const needing = (deps, name = 'Form', log?) => {
  const type = classNamed(name, log);
  Injectable({ deps })(type);
  return type;
};

describe('create', () => {
  it('builds a new instance each time from the components, and registers nothing', () => {
    const Form = needing([Clock, parameter('title')]);
    const container = new Container().register(Clock);
    const before = container.describe();
    const [a, b] = ['a', 'b'].map((title) => container.create(Form, { args: { title } }));
    expect([a.args, b.args]).toEqual([
      [container.resolve(Clock), 'a'],
      [container.resolve(Clock), 'b'],
    ]);
    expect(container.has(Form)).toBe(false);
    expect(container.describe()).toEqual(before);
  });

  it('builds a registered class as its registration says, and leaves the singleton alone', () => {
    const [Form] = classes('Form');
    const container = new Container().register(
      Clock,
      wire(Form, [Clock, parameter('title')]).dependsOn({ title: 't' }),
    );
    const created = container.create(Form);
    expect(created.args).toEqual([container.resolve(Clock), 't']);
    expect(container.resolve(Form)).not.toBe(created);
    expect(container.create(Form)).not.toBe(created);
  });

  it('builds the class that it is given, whatever else stands for its key', () => {
    const [Form, Other] = classes('Form Other');
    expect(new Container().register(Component.for(Form).implementedBy(Other)).create(Form)).toBeInstanceOf(Form);
    expect(new Container().contribute((model) => model.implementWith(Other)).create(Form)).toBeInstanceOf(Form);
  });

  it('fills fields, runs hooks and applies contributors, later ones too', () => {
    const log = [];
    class Form {
      @Inject(Clock) clock;
      @OnInit() init() {
        log.push(this.clock instanceof Clock);
      }
    }
    const parent = new Container().register(Clock);
    const child = parent.createChild();
    child.create(Form);
    parent.contribute((model) => {
      if (model.implementation === Form) model.onCreate = [...model.onCreate, () => log.push('contributed')];
    });
    child.create(Form);
    expect(log).toEqual([true, true, 'contributed']);
  });

  it('plans once for each list of keys, and again after a change', () => {
    const Form = needing([optional(User), optional(Theme)]);
    const plans = jest.fn();
    const container = new Container().contribute((model) => model.implementation === Form && plans());
    for (let n = 0; n < 1200; n++) {
      expect(container.createScope().create(Form, { provide: [[User, n]] }).args).toEqual([n, undefined]);
      expect(container.create(Form, { provide: [[Theme, n]] }).args).toEqual([undefined, n]);
    }
    expect(plans).toHaveBeenCalledTimes(2);
    container.register(Component.for(Theme).instance('dark'));
    expect(container.create(Form, { provide: [[User, 1]] }).args).toEqual([1, 'dark']);
  });

  it("uses a child's components for a class that its parent registers", () => {
    const Form = needing([Theme]);
    const parent = new Container().register(Form, Component.for(Theme).instance('light'));
    const child = parent.createChild().register(Component.for(Theme).instance('dark'));
    expect([parent.create(Form).args, child.create(Form).args]).toEqual([['light'], ['dark']]);
  });

  it('gives a class that needs its own key the registered component, or says that there is none', () => {
    const Form = needing([forward(() => Form)]);
    expect(thrown(() => new Container().create(Form)).code).toBe('NOT_REGISTERED');
    const inner = {};
    expect(new Container().register(Component.for(Form).instance(inner)).create(Form).args[0]).toBe(inner);
  });

  it('has scoped components only on a scope, and can be bound to', () => {
    const [Session, Cache] = classes('Session Cache');
    const Form = needing([Session, Cache, Cache]);
    const container = new Container().register(wire(Session, [], 'scoped'), wire(Cache, [], boundTo(Form)));
    const scope = container.createScope();
    const { args } = scope.create(Form);
    expect(args[0]).toBe(scope.resolve(Session));
    expect(args[1]).toBe(args[2]);
    expect(thrown(() => container.create(Form)).code).toBe('NO_SCOPE');
  });

  it('is released and disposed as a transient is, with what it resolved later', async () => {
    const log = [];
    const [Socket, Late, Given] = classes('Socket Late Given', log);
    const Form = needing([Socket, Resolver, User], 'Form', log);
    const container = new Container().register(wire(Socket, [], 'transient'), wire(Late, [], 'transient'));
    const scope = container.createScope();
    const provide = [[User, new Given()]];
    const form = scope.create(Form, { provide });
    form.args[1].resolve(Late);
    await scope.release(form);
    expect(ends(log).sort()).toEqual(['Form', 'Late', 'Socket']);
    expect(ends(log)[0]).toBe('Form');
    log.length = 0;
    scope.create(Form, { provide });
    await scope.dispose();
    expect(ends(log)).toEqual(['Form', 'Socket']);
    expect(thrown(() => scope.create(Form, { provide })).code).toBe('DISPOSED');
  });

  it('cannot wait, and says what can', async () => {
    const Form = needing([User]);
    const open = () => new Container().register(Component.for(User).usingAsyncFactory(async () => 'user'));
    expect(thrown(() => open().create(Form)).message).toContain('Register Form and use resolveAsync(), or await');
    expect((await open().register(Form).resolveAsync(Form)).args).toEqual(['user']);
    const warm = open();
    await warm.warmUp();
    expect(warm.create(Form).args).toEqual(['user']);
  });

  it('disposes what it had built when it fails', () => {
    const log = [];
    const Socket = classNamed('Socket', log);
    const container = new Container().register(
      wire(Socket, [], 'transient'),
      Component.for(User).usingFactory(fail('no')),
    );
    expect(thrown(() => container.create(needing([Socket, User]))).path).toEqual(['Form', 'User']);
    expect(log).toEqual(['+Socket', '-Socket']);
  });
});

describe('the values that create provides', () => {
  it('reach every dependency of the class on their key, and none of its dependencies', () => {
    const Inner = needing([User], 'Inner');
    const Form = needing([User, optional(User), lazy(forward(() => User)), Inner]);
    Inject(User)(Form.prototype, 'user');
    const container = new Container().register(Inner, Component.for(User).instance('registered'));
    const [first] = ['given', 'other'].map((user) => container.create(Form, { provide: [[User, user]] }));
    const [plain, maybe, later, inner] = first.args;
    expect([plain, maybe, later(), first.user, inner.args[0]]).toEqual([
      'given',
      'given',
      'given',
      'given',
      'registered',
    ]);
  });

  it('may be undefined, and go with arguments', () => {
    const Form = needing([User, parameter('User')]);
    const created = new Container().create(Form, { args: { User: 1 }, provide: [[User, undefined]] });
    expect(created.args).toEqual([undefined, 1]);
  });

  it.each([
    [{ provide: [[Theme, 1]] }, 'provides Theme to Form, which does not depend on it'],
    [{ provide: [User, User].map((key) => [key, 1]) }, 'provides User twice'],
    [{ provide: [['User', 1]] }, 'is a string, not a token or a class'],
    [{ provide: [User, 1] }, 'not a list of [key, value] pairs'],
    [{ provide: new Map() }, 'not a list of [key, value] pairs'],
    [{ provide: [[User, 1]], args: 'x' }, 'the arguments are a string'],
    [{ provide: [[User, 1]], args: { title: 1 } }, 'Form does not take it'],
    [{ provides: [] }, 'Did you mean "provide"?'],
  ])('are refused when they are %j', (options, message) => {
    expect(thrown(() => new Container().create(needing([User]), options)).message).toContain(message);
  });

  it('need a class', () => {
    expect(thrown(() => new Container().create(User)).message).toContain('not a class');
  });
});
