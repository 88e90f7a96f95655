import { Component, Container, lazy, Resolver } from '@barbican/core';
import { classes, classNamed, ends, rejected, settle, tokens, wire } from './fixtures/kit';

let log, A, B, C, D;
beforeEach(() => {
  log = [];
  [A, B, C, D] = classes('A B C D', log);
});
const [Key] = tokens('Key');

describe('what is resolved late', () => {
  it.each(['singleton', 'scoped', 'perResolve'])(
    'outlives its consumer, and all above it, when %s',
    async (lifestyle) => {
      const container = new Container().register(
        wire(A, [B], lifestyle),
        wire(B, [lazy(C)], lifestyle),
        wire(C, [D], lifestyle),
        wire(D, [], lifestyle),
      );
      container.createScope().resolve(A).args[0].args[0]();
      await container.dispose();
      expect(ends(log)).toEqual(['A', 'B', 'C', 'D']);
    },
  );

  it('outlives a consumer that reached it through a Resolver', async () => {
    const container = new Container().register(
      wire(A, [Resolver]),
      wire(B, [C], 'transient'),
      C,
      wire(D, [], 'transient'),
    );
    const outside = container.resolve(Resolver);
    outside.resolve(D);
    container.resolve(A).args[0].resolve(B);
    outside.resolve(B);
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'B', 'B', 'D', 'C']);
  });

  it('keeps the order of construction within a lazy cycle', async () => {
    const container = new Container().register(wire(A, [lazy(B)]), wire(B, [A]));
    container.resolve(A).args[0]();
    await container.dispose();
    expect(ends(log)).toEqual(['B', 'A']);
  });

  it('keeps the order of an earlier plan', async () => {
    const container = new Container().register(wire(A, [lazy(Key)]), Component.for(Key).implementedBy(B));
    container.resolve(A).args[0]();
    container.register(Component.for(Key).implementedBy(C).asDefault());
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'B']);
  });

  it('can be resolved by a running disposer, and is then disposed too', async () => {
    const farewell = async ({ args: [later, resolver] }) => {
      await settle();
      later();
      void resolver.resolveAsync(Key);
    };
    const container = new Container().register(
      wire(A, [lazy(B), Resolver]).onDestroy(farewell),
      wire(B, [D]),
      Component.for(Key)
        .usingAsyncFactory(() => settle().then(() => new C()))
        .lifestyle('transient'),
      D,
    );
    container.resolve(A);
    container.resolve(D);
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'C', 'B', 'D']);
  });

  it.each(['singleton', 'scoped'])(
    'outlives every consumer when a disposer is the first to ask for a %s',
    async (lifestyle) => {
      const container = new Container().register(
        [A, B].map((type) => wire(type, [lazy(C)], lifestyle).onDestroy(({ args }) => args[0]())),
        wire(C, [], lifestyle),
      );
      const scope = container.createScope();
      [A, B].forEach((key) => scope.resolve(key));
      await container.dispose();
      expect(ends(log)).toEqual(['B', 'A', 'C']);
    },
  );

  it('is refused to a disposer once it has been disposed itself', async () => {
    const container = new Container().register(
      wire(A, [Resolver]).onDestroy(({ args }) => args[0].resolve(B)),
      B,
    );
    container.resolve(A);
    container.resolve(B);
    expect((await rejected(container.dispose())).errors).toMatchObject([{ code: 'DISPOSED', path: ['B'] }]);
  });

  it('can chain owners deeper than the stack', async () => {
    const container = new Container().register(wire(A, [Resolver], 'transient'));
    let state = container.resolve(A);
    for (let step = 0; step < 5000; step++) state = state.args[0].resolve(A);
    await container.dispose();
    expect(ends(log)).toHaveLength(5001);
  });

  it('outlives its consumer when only their scope ends', async () => {
    const scope = new Container()
      .register(wire(A, [lazy(B)], 'scoped'), wire(B, [C], 'scoped'), wire(C, [], 'scoped'))
      .createScope();
    scope.resolve(A).args[0]();
    await scope.dispose();
    expect(ends(log)).toEqual(['A', 'B', 'C']);
  });

  it('is waited for when a synchronous disposer starts it', async () => {
    const container = new Container().register(
      wire(A, [Resolver]).onDestroy(({ args }) => void args[0].resolveAsync(Key)),
      Component.for(Key)
        .usingAsyncFactory(() => settle().then(() => new B()))
        .lifestyle('transient'),
    );
    container.resolve(A);
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'B']);
  });

  it('is disposed once when its consumer had nothing to dispose until then', async () => {
    const Host = classNamed('Host');
    const container = new Container().register(wire(Host, [lazy(B)]), A, wire(B, [], 'transient'), C);
    const [, host] = [A, Host, C].map((key) => container.resolve(key));
    host.args[0]();
    await container.dispose();
    expect(ends(log)).toEqual(['C', 'B', 'A']);
  });
});
