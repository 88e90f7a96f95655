import { all, Component, Container, OnDestroy, parameter, Resolver, token, value } from '@barbican/core';
import { classes, classNamed, ends, fail, fields, gate, rejected, settle, thrown, tokens, wire } from './fixtures/kit';

let log, A, B, C, D;
beforeEach(() => {
  log = [];
  [A, B, C, D] = classes('A B C D', log);
});
const [Key, Other] = tokens('Key Other');

describe('disposal', () => {
  it("goes on past a factory's product that can no longer be looked at", async () => {
    const { proxy, revoke } = Proxy.revocable({ dispose() {} }, {});
    const lease = Component.for(Key).usingFactory(() => proxy, [B]);
    const container = new Container().register(
      A,
      wire(B, [A], 'scoped'),
      lease.lifestyle('scoped').onDestroy(() => log.push('-hook')),
    );
    const scope = container.createScope();
    scope.resolve(Key);
    revoke();
    expect((await rejected(scope.dispose())).code).toBe('DISPOSAL_FAILED');
    await container.dispose();
    expect(ends(log)).toEqual(['hook', 'B', 'A']);
  });

  it.each(['singleton', 'transient', 'scoped', 'perResolve'])(
    'disposes %s consumers before their dependencies, once',
    async (lifestyle) => {
      const container = new Container().register(
        wire(A, [B, C], lifestyle),
        wire(B, [D], lifestyle),
        wire(C, [D], lifestyle),
        D,
      );
      container.createScope().resolve(A);
      await Promise.all([container.dispose(), container.dispose()]);
      await container.dispose();
      expect(ends(log)).toEqual(['A', 'C', 'B', 'D']);
    },
  );

  it('runs @OnDestroy, then onDestroy, then the first disposer', async () => {
    class Base {
      @OnDestroy() base() {
        log.push('base');
      }
    }
    class Thing extends Base {
      @OnDestroy() own() {
        log.push('own');
      }
      [Symbol.asyncDispose] = async () => log.push('asyncDispose');
      [Symbol.dispose] = () => log.push('Symbol.dispose');
      dispose = () => log.push('dispose');
    }
    const container = new Container().register(wire(Thing, [], 'transient').onDestroy(() => log.push('onDestroy')));
    await container.release(container.resolve(Thing));
    expect(log).toEqual(['own', 'base', 'onDestroy', 'asyncDispose']);
  });

  it.each([[Symbol.asyncDispose], [Symbol.dispose], ['dispose']])(
    'finds %p on just those instances that have it',
    async (name) => {
      let count = 0;
      class Sometimes {
        constructor() {
          this[name] = ++count % 3 === 0 ? () => log.push('end') : count % 3 === 1 ? 'no function' : undefined;
        }
      }
      for (const lifestyle of ['transient', 'scoped']) {
        const container = new Container().register(wire(Sometimes, [], lifestyle));
        for (let call = 0; call < 6; call++) container.createScope().resolve(Sometimes);
        await container.dispose();
      }
      expect(log).toHaveLength(4);
    },
  );

  it('runs no method twice, and finds @OnDestroy on what a factory made', async () => {
    class Thing {
      @OnDestroy() dispose() {
        log.push('dispose');
      }
    }
    class Quiet {
      @OnDestroy() close() {
        log.push('close');
      }
    }
    const container = new Container().register(
      Thing,
      Component.for(Key).usingFactory(() => new Quiet()),
      Component.for(Other).usingFactory(() => Object.create(null)),
    );
    [Thing, Key, Other].forEach((key) => container.resolve(key));
    await container.dispose();
    expect(log).toEqual(['close', 'dispose']);
  });

  it('leaves supplied and externally owned instances alone, but not their dependencies', async () => {
    const container = new Container().register(
      Component.for(A).instance(new A()),
      wire(B, [C], 'transient').externallyOwned().onDestroy(fail('ran')),
      wire(C, [], 'transient'),
    );
    container.resolve(A);
    container.resolve(B);
    await container.dispose();
    expect(ends(log)).toEqual(['C']);
  });

  it('leaves an object that a factory hands on to its first owner', async () => {
    const hook = jest.fn();
    const wrap = (model) => (model.wrappers = [{ dependencies: [], wrap: (inner) => new Proxy(inner, {}) }]);
    const container = new Container().register(
      wire(A).with(wrap),
      Component.for(B).instance(new B()),
      wire(C, [], 'transient').externallyOwned(),
    );
    for (const key of [A, B, C])
      container.register(
        Component.for(Key)
          .usingFactory(() => container.resolve(key))
          .lifestyle('scoped')
          .onDestroy(hook),
      );
    const scope = container.createScope();
    scope.resolveAll(Key);
    await scope.dispose();
    expect([ends(log), hook.mock.calls.length]).toEqual([[], 3]);
    await container.dispose();
    expect(ends(log)).toEqual(['A']);
  });

  it('leaves a value, an argument and the container itself to their suppliers, but owns a child that a factory made', async () => {
    const handOn = (dependency) =>
      Component.for(Key)
        .usingFactory((given) => given, [dependency])
        .lifestyle('transient');
    const container = new Container().register(handOn(value(new A())), handOn(parameter('given')));
    container.register(
      [() => container, () => container.createChild()].map((create) =>
        Component.for(Other).usingFactory(create).lifestyle('scoped'),
      ),
    );
    const scope = container.createScope();
    scope.resolve(all(Key), { given: new B() });
    const [, child] = scope.resolveAll(Other);
    await scope.dispose();
    expect([ends(log), container.register(C).has(C), thrown(() => child.register(C)).code]).toEqual([
      [],
      true,
      'DISPOSED',
    ]);
  });

  it('does not let a disposer wait for the end that it is a part of', async () => {
    const container = new Container().register(
      wire(A, [B], 'scoped').onDestroy(settle),
      wire(B, [], 'scoped').onDestroy(() => Promise.all([scope.dispose(), container.dispose()])),
    );
    const scope = container.createScope();
    scope.resolve(A);
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'B']);
  });

  it('disposes a frozen instance once', async () => {
    const frozen = Object.freeze(new A());
    const container = new Container().register(
      Component.for(Key)
        .usingFactory(() => frozen)
        .lifestyle('transient'),
    );
    [1, 2].forEach(() => container.resolve(Key));
    await container.dispose();
    expect(ends(log)).toEqual(['A']);
  });

  it('runs at once up to the first async disposer, and then one at a time', async () => {
    const closing = gate();
    const container = new Container().register(
      wire(A, [B]),
      wire(B, [C]).onDestroy(() => closing.opened),
      C,
    );
    container.resolve(A);
    const [first, second] = [container.dispose(), container.dispose().then(() => log.push('-second'))];
    expect(ends(log)).toEqual(['A']);
    await settle();
    expect(ends(log)).toEqual(['A']);
    closing.open();
    await Promise.all([first, second]);
    expect(ends(log)).toEqual(['A', 'B', 'C', 'second']);
  });

  it('goes on after a failing disposer, and reports all errors together, once', async () => {
    const container = new Container().register(
      wire(A, [B], 'scoped').onDestroy(fail('one')),
      wire(B, [C]).onDestroy(async () => fail('two')()),
      C,
    );
    container.createScope().resolve(A);
    const error = await rejected(container.dispose());
    expect(error).toMatchObject({
      code: 'DISPOSAL_FAILED',
      errors: [new Error('one'), new Error('two')],
      cause: new Error('one'),
      path: ['A'],
    });
    expect(ends(log)).toEqual(['A', 'B', 'C']);
    await container.dispose();
  });

  it('ends scopes and children before what the container holds, however late that was built', async () => {
    const container = new Container().register(wire(A, [], 'scoped'), C);
    container.createScope().resolve(A);
    container.createChild().register(B).resolve(B);
    container.resolve(C);
    await container.dispose();
    expect(ends(log)).toEqual(['B', 'A', 'C']);
  });

  it('waits for a scope, or a release, that is already ending', async () => {
    const closing = gate();
    const container = new Container().register(
      wire(A, [C], 'transient').onDestroy(() => closing.opened),
      C,
    );
    const scope = container.createScope();
    scope.resolve(A);
    const ending = [scope.dispose(), container.release(container.resolve(A)), container.dispose()];
    await settle();
    expect(ends(log)).toEqual([]);
    closing.open();
    await Promise.all(ending);
    expect(ends(log)).toEqual(['A', 'A', 'C']);
  });

  it('lets a scope wait for the container that is ending it', async () => {
    const closing = gate();
    const container = new Container().register(wire(A, [], 'scoped').onDestroy(() => closing.opened));
    const scope = container.createScope();
    scope.resolve(A);
    const ending = [container.dispose(), scope.dispose().then(() => log.push('-waited'))];
    await settle();
    closing.open();
    await Promise.all(ending);
    expect(ends(log)).toEqual(['A', 'waited']);
  });

  it('refuses all use afterwards, in scopes and children too', async () => {
    const container = new Container().register(A, wire(B, [], 'transient'), Component.for(Key).suppliedByScope());
    const [ended, open, child] = [container.createScope(), container.createScope(), container.createChild()];
    const expectClosed = async (from) => {
      for (const use of [
        () => from.resolve(A),
        () => from.resolve(B),
        () => from.resolveAll(A),
        () => from.injectInto({}),
      ])
        expect(thrown(use).code).toBe('DISPOSED');
      expect((await rejected(from.resolveAsync(A))).code).toBe('DISPOSED');
    };
    for (const from of [container, child])
      [from.resolve(A), from.resolve(B), from.resolveAll(A)].forEach((one) => expect(one).toBeDefined());
    await ended.dispose();
    await expectClosed(ended);
    await container.dispose();
    for (const from of [container, open, child]) await expectClosed(from);
    for (const use of [
      () => container.register(C),
      () => container.createScope(),
      () => container.createChild(),
      () => open.provide(Key, 1),
    ])
      expect(thrown(use).code).toBe('DISPOSED');
  });

  it('disposes what a constructor built while it disposed its own scope', () => {
    const container = new Container().register(
      Component.for(Key)
        .usingFactory(() => (void scope.dispose(), new A()))
        .lifestyle('transient'),
    );
    const scope = container.createScope();
    expect(thrown(() => scope.resolve(Key)).code).toBe('DISPOSED');
    expect(log).toEqual(['+A', '-A']);
  });

  it.each(['singleton', 'scoped'])(
    'still shares %s components once a constructor has disposed their holder',
    (lifestyle) => {
      const [Shared, Top] = classes('Shared Top');
      const closer = Component.for(Key)
        .usingFactory(() => void container.dispose())
        .lifestyle('transient');
      let container = new Container().register(
        wire(Top, [Shared, Key, Shared], 'transient'),
        wire(Shared, [], lifestyle),
        closer,
      );
      const { args } = container.createScope().resolve(Top);
      expect(args[2]).toBe(args[0]);

      container = new Container().register(
        wire(A, [Key], lifestyle).with(fields({ b: B })),
        wire(B, [], lifestyle).with(fields({ a: A })),
        Component.for(Key)
          .usingFactory(() => void holder.dispose())
          .lifestyle('transient'),
      );
      const scope = container.createScope();
      const holder = lifestyle === 'scoped' ? scope : container;
      expect(thrown(() => scope.resolve(all(A))).code).toBe('DISPOSED');
      expect([log.length, ends(log).sort()]).toEqual([4, ['A', 'B']]);
    },
  );

  it('makes a later dispose() wait, after a disposer has asked for the disposal that it is a part of', async () => {
    const closing = gate();
    const container = new Container().register(
      wire(A, [], 'scoped').onDestroy(() => scope.dispose().then(() => closing.opened)),
    );
    const scope = container.createScope();
    scope.resolve(A);
    const both = Promise.all([container.dispose(), scope.dispose().then(() => log.push('-waited'))]);
    await settle();
    closing.open();
    await both;
    expect(ends(log)).toEqual(['A', 'waited']);
  });

  it('ends a transient that has a hook and no disposer', async () => {
    class Decorated {
      @OnDestroy() close() {
        log.push('-method');
      }
    }
    const Plain = classNamed('Plain');
    const container = new Container().register(
      wire(Decorated, [], 'transient'),
      wire(Plain, [], 'transient').onDestroy(() => log.push('-hook')),
    );
    for (const key of [Decorated, Plain]) await container.release(container.resolve(key));
    expect(ends(log)).toEqual(['method', 'hook']);
  });

  it('runs only its own hook for a factory that hands on an object with @OnDestroy', async () => {
    class Pool {
      @OnDestroy() close() {
        log.push('-close');
      }
    }
    const container = new Container().register(
      wire(Pool),
      Component.for(Key)
        .usingFactory((pool) => pool, [Pool])
        .onDestroy(() => log.push('-hook')),
    );
    container.resolve(Key);
    await container.dispose();
    expect(ends(log)).toEqual(['hook', 'close']);
  });

  it('leaves a value to its supplier when a factory picks it from among other dependencies', async () => {
    const container = new Container().register(
      Component.for(Key).usingFactory((_, given) => given, [B, value(new A())]),
      B,
    );
    container.resolve(Key);
    await container.dispose();
    expect(ends(log)).toEqual(['B']);
  });

  it('lets the disposer of a released instance end the scope', async () => {
    const scope = new Container()
      .register(
        wire(A, [], 'transient').onDestroy(() => void scope.dispose()),
        wire(B, [], 'scoped'),
      )
      .createScope();
    scope.resolve(B);
    await scope.release(scope.resolve(A));
    await scope.dispose();
    expect(ends(log)).toEqual(['A', 'B']);
  });

  it('lets a scope that its container is ending wait to the very end, past what its disposers start', async () => {
    const closing = gate();
    const container = new Container().register(
      wire(A, [Resolver], 'scoped')
        .onDestroy(({ args }) => args[0].resolveAsync(Key))
        .onDestroy(() => closing.opened),
      Component.for(Key).usingAsyncFactory(settle).lifestyle('transient'),
    );
    const scope = container.createScope();
    scope.resolve(A);
    const both = Promise.all([container.dispose(), scope.dispose().then(() => log.push('-scope'))]);
    await settle().then(settle);
    closing.open();
    await both;
    expect(ends(log)).toEqual(['A', 'scope']);
  });
});

