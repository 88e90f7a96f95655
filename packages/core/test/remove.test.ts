import { Component, Container, generic, lazy, named, token } from '@barbican/core';
import { classes, codesOf, ends, fail, gate, thrown, wire } from './fixtures/kit';

const Key = token('Key');
const given = (value) => Component.for(Key).instance(value);
const remove = (container, key) => container.remove(container.components(key)[0]);

describe('remove', () => {
  it('gives the next component to new consumers, under every key and name of the old one', () => {
    const [Old, Page] = classes('Old Page');
    const container = new Container().register(Component.for(Old, Key).named('old'), given('next'));
    const child = container.createChild().register(wire(Page, [Key], 'transient'));
    const before = child.resolve(Page);
    remove(container, Key);
    expect([before.args[0], child.resolve(Page).args[0]]).toEqual([expect.any(Old), 'next']);
    expect(container.has(Old)).toBe(false);
    expect(container.register(given('again').named('old')).resolve(named(Key, 'old'))).toBe('again');
  });

  it('leaves a singleton to be disposed after its consumers', async () => {
    const log = [];
    const [Pool, Orders] = classes('Pool Orders', log);
    const container = new Container().register(wire(Pool), wire(Orders, [lazy(Pool)]));
    container.resolve(Orders).args[0]();
    remove(container, Pool);
    expect(ends(log)).toEqual([]);
    expect(codesOf(container.diagnose().errors)).toEqual(['NOT_REGISTERED']);
    await container.dispose();
    expect(ends(log)).toEqual(['Orders', 'Pool']);
  });

  it('lets a construction in flight finish, and disposes its instance', async () => {
    const { opened, open } = gate();
    const dispose = jest.fn();
    const container = new Container().register(Component.for(Key).usingAsyncFactory(() => opened));
    const [component] = container.components();
    expect(container.isResolved(component)).toBe(false);
    const pending = container.resolveAsync(Key);
    expect(container.createChild().isResolved(component)).toBe(true);
    container.remove(component).register(given('new'));
    open({ dispose });
    expect([await pending, container.resolve(Key)]).toEqual([{ dispose }, 'new']);
    await container.dispose();
    expect(dispose).toHaveBeenCalledTimes(1);
  });

  it('still tells listeners when the instance is destroyed', async () => {
    const [Clock] = classes('Clock');
    const destroyed = jest.fn();
    const container = new Container().register(Clock);
    container.on('destroyed', destroyed);
    const instance = container.resolve(Clock);
    await remove(container, Clock).dispose();
    expect(destroyed.mock.calls).toMatchObject([[{ instance }]]);
  });

  it('is taken back with an installer that fails, singleton and place included', () => {
    const [Clock] = classes('Clock');
    const container = new Container().register(Component.for(Key).implementedBy(Clock), given('second'));
    const clock = container.resolve(Key);
    expect(() => container.install((it) => remove(it, Key), fail('no'))).toThrow('no');
    expect(container.resolve(Key)).toBe(clock);
    expect(container.resolveAll(Key)).toEqual([clock, 'second']);
  });

  it("takes a decorator off a selector's choice", () => {
    const around = Component.for(Key).usingFactory((inner) => `(${inner})`, [Key]);
    const container = new Container().register(around, given('a'), given('b')).addSelector(Key, (all) => all.at(-1));
    expect(container.resolve(Key)).toBe('(b)');
    expect(remove(container, Key).resolve(Key)).toBe('b');
    expect(container.components()).toHaveLength(2);
  });

  it("refuses what is not the container's own", () => {
    const Repo = generic('Repo');
    const parent = new Container().register(given(1), Component.for(Repo).instance(2));
    const [component] = parent.components();
    expect(thrown(() => parent.createChild().remove(component)).message).toContain('not a component that this');
    expect(thrown(() => remove(parent, Repo(Key))).message).toContain('not a component that this');
    expect(thrown(() => parent.remove(component).remove(component)).code).toBe('INVALID_REGISTRATION');
    expect(thrown(() => parent.remove(Key)).message).toContain('not a component');
  });
});
