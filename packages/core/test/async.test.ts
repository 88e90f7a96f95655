import { AsyncLocalStorage } from 'node:async_hooks';
import { all, boundTo, Component, Container, lazy, pooled, Resolver } from '@barbican/core';
import { classes, ends, fail, fields, gate, rejected, settle, thrown, tokens, wire } from './fixtures/kit';

let log, A, B, C;
beforeEach(() => {
  log = [];
  [A, B, C] = classes('A B C', log);
});
const [Db, Cache, Queue] = tokens('Db Cache Queue');
const slow = (key, create, deps = [], lifestyle = 'singleton') =>
  Component.for(key).usingAsyncFactory(create, deps).lifestyle(lifestyle);

describe('resolveAsync', () => {
  it('awaits async factories, and init hooks one after another', async () => {
    const step = (name) => async () => {
      log.push(`${name} starts`);
      await settle();
      log.push(`${name} ends`);
    };
    const container = new Container().register(
      slow(Db, async () => 'db'),
      wire(A, [Db], 'transient').onCreate(step('one')).onCreate(step('two')),
      wire(B, [A], 'transient'),
    );
    expect((await container.resolveAsync(B)).args[0].args).toEqual(['db']);
    expect(log).toEqual(['+A', 'one starts', 'one ends', 'two starts', 'two ends', '+B']);
  });

  it('builds independent dependencies concurrently, in arguments, lists and fields', async () => {
    const opening = gate();
    const create = jest.fn(() => opening.opened);
    const container = new Container().register(
      [Db, Cache, Cache, Queue].map((key) => slow(key, create)),
      wire(A, [Db, all(Cache)]).with(fields({ queue: Queue })),
    );
    const resolving = container.resolveAsync(A);
    expect(create).toHaveBeenCalledTimes(4);
    opening.open('x');
    expect({ ...(await resolving) }).toEqual({ args: ['x', ['x', 'x']], queue: 'x' });
  });

  it('builds what the members of a field cycle need from outside it concurrently', async () => {
    const opening = gate();
    const create = jest.fn(() => opening.opened);
    const container = new Container().register(
      [Db, Cache].map((key) => slow(key, create)),
      wire(A, [Db, B]),
      wire(B).with(fields({ a: A, cache: Cache })),
    );
    const resolving = container.resolveAsync(A);
    expect(create).toHaveBeenCalledTimes(2);
    opening.open('x');
    const [db, b] = (await resolving).args;
    expect([db, b.cache, b.a]).toEqual(['x', 'x', container.resolve(A)]);
  });

  it.each(['singleton', 'scoped'])('shares one construction of a %s', async (lifestyle) => {
    const create = jest.fn(async () => ({}));
    const scope = new Container()
      .register(slow(Db, create, [], lifestyle), wire(A, [Db, Db], 'transient'))
      .createScope();
    const [db, first, second] = await Promise.all([Db, A, A].map((key) => scope.resolveAsync(key)));
    expect(new Set([db, ...first.args, ...second.args, scope.resolve(Db)]).size).toBe(1);
    expect(create).toHaveBeenCalledTimes(1);
  });

  it("builds the rest of each caller's graph in that caller's async context", async () => {
    const context = new AsyncLocalStorage();
    const container = new Container().register(
      slow(Db, settle),
      Component.for(Cache)
        .usingFactory((_) => context.getStore(), [Db])
        .lifestyle('transient'),
    );
    const calls = ['first', 'second'].map((name) => context.run(name, () => container.resolveAsync(Cache)));
    expect(await Promise.all(calls)).toEqual(['first', 'second']);
  });

  it('gives each waiter the failure with its own path, and does not keep it', async () => {
    const create = jest.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('db');
    const container = new Container().register(slow(Db, create), wire(A, [Db]), wire(B, [Db], 'transient'));
    const errors = await Promise.all([A, B].map((key) => rejected(container.resolveAsync(key))));
    expect(errors).toMatchObject(
      [
        ['A', 'Db'],
        ['B', 'Db'],
      ].map((path) => ({ code: 'ACTIVATION_FAILED', path, cause: new Error('down') })),
    );
    expect((await container.resolveAsync(A)).args).toEqual(['db']);
  });

  it('disposes a slower sibling of a failed dependency before it rejects', async () => {
    const opening = gate();
    const container = new Container().register(
      slow(Db, () => Promise.reject(new Error('down')), [], 'transient'),
      slow(Cache, () => opening.opened.then(() => new C()), [], 'transient'),
      wire(B, [Cache], 'transient'),
      wire(A, [B, Db], 'transient'),
    );
    const failing = rejected(container.resolveAsync(A));
    await settle();
    opening.open();
    await failing;
    expect(log).toEqual(['+C', '+B', '-B', '-C']);
  });

  it.each([
    ['a transient', 'transient', []],
    ['a transient with a lazy dependency', 'transient', [lazy(Cache)]],
    ['what its graph shares', 'perResolve', []],
    ['what is bound to it', undefined, []],
  ])('fails without waiting for a slow singleton behind %s, which is then never built', async (_, lifestyle, more) => {
    const broker = gate();
    const container = new Container().register(
      slow(Queue, () => broker.opened),
      slow(Db, () => Promise.reject(new Error('denied')), [], 'transient'),
      Component.for(Cache).instance(1),
      wire(C, [], 'transient'),
      wire(B, [C, Queue, ...more], lifestyle ?? boundTo(A)),
      wire(A, [B, Db], 'transient'),
    );
    expect((await rejected(container.resolveAsync(A))).path).toEqual(['A', 'Db']);
    expect(log).toEqual(['+C', '-C']);
    broker.open('queue');
    expect(await container.resolveAsync(Queue)).toBe('queue');
    await container.dispose();
    expect(log).toEqual(['+C', '-C']);
  });

  it.each(['singleton', 'scoped', pooled()])(
    'lets a %p go on when the call that started it fails',
    async (lifestyle) => {
      const opening = gate();
      const scope = new Container()
        .register(
          slow(Queue, () => opening.opened, [], lifestyle),
          slow(Db, () => Promise.reject(new Error('denied'))),
          wire(A, [Queue, Db], 'transient'),
        )
        .createScope();
      await rejected(scope.resolveAsync(A));
      const second = scope.resolveAsync(Queue);
      opening.open('queue');
      expect(await second).toBe('queue');
    },
  );

  it('waits for a scoped construction in flight, however hot it is', async () => {
    const connecting = gate();
    const container = new Container().register(
      slow(Db, () => connecting.opened),
      wire(A, [Db], 'scoped'),
    );
    const request = (scope) => [connecting.opened.then(() => scope.resolveAsync(A)), scope.resolveAsync(A)];
    const requests = Array.from({ length: 2200 }, () => Promise.all(request(container.createScope())));
    connecting.open('db');
    expect((await Promise.all(requests)).filter(([first, second]) => first !== second)).toEqual([]);
  });

  it('waits for a scoped construction that an earlier plan started', async () => {
    const opening = gate();
    const container = new Container().register(
      slow(Db, () => opening.opened, [], 'transient'),
      wire(A, [Db], 'scoped'),
    );
    const scope = container.createScope();
    const first = scope.resolveAsync(A);
    container.replace(
      Component.for(Db)
        .usingFactory(() => 'new')
        .lifestyle('transient'),
    );
    for (let count = 0; count < 1100; count++) await container.createScope().resolveAsync(A);
    const second = scope.resolveAsync(A);
    opening.open('old');
    expect(await second).toBe(await first);
  });

  it('does not wait for an instance that a fluent hook returns', async () => {
    class Query {
      then() {}
    }
    const container = new Container().register(
      wire(Query).onCreate((query) => query),
      wire(A, [Query]),
    );
    expect((await container.resolveAsync(A)).args[0]).toBeInstanceOf(Query);
  });

  it('rejects, and never throws', async () => {
    expect((await rejected(new Container().resolveAsync(Db))).code).toBe('NOT_REGISTERED');
    expect((await rejected(new Container().resolveAsync(undefined))).code).toBe('INVALID_REGISTRATION');
  });
});