describe('using', () => {
  it('disposes at the end of the block', async () => {
    {
      await using container = new Container().register(A, wire(B, [], 'scoped'));
      {
        using scope = container.createScope();
        scope.resolve(B);
        await using other = container.createScope();
        other.resolve(A);
        using child = container.createChild();
        child.register(C).resolve(C);
      }
      expect(ends(log)).toEqual(['C', 'B']);
    }
    expect(ends(log)).toEqual(['C', 'B', 'A']);
  });

  it('throws what a sync disposer threw', () => {
    const container = new Container().register(wire(A).onDestroy(fail('no')));
    container.resolve(A);
    expect(thrown(() => container[Symbol.dispose]()).code).toBe('DISPOSAL_FAILED');
    container[Symbol.dispose]();
  });

  it('says that it cannot wait for an async disposer, and loses neither it nor its error', async () => {
    const container = new Container().register(wire(A).onDestroy(async () => fail('late')()));
    container.resolve(A);
    expect(thrown(() => container[Symbol.dispose]()).code).toBe('ASYNC_REQUIRED');
    await settle();
    expect(ends(log)).toEqual(['A']);
    expect((await rejected(container.dispose())).errors).toEqual([new Error('late')]);
  });
});

describe('a failed construction', () => {
  it.each(['singleton', 'transient', 'scoped'])(
    'disposes what was built for a %s alone, and keeps what is shared',
    (lifestyle) => {
      let broken = true;
      const create = () => (broken ? fail('no')() : 'built');
      const scope = new Container()
        .register(
          wire(A, [B, Key], lifestyle),
          Component.for(Key).usingFactory(create, [C, D]).lifestyle(lifestyle),
          wire(B, [], 'transient'),
          wire(C, [], 'transient'),
          D,
        )
        .createScope();
      for (const round of [1, 2]) {
        expect(thrown(() => scope.resolve(A))).toMatchObject({
          code: 'ACTIVATION_FAILED',
          path: ['A', 'Key'],
          cause: new Error('no'),
        });
        expect(ends(log)).toEqual(Array(round).fill(['C', 'B']).flat());
      }
      broken = false;
      expect(scope.resolve(A).args[1]).toBe('built');
    },
  );

  it('disposes an instance whose init hook threw', () => {
    const container = new Container().register(
      wire(A, [B], 'transient').onCreate(fail('no')),
      wire(B, [], 'transient'),
    );
    thrown(() => container.resolve(A));
    expect(log).toEqual(['+B', '+A', '-A', '-B']);
  });

  it('reports the errors of cleaning up beside the first, and not again', async () => {
    const container = new Container().register(
      wire(A, [B]).onCreate(fail('first')),
      wire(B, [], 'transient').onDestroy(fail('second')),
    );
    expect(thrown(() => container.resolve(A))).toMatchObject({
      cause: new Error('first'),
      errors: [new Error('second')],
    });
    await container.dispose();
  });

  it('waits for async cleaning up, or else reports its errors at the end', async () => {
    const container = new Container().register(
      wire(A, [B]).onCreate(fail('first')),
      wire(B, [], 'transient').onDestroy(() => settle().then(fail('late'))),
    );
    expect((await rejected(container.resolveAsync(A))).errors).toEqual([new Error('late')]);
    expect(thrown(() => container.resolve(A)).errors).toEqual([]);
    expect((await rejected(container.dispose())).errors).toEqual([new Error('late')]);
    expect(ends(log)).toEqual(['A', 'B', 'A', 'B']);
  });

  it.each([[undefined], ['text'], [Object.create(null)]])('carries %p as its cause', (cause) => {
    const create = () => {
      throw cause;
    };
    const Odd = token('Odd');
    expect(thrown(() => new Container().register(Component.for(Odd).usingFactory(create)).resolve(Odd)).cause).toBe(
      cause,
    );
  });

  it('runs no onDestroy hook for an instance that never came to be', async () => {
    const hook = jest.fn();
    const container = new Container().register(Component.for(Key).usingFactory(fail('no')).onDestroy(hook));
    thrown(() => container.resolve(Key));
    await container.dispose();
    expect(hook).not.toHaveBeenCalled();
  });
});

