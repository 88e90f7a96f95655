import { all, Component, Container, Injectable, token } from '@barbican/core';
import { thrown } from './fixtures/kit';

const Step = token('Step');
const step = (name) => Component.for(Step).instance(name);
const around = () => Component.for(Step).usingFactory((inner) => `(${inner})`, [Step]);

describe('order', () => {
  it('sorts a list, keeps equal components as they were, and leaves the winner alone', () => {
    const container = new Container().register(step('a').order(1), step('b'), step('c').order(-1), step('d').order(0));
    expect(container.resolveAll(Step)).toEqual(['c', 'b', 'd', 'a']);
    expect(container.resolve(Step)).toBe('a');
    container.register(step('e').order(Infinity), step('f').order(Infinity), step('g').order(0.5));
    expect(container.resolve(all(Step)).join('')).toBe('cbdgaef');
  });

  it("sorts a child's components among its parent's", () => {
    const parent = new Container().register(step('first').order(1), step('last').order(3));
    expect(parent.createChild().register(step('own').order(2)).resolveAll(Step)).toEqual(['first', 'own', 'last']);
  });

  it('comes from the class unless the registration has one, and is not inherited', () => {
    @Injectable({ provides: Step, order: 2 })
    class Late {}
    @Injectable({ order: 2 })
    class Plain {}
    class Heir extends Plain {}
    const names = (...items) =>
      new Container()
        .register(items)
        .resolveAll(Step)
        .map((one) => one.constructor.name);
    expect(names(Late, Component.for(Step).implementedBy(Heir))).toEqual(['Heir', 'Late']);
    expect(names(Late, Component.for(Step).implementedBy(Plain).order(1))).toEqual(['Plain', 'Late']);
  });

  it('passes to a decorator that has none', () => {
    const list = (decorator) => new Container().register(decorator, step('a').order(1), step('b')).resolveAll(Step);
    expect(list(around())).toEqual(['b', '(a)']);
    expect(list(around().order(-1))).toEqual(['(a)', 'b']);
  });

  it('passes to a replacement that has none', () => {
    const container = () => new Container().register(step('a').named('a').order(1), step('b'));
    expect(container().replace(step('mock').named('a')).resolveAll(Step)).toEqual(['b', 'mock']);
    expect(container().replace(step('early').named('a').order(-1)).resolveAll(Step)).toEqual(['early', 'b']);
  });

  it.each(['1', NaN, null])('cannot be %p', (order) => {
    expect(thrown(() => step('a').order(order)).message).toContain('not a number');
    expect(thrown(() => Injectable({ order })(class {})).message).toContain('not a number');
  });
});