describe('resolveMaybeAsync', () => {
  it('gives a promise only while something has to be waited for', async () => {
    const scope = new Container()
      .register(
        slow(Db, async () => 'db'),
        wire(A, [Db], 'transient'),
      )
      .createScope();
    const first = scope.resolveMaybeAsync(A);
    expect(first).toBeInstanceOf(Promise);
    expect((await first).args).toEqual(['db']);
    expect(scope.resolveMaybeAsync(A).args).toEqual(['db']);
  });

  it('throws at once, unless the cleaning up has to be waited for', async () => {
    const container = new Container().register(
      wire(A, [B], 'transient').onCreate(fail('no')),
      wire(B, [], 'transient'),
      wire(C, [], 'transient').onCreate(fail('no')).onDestroy(settle),
    );
    expect(thrown(() => container.resolveMaybeAsync(A)).code).toBe('ACTIVATION_FAILED');
    expect((await rejected(container.resolveMaybeAsync(C))).code).toBe('ACTIVATION_FAILED');
    expect(ends(log)).toEqual(['A', 'B', 'C']);
  });
});

describe('resolve', () => {
  it('refuses an async factory without starting it, until it has been built', async () => {
    const create = jest.fn(async () => 'db');
    const container = new Container().register(
      slow(Db, create),
      wire(A, [B, Db], 'transient'),
      wire(B, [], 'transient'),
    );
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'ASYNC_REQUIRED', path: ['A', 'Db'] });
    expect([create.mock.calls, log]).toEqual([[], ['+B', '-B']]);
    const building = container.resolveAsync(Db);
    expect(thrown(() => container.resolve(A)).code).toBe('ASYNC_REQUIRED');
    await building;
    expect(container.resolve(A).args[1]).toBe('db');
  });

  it.each(['singleton', 'scoped'])(
    'lets the init hook of a %s run on, for the next call to share',
    async (lifestyle) => {
      const scope = new Container().register(wire(A, [], lifestyle).onCreate(settle)).createScope();
      expect(thrown(() => scope.resolve(A)).code).toBe('ASYNC_REQUIRED');
      expect(await scope.resolveAsync(A)).toBe(scope.resolve(A));
      expect(log).toEqual(['+A']);
    },
  );

  it.each([
    ['succeeds', (init) => init.open()],
    ['fails', (init) => init.fail(new Error('unseen'))],
  ])('disposes a transient once the init hook that it could not wait for %s', async (_, finish) => {
    const init = gate();
    const container = new Container().register(
      wire(A, [B], 'transient'),
      wire(B, [C], 'transient').onCreate(() => init.opened),
      wire(C, [], 'transient'),
    );
    expect(thrown(() => container.resolve(A))).toMatchObject({ code: 'ASYNC_REQUIRED', path: ['A', 'B'] });
    expect(ends(log)).toEqual([]);
    finish(init);
    await settle();
    expect(ends(log)).toEqual(['B', 'C']);
  });
});

