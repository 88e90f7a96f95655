import { execFileSync } from 'node:child_process';
import { all, Component, Container, lazy, named, token } from '@barbican/core';
import { classNamed, wire } from './fixtures/kit';

describe('planning', () => {
  /** Counts each dependency that is planned, since a resolver is asked about them all. */
  function counted() {
    const counter = { planned: 0, container: new Container() };
    counter.container.addResolver(() => void counter.planned++);
    return counter;
  }
  const types = (count) => Array.from({ length: count }, (_, index) => classNamed(`C${index}`));

  it('visits each edge of a tower of diamonds once', () => {
    const counter = counted();
    const tower = types(800);
    const below = (index) => tower.slice(index - (index % 2) + 2, index - (index % 2) + 4);
    counter.container.register(tower.map((type, index) => wire(type, below(index), 'transient')));
    counter.container.verify();
    counter.container.describe();
    expect(counter.planned).toBe(798 * 2);
  });

  it('plans each component once when registrations and resolves alternate', () => {
    const counter = counted();
    const { container } = counter;
    const Plugin = token('Plugin');
    const chain = types(900);
    chain.forEach((type, index) => {
      container.register(wire(type, chain.slice(Math.max(0, index - 2), index)));
      container.register(Component.for(Plugin).aliasOf(type).named(`p${index}`));
      container.resolve(named(Plugin, `p${index}`));
    });
    expect(counter.planned).toBeLessThanOrEqual(900 * 4);
    expect(container.resolve(all(Plugin))).toHaveLength(900);
  });

  it('copes with a ring of 20,000 lazy components that all need a scope', () => {
    const ring = types(20_000);
    const container = new Container().register(
      ring.map((type, index) => wire(type, [lazy(ring[(index + 1) % ring.length])], index ? 'transient' : 'scoped')),
    );
    expect(container.register(wire(classNamed('Holder'), [ring[1]])).diagnose().errors).toMatchObject([
      { code: 'CAPTIVE_DEPENDENCY' },
    ]);
  });
});

// Measured in a process of its own, on the built package, so it is the same on every tier of this suite.
describe('the heap', () => {
  it.each([
    ['scopes', 1_000_000],
    ['forgotten', 400_000],
    ['children', 20_000],
    ['released', 200_000],
    ['failures', 20_000],
    ['replaced', 20_000],
    ['removed', 20_000],
    ['created', 20_000],
    ['emptied', 40_000],
    ['lists', 20_000],
    ['inner', 200_000],
    ['disposed', 60],
  ])('stays flat over %s, %i times', (work, count) => {
    const output = execFileSync(process.execPath, [
      '--expose-gc',
      `${__dirname}/fixtures/heap.cjs`,
      work,
      String(count),
    ]);
    // Compiled code and the capacity of weak maps come and go by a megabyte or two. A leaked owner is over 100 bytes a round.
    expect(Number(output)).toBeLessThan(work === 'forgotten' ? 4_000_000 : 1_500_000);
  });
});
