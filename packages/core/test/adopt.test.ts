import {
  adopt,
  Component,
  Container,
  decoratorFrom,
  Inject,
  Injectable,
  isPlainClass,
  markExternallyOwned,
  OnDestroy,
  OnInit,
  token,
} from '@barbican/core';
import { classes, codesOf, ends, thrown, wire } from './fixtures/kit';

const give = (container, key, instance) => adopt(container, container.components(key)[0], instance);

describe('adopt', () => {
  it('gives the instance as it is, and keeps the graph', () => {
    const log = [];
    const [Pool, Orders, Page] = classes('Pool Orders Page');
    const container = new Container().register(
      wire(Pool),
      wire(Orders, [Pool]).onCreate(() => log.push('hook')),
      wire(Page, [Orders], 'transient'),
    );
    const before = container.describe().components;
    const orders = new Orders();
    give(container, Orders, orders);
    expect(container.createChild().resolve(Page).args[0]).toBe(orders);
    expect(container.components().map((component) => container.isResolved(component))).toEqual([false, true, false]);
    expect(container.describe().components).toEqual(before);
    expect(log).toEqual([]);
  });

  it('mends a plan that failed for want of its dependencies, which verify() still reports', () => {
    const [Orders, Page] = classes('Orders Page');
    const container = new Container().register(wire(Orders, [token('Pool')]), wire(Page, [Orders], 'transient'));
    expect(thrown(() => container.resolve(Page)).code).toBe('NOT_REGISTERED');
    give(container, Orders, 'built');
    expect(container.resolve(Page).args).toEqual(['built']);
    expect(codesOf(container.diagnose().errors)).toEqual(['NOT_REGISTERED']);
  });

  it('never disposes the instance, even if a factory hands it on', async () => {
    const log = [];
    const [Pool, Orders] = classes('Pool Orders', log);
    const Same = token('Same');
    const container = new Container().register(wire(Orders, [Pool, Same]), wire(Pool));
    const pool = new Pool();
    container.register(Component.for(Same).usingFactory(() => pool));
    give(container, Pool, pool);
    container.resolve(Orders);
    await container.dispose();
    expect(ends(log)).toEqual(['Orders']);
  });

  it('refuses a later change, as for any singleton that has been resolved', () => {
    const [Pool] = classes('Pool');
    const container = new Container().register(wire(Pool));
    give(container, Pool, new Pool());
    expect(() => container.replace(wire(Pool))).toThrow('Pool has already been resolved');
    expect(() => give(container, Pool, new Pool())).toThrow('Pool has an instance already');
  });

  it('refuses what cannot take an instance', async () => {
    const [Pool, Page] = classes('Pool Page');
    const Slow = token('Slow');
    const slow = Component.for(Slow).usingAsyncFactory(async () => 1);
    const container = new Container().register(wire(Pool), wire(Page, [], 'transient'), slow);
    const [pool] = container.components();
    const pending = container.resolveAsync(Slow);
    expect(() => give(container, Slow, 2)).toThrow('has an instance already');
    expect(() => give(new Container().register(Component.for(Slow).instance(1)), Slow, 2)).toThrow('has an instance');
    expect(() => adopt(container, pool)).toThrow('no instance for it');
    expect(() => give(container, Page, {})).toThrow("not one of this container's own singletons");
    expect(() => give(container.createChild(), Pool, {})).toThrow("not one of this container's own singletons");
    expect(() => adopt(container, Pool, {})).toThrow('not a component');
    expect(() => adopt(container.createScope() as never, pool, {})).toThrow('not a container');
    expect(await pending).toBe(1);
    await container.dispose();
    expect(thrown(() => adopt(container, pool, {})).code).toBe('DISPOSED');
  });
});

it('markExternallyOwned keeps a factory from taking an object over, and does not read it', async () => {
  const [Mine, Theirs] = [token('Mine'), token('Theirs')];
  const [mine, theirs] = [{ dispose: jest.fn() }, { dispose: jest.fn() }];
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  [mine, proxy, 'text', undefined].forEach(markExternallyOwned);
  const container = new Container().register(
    Component.for(Mine).usingFactory(() => mine),
    Component.for(Theirs).usingFactory(() => theirs),
  );
  await container.warmUp();
  await container.dispose();
  expect([mine, theirs].map(({ dispose }) => dispose.mock.calls.length)).toEqual([0, 1]);
});

describe('isPlainClass', () => {
  const Key = token('Key');

  it('holds for a class with no decorators, or with those of parameters alone', () => {
    class Page {
      constructor(@Inject(Key) readonly key) {}
    }
    expect([class {}, Map, Page, class extends Page {}].map(isPlainClass)).toEqual([true, true, true, true]);
  });

  it('does not hold for what is no class', () => {
    expect([undefined, {}, Key].map(isPlainClass)).toEqual([false, false, false]);
  });

  it.each([
    ['@Injectable', (type) => Injectable()(type)],
    ['a field', (type) => Inject(Key)(type.prototype, 'field')],
    ['@OnInit', (type) => OnInit()(type.prototype, 'run', { value() {} })],
    ['@OnDestroy', (type) => OnDestroy()(type.prototype, 'run', { value() {} })],
    ['an option', (type) => decoratorFrom(() => {})(type)],
  ])('does not hold with %s, nor for a subclass', (_what, decorate) => {
    class Base {}
    decorate(Base);
    expect([Base, class extends Base {}].map(isPlainClass)).toEqual([false, false]);
  });
});