describe('warmUp', () => {
  it('builds every singleton, and nothing else', async () => {
    const container = new Container().register(
      slow(Db, async () => 'db'),
      wire(A, [Db]),
      wire(B, [], 'transient'),
      wire(C, [], 'scoped'),
      Component.for(Cache).instance({ then() {} }),
    );
    await container.warmUp();
    expect(log).toEqual(['+A']);
    expect(container.resolve(A).args).toEqual(['db']);
  });

  it('lets the others finish before it reports a failure', async () => {
    const container = new Container().register(
      slow(Db, () => Promise.reject(new Error('down'))),
      slow(Cache, () => settle().then(() => new A())),
    );
    expect((await rejected(container.warmUp())).path).toEqual(['Db']);
    expect(log).toEqual(['+A']);
  });

  it('reports every failure, once', async () => {
    const container = new Container().register(
      slow(Db, () => Promise.reject(new Error('down'))),
      wire(A, [Db]),
      wire(B).onCreate(fail('no')),
      wire(C, [Cache]),
    );
    const error = await rejected(container.warmUp());
    expect([error, ...error.errors].map(({ path }) => path)).toEqual([['Db'], ['B'], ['C', 'Cache']]);
  });

  it('names what it was waiting for when it is stopped, and keeps the failures so far', async () => {
    const container = new Container().register(
      wire(A, [Queue]),
      slow(Queue, () => gate().opened),
      slow(Db, () => Promise.reject(new Error('login refused'))),
    );
    const stopping = new AbortController();
    const warming = rejected(container.warmUp({ signal: stopping.signal }));
    await settle();
    stopping.abort('too slow');
    expect(await warming).toMatchObject({
      code: 'ACTIVATION_FAILED',
      path: ['Queue'],
      cause: 'too slow',
      errors: [{ path: ['Db'] }],
      message: expect.stringMatching(/waited for Queue\.[^]*login refused/),
    });
    expect((await rejected(container.warmUp({ signal: stopping.signal }))).cause).toBe('too slow');
  });

  it('follows a registration that a constructor makes', async () => {
    const container = new Container().register(
      Component.for(Cache).usingFactory(() => container.register(slow(Db, async () => 'late').asDefault())),
      wire(A, [Db]),
      Component.for(Db).instance('early'),
    );
    await container.warmUp();
    expect(container.resolve(A).args).toEqual(['late']);
  });
});

