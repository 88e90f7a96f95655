import { Component, Container, lazy, pooled } from '@barbican/core';
import { classes, classNamed, ends, fail, rejected, thrown, tokens, wire } from './fixtures/kit';

let log, A, B, C, D;
beforeEach(() => {
  log = [];
  [A, B, C, D] = classes('A B C D', log);
});
const [Key] = tokens('Key');

describe('release', () => {
  it('ends a transient graph, once, and nothing that is shared', async () => {
    const Plain = classNamed('Plain');
    const container = new Container().register(wire(Plain, [A, B], 'transient'), wire(A, [], 'transient'), B);
    const [first, second] = [container.resolve(Plain), container.resolve(Plain)];
    void container.release(first);
    expect(ends(log)).toEqual(['A']);
    for (const other of [first, second.args[0], second.args[1], {}, undefined]) await container.release(other);
    await container.createScope().release(second);
    expect(ends(log)).toEqual(['A']);
    await container.dispose();
    expect(ends(log)).toEqual(['A', 'A', 'B']);
  });

  it.each([[7], [{}]])('ends one graph at a time when several have %p at their root', async (root) => {
    const container = new Container().register(
      Component.for(Key)
        .usingFactory((_) => root, [A])
        .lifestyle('transient'),
      wire(A, [], 'transient'),
    );
    [1, 2, 3].forEach(() => container.resolve(Key));
    for (const expected of [1, 2, 3, 3]) {
      await container.release(root);
      expect(ends(log)).toHaveLength(expected);
    }
  });

  it('ends the items of a list one by one, or all by the list', async () => {
    const container = new Container().register(
      [A, B, C].map((type) => Component.for(Key).implementedBy(type).lifestyle('transient')),
    );
    const list = container.resolveAll(Key);
    await container.release(list[1]);
    await container.release(list);
    await container.release(list[0]);
    expect(ends(log)).toEqual(['B', 'C', 'A']);
  });

  it('ends a consumer that has made nothing yet', async () => {
    const Host = classNamed('Host');
    const container = new Container().register(wire(Host, [lazy(A)], 'transient'), wire(A, [], 'transient'));
    const host = container.resolve(Host);
    await container.release(host);
    expect(thrown(host.args[0]).code).toBe('DISPOSED');
  });

  it('reports a failing disposer', async () => {
    const container = new Container().register(wire(A, [], 'transient').onDestroy(fail('no')));
    expect((await rejected(container.release(container.resolve(A)))).code).toBe('DISPOSAL_FAILED');
  });

  it('warns once when 10,000 graphs lie unreleased at the root', async () => {
    const onWarning = jest.fn();
    const container = new Container({ onWarning }).register(
      wire(A, [], 'transient'),
      wire(classNamed('Plain'), [], 'transient'),
    );
    await container.release(container.resolve(A));
    for (let count = 1; count < 10_000; count++) container.resolve(A);
    container.createScope().resolve(A);
    expect(onWarning).not.toHaveBeenCalled();
    container.resolve(A);
    container.resolve(A);
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'UNRELEASED_TRANSIENTS', path: ['A'] }]]);
  });

  it('warns on the console by default', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const container = new Container().register(wire(A, [], 'transient'));
    for (let count = 0; count < 10_000; count++) container.resolve(A);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('UNRELEASED_TRANSIENTS')]]);
    warn.mockRestore();
  });

  it('passes over a graph that has ended with its list', async () => {
    const container = new Container().register(
      Component.for(Key)
        .usingFactory((_) => 'same', [A])
        .lifestyle('transient'),
      wire(A, [], 'transient'),
    );
    container.resolve(Key);
    await container.release(container.resolveAll(Key));
    await container.release('same');
    expect(ends(log)).toEqual(['A', 'A']);
  });

  it('warns at exactly 10,000 graphs, whatever else the container holds or has held', async () => {
    const onWarning = jest.fn();
    const container = new Container({ onWarning }).register(
      wire(A, [B, D], 'transient'),
      B,
      wire(C, [], pooled({ max: 0 })),
      wire(D),
    );
    await container.release(container.resolve(C));
    for (let count = 1; count < 10_000; count++) container.resolve(A);
    expect(onWarning).not.toHaveBeenCalled();
    container.resolve(A);
    expect(onWarning.mock.calls).toMatchObject([
      [{ path: ['A'], message: expect.stringMatching(/10000 .* such as A\.[^]*release\(\)/) }],
    ]);
  });

  it('does not count graphs that have nothing to dispose', () => {
    const onWarning = jest.fn();
    const Plain = classNamed('Plain');
    const container = new Container({ onWarning }).register(
      wire(Plain, [Key], 'transient').onCreate(() => {}),
      Component.for(Key)
        .usingFactory(() => ({}))
        .lifestyle('transient'),
    );
    for (let count = 0; count < 10_000; count++) container.resolve(Plain);
    expect(onWarning).not.toHaveBeenCalled();
  });
});
