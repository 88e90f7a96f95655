import { Component, Container, token } from '@barbican/core';
import { classes, fields, gate, rejected, settle, thrown, wire } from './fixtures/kit';

const [Key, Slow] = [token('Key'), token('Slow')];
const [Page] = classes('Page');
const scopeWith = (create, lifestyle, deps = []) =>
  new Container()
    .register(
      Component.for(Key).usingMaybeAsyncFactory(create, deps).lifestyle(lifestyle),
      Component.for(Slow).usingAsyncFactory(async () => 'slow'),
      wire(Page, [Key], 'transient'),
    )
    .createScope();

describe.each(['singleton', 'scoped', 'transient'])('a %s from a factory that may be async', (lifestyle) => {
  it.each([1, undefined, null, {}])('is there at once when the factory gives %p', (value) => {
    expect(scopeWith(() => value, lifestyle).resolve(Page).args).toEqual([value]);
  });

  it.each([[[]], [[Slow]]])('is awaited when the factory gives a promise, and is disposed', async (deps) => {
    const dispose = jest.fn();
    const scope = scopeWith(async () => ({ dispose }), lifestyle, deps);
    expect((await scope.resolveAsync(Page)).args).toEqual([{ dispose }]);
    await scope.dispose();
    expect(dispose).toHaveBeenCalledTimes(lifestyle === 'singleton' ? 0 : 1);
  });

  it('is not lost when resolve cannot wait for it', async () => {
    const { opened, open } = gate();
    const dispose = jest.fn();
    const scope = scopeWith(() => opened, lifestyle);
    expect(thrown(() => scope.resolve(Page))).toMatchObject({ code: 'ASYNC_REQUIRED', path: ['Page', 'Key'] });
    open({ dispose });
    await settle();
    if (lifestyle === 'transient') expect(dispose).toHaveBeenCalledTimes(1);
    else expect(scope.resolve(Key)).toEqual({ dispose });
  });

  it('fails with its path', async () => {
    const scope = scopeWith(() => Promise.reject(new Error('no')), lifestyle);
    expect((await rejected(scope.resolveAsync(Page))).path).toEqual(['Page', 'Key']);
  });
});

it('awaits a factory that may be async in a field cycle', async () => {
  const container = new Container().register(
    Component.for(Key).usingMaybeAsyncFactory(async (page) => ({ page }), [Page]),
    wire(Page).with(fields({ key: Key })),
  );
  const page = await container.resolveAsync(Page);
  expect(page.key.page).toBe(page);
});

it.each(['transient', 'scoped'])('leaves an externally owned %s alone, whoever hands it on', async (lifestyle) => {
  const log = [];
  const [Socket] = classes('Socket', log);
  const Strict = function () {
    return new Proxy({}, { get: () => JSON.parse('{') });
  };
  const container = new Container().register(
    wire(Socket, [], lifestyle).externallyOwned(),
    wire(Strict, [], lifestyle).externallyOwned(),
    Component.for(Key).usingFactory(() => socket),
  );
  const scope = container.createScope();
  const socket = scope.resolve(Socket);
  scope.resolve(Strict);
  container.resolve(Key);
  await container.dispose();
  expect(log).toEqual(['+Socket']);
});