describe('disposal during a construction', () => {
  it.each(['singleton', 'transient', 'scoped'])(
    'waits for a %s in flight, and disposes it in order',
    async (lifestyle) => {
      const opening = gate();
      const container = new Container().register(
        C,
        slow(Db, (_) => opening.opened.then(() => new B()), [C], lifestyle),
        wire(A, [Db], lifestyle),
      );
      const scope = container.createScope();
      const calls = [scope.resolveAsync(A), scope.dispose(), container.dispose()];
      await settle();
      expect(ends(log)).toEqual([]);
      opening.open();
      await Promise.all(calls);
      expect(ends(log)).toEqual(['A', 'B', 'C']);
    },
  );
});

describe('a cycle that only running shows', () => {
  const needs = (key, other) => slow(key, (resolver) => settle().then(() => resolver.resolveAsync(other)), [Resolver]);

  it('fails, and does not hang', async () => {
    const container = new Container().register(needs(Db, A), wire(A, [Db]));
    expect(await rejected(container.resolveAsync(Db))).toMatchObject({ code: 'CYCLE', path: ['Db', 'A', 'Db'] });
    expect(await rejected(container.resolveAsync(A))).toMatchObject({ code: 'CYCLE', path: ['A', 'Db', 'A'] });
  });

  it('fails when it is entered from several ends at once', async () => {
    const container = new Container().register(needs(Db, Cache), needs(Cache, Queue), needs(Queue, Db));
    const errors = await Promise.all([Db, Cache, Queue].map((key) => rejected(container.resolveAsync(key))));
    expect(errors.map(({ code }) => code)).toEqual(['CYCLE', 'CYCLE', 'CYCLE']);
  });

  it('fails when it passes through a scoped component that does not wait itself', async () => {
    const create = (resolver) => settle().then(() => resolver.resolve(Cache).asked);
    const container = new Container().register(
      slow(Db, create, [Resolver], 'scoped'),
      Component.for(Cache)
        .usingFactory((resolver) => ({ asked: resolver.resolveAsync(Db) }), [Resolver])
        .lifestyle('scoped'),
    );
    expect((await rejected(container.createScope().resolveAsync(Db))).code).toBe('CYCLE');
  });

  it('is not mistaken for two consumers that wait for the same thing', async () => {
    const container = new Container().register(
      needs(Db, Queue),
      needs(Cache, Queue),
      slow(Queue, () => settle().then(() => 'queue')),
    );
    expect(await Promise.all([Db, Cache].map((key) => container.resolveAsync(key)))).toEqual(['queue', 'queue']);
  });

  it('ends an endless async recursion', async () => {
    const container = new Container().register(
      slow(Db, async (resolver) => (await 0, resolver.resolveAsync(Db)), [Resolver], 'transient'),
    );
    expect((await rejected(container.resolveAsync(Db))).code).toBe('TOO_DEEP');
  });
});
