import { autoRegister, Component, Container, generic, Injectable, token } from '@barbican/core';
import { classes, codesOf, ends, gate, rejected, settle, thrown, tokens, wire } from './fixtures/kit';

let log, A, B, C;
beforeEach(() => {
  log = [];
  [A, B, C] = classes('A B C', log);
});
const [Key, Other] = tokens('Key Other');

describe('a child container', () => {
  it('knows its parent', () => {
    const parent = new Container();
    expect([parent.parent, parent.createChild().parent === parent]).toEqual([undefined, true]);
  });

  it('is warned about, once, when 10,000 are left undisposed', () => {
    const onWarning = jest.fn();
    const parent = new Container({ onWarning });
    for (let count = 0; count < 3; count++) void parent.createChild().dispose();
    for (let count = 1; count < 10_000; count++) parent.createChild();
    expect(onWarning).not.toHaveBeenCalled();
    [1, 2].forEach(() => parent.createChild());
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'UNDISPOSED_CHILDREN' }]]);
  });

  it('does not break its parent by what it has the parent load', () => {
    Injectable({ deps: [Key] })(B);
    const parent = new Container().install(autoRegister());
    const before = parent.describe();
    const [child, sibling] = [parent.createChild(), parent.createChild()];
    child.register(wire(A, [B]), Component.for(Key).instance(1));
    expect(codesOf(child.diagnose().errors)).toEqual(['NOT_REGISTERED']);
    thrown(() => child.resolve(B));
    expect([parent.describe(), sibling.describe()]).toEqual([before, before]);

    thrown(() => parent.resolve(B));
    expect(codesOf(parent.diagnose().errors)).toEqual(['NOT_REGISTERED']);
  });

  it("does not add the members of its parent's generics to the parent's diagnosis", () => {
    const Repo = generic('Repo');
    const parent = new Container().register(Component.for(Repo).implementedBy(A).lifestyle('transient'));
    const before = parent.describe();
    const child = parent.createChild().register(wire(B, [Repo(B)]));
    [B, Repo(C)].forEach((key) => child.resolve(key));
    expect(parent.describe()).toEqual(before);
    expect(
      child
        .describe()
        .components.map(({ label }) => label)
        .sort(),
    ).toEqual(['A', 'A(B)', 'A(C)', 'B']);
  });

  it("gets a token's fallback of its own, whoever asked first", () => {
    const Own = token('Own', { fallback: (container) => container });
    const parent = new Container();
    const child = parent.createChild();
    expect([parent.resolve(Own) === parent, child.resolve(Own) === child]).toEqual([true, true]);
    expect(parent.register(Component.for(Own).instance('set')).createChild().resolve(Own)).toBe('set');
  });
});

describe('an inner scope', () => {
  const open = () =>
    new Container()
      .register(
        [Key, Other].map((key) => Component.for(key).suppliedByScope()),
        wire(A, [Key, Other, C], 'scoped'),
        wire(B, [], 'scoped'),
        C,
      )
      .createScope()
      .provide(Key, 'socket')
      .provide(Other, 'hello');

  it('has its own instances, and the values of its outer scopes unless it is given its own', () => {
    const outer = open();
    const inner = outer.createScope().provide(Other, 'message');
    expect(outer.resolve(A).args.slice(0, 2)).toEqual(['socket', 'hello']);
    for (const scope of [inner, inner.createScope()])
      expect(scope.resolve(A).args.slice(0, 2)).toEqual(['socket', 'message']);
    expect(inner.resolve(B)).not.toBe(outer.resolve(B));
    expect(inner.resolve(C)).toBe(outer.resolve(C));
  });

  it("refuses a value once it has used its outer scope's", () => {
    const inner = open().createScope();
    inner.resolve(Key);
    expect(thrown(() => inner.provide(Key, 'late')).message).toContain("used its outer scope's Key");
  });

  it('is disposed by itself, or else first of all that its outer scope owns', async () => {
    const outer = open();
    const [early, late, unused] = [1, 2, 3].map(() => outer.createScope());
    [early, late].forEach((scope) => scope.resolve(A));
    outer.resolve(B);
    await early.dispose();
    expect(ends(log)).toEqual(['A']);
    await outer.dispose();
    expect(ends(log)).toEqual(['A', 'A', 'B']);
    for (const use of [() => late.resolve(A), () => unused.resolve(B), () => outer.createScope()])
      expect(thrown(use).code).toBe('DISPOSED');
  });

  it('is waited for by an outer scope that owns nothing else, which reports its errors', async () => {
    const opening = gate();
    const outer = new Container()
      .register(
        Component.for(Key)
          .usingAsyncFactory(() => opening.opened)
          .lifestyle('scoped'),
      )
      .createScope();
    const resolving = outer.createScope().resolveAsync(Key);
    const disposing = rejected(outer.dispose());
    await settle();
    opening.open({ dispose: () => Promise.reject(new Error('no')) });
    await resolving;
    expect((await disposing).errors).toEqual([new Error('no')]);
  });
});