describe('beforeDispose', () => {
  it("runs hooks while everything still works, a child's first and the latest first", async () => {
    const container = new Container().register(A);
    container.beforeDispose(() => log.push(`-first ${container.resolve(A) instanceof A}`));
    container.beforeDispose(() => settle().then(() => log.push('-second')));
    container.beforeDispose(fail('removed'))();
    const child = container.createChild().register(B);
    child.beforeDispose(() => settle().then(fail('child')));
    child.resolve(B);
    expect((await rejected(container.dispose())).errors).toEqual([new Error('child')]);
    expect(ends(log)).toEqual(['second', 'first true', 'B', 'A']);
  });

  it('does not let a hook wait for the disposal that it is a part of', async () => {
    const container = new Container().register(A);
    container.beforeDispose(() => container.dispose());
    container.beforeDispose(settle);
    container.resolve(A);
    await container.dispose();
    expect(ends(log)).toEqual(['A']);
  });

  it("does not let a child's hook wait for its parent's disposal either", async () => {
    const container = new Container().register(A);
    const grandchild = container.createChild().createChild();
    grandchild.beforeDispose(() => container.dispose());
    grandchild.beforeDispose(settle);
    container.resolve(A);
    await container.dispose();
    expect(ends(log)).toEqual(['A']);
  });

  it('runs the hooks that children are given while the hooks are running', async () => {
    const container = new Container();
    const early = container.createChild();
    early.beforeDispose(() => log.push('-early'));
    container.beforeDispose(settle);
    const disposal = container.dispose();
    early.beforeDispose(() => settle().then(() => log.push('-added')));
    const late = container.createChild().register(A);
    late.beforeDispose(() => log.push('-late child'));
    late.resolve(A);
    await disposal;
    expect(ends(log)).toEqual(['early', 'late child', 'added', 'A']);
  });

  it('waits for the hooks of a child that begins its own disposal meanwhile', async () => {
    const container = new Container().register(A);
    container.resolve(A);
    container.beforeDispose(settle);
    const disposal = container.dispose();
    const child = container.createChild();
    child.beforeDispose(() =>
      settle()
        .then(settle)
        .then(() => log.push(`-child ${child.resolve(A) instanceof A}`)),
    );
    await Promise.all([child.dispose(), disposal]);
    expect(ends(log)).toEqual(['child true', 'A']);
  });

  it('keeps the other hooks when one is removed twice', async () => {
    const container = new Container();
    container.beforeDispose(() => log.push('-kept'));
    const remove = container.beforeDispose(fail('removed'));
    remove();
    remove();
    await container.dispose();
    expect(ends(log)).toEqual(['kept']);
  });

  it('blames no component for a hook that fails', async () => {
    const container = new Container();
    container.beforeDispose(fail('no'));
    expect(await rejected(container.dispose())).toMatchObject({
      path: [],
      message: 'DISPOSAL_FAILED: 1 disposer(s) failed; the others ran.\n  no',
    });
  });
});
