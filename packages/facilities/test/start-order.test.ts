import { all as allOf, Component, forward, Inject, Injectable, lazy } from '@barbican/core';
import { factoryOf, start, Startable } from '@barbican/facilities';
import fc from 'fast-check';
import { gate, idle, stage } from './startable-parts';

let log, key, plain, service, all, container;
beforeEach(() => ({ log, key, plain, service, all, container } = stage()));

const startAndStop = async (...components) => (await start(container.register(components))).stop();
const inTurn = (...names) => [
  ...names.flatMap((name) => [`starting ${name}`, `started ${name}`]),
  ...names.reverse().flatMap((name) => [`stopping ${name}`, `stopped ${name}`]),
];

it('starts a component after what it depends on, and stops it before', async () => {
  await startAndStop(service('Server', ['Queue']), service('Db'), service('Queue', ['Db']));
  expect(log).toEqual(inTurn('Db', 'Queue', 'Server'));
});

it('follows dependencies through components that are not startable, aliases and collections', async () => {
  await startAndStop(
    service('Server', ['Orders']),
    plain('Orders', ['Store']).lifestyle('transient'),
    Component.for(key('Store')).aliasOf(allOf(key('Db'))),
    service('Db'),
  );
  expect(log).toEqual(inTurn('Db', 'Server'));
});

it.each([lazy, factoryOf])('follows a dependency that is deferred by %p', async (defer) => {
  await startAndStop(
    service('Worker', [defer(key('Job'))]),
    plain('Job', ['Db']).lifestyle('transient'),
    service('Db'),
  );
  expect(log).toEqual(inTurn('Db', 'Worker'));
});

it('does not keep a component waiting for one that it does not need', async () => {
  const [slowStart, slowStop] = [gate(), gate()];
  container.register(service('Slow', [], { start: slowStart, stop: slowStop }), service('A'), service('B', ['A']));
  const starting = start(container);
  await idle();
  expect(all('started')).toEqual(['A', 'B']);
  slowStart.open();
  const stopping = (await starting).stop();
  await idle();
  expect(all('stopped')).toEqual(['B', 'A']);
  slowStop.open();
  await stopping;
});

describe('in a cycle', () => {
  it('lets the deferred dependency give way', async () => {
    await startAndStop(service('Bus', [lazy(key('Listener'))]), service('Listener', ['Bus']));
    expect(log).toEqual(inTurn('Bus', 'Listener'));
  });

  it('still waits for what the other members need', async () => {
    await startAndStop(service('Bus', [lazy(key('Handler'))]), plain('Handler', ['Bus', 'Db']), service('Db'));
    expect(log).toEqual(inTurn('Db', 'Bus'));
  });

  it('makes a consumer of one member wait for them all', async () => {
    await startAndStop(service('Server', ['Bus']), plain('Bus', [lazy(key('Listener'))]), service('Listener', ['Bus']));
    expect(log).toEqual(inTurn('Listener', 'Server'));
  });

  class Logging {
    async start() {
      log.push(`starting ${this.constructor.name}`);
      await idle();
      log.push(`started ${this.constructor.name}`);
    }
  }

  it('lets a field give way to a constructor parameter', async () => {
    @Startable()
    class Inner extends Logging {
      @Inject(forward(() => Outer)) outer;
    }
    @Startable()
    @Injectable({ deps: [Inner] })
    class Outer extends Logging {}

    await startAndStop(Outer, Inner);
    expect(log).toEqual(['starting Inner', 'started Inner', 'starting Outer', 'started Outer']);
  });

  it('starts components together that hold each other in fields', async () => {
    @Startable()
    class Ping extends Logging {
      @Inject(forward(() => Pong)) pong;
    }
    @Startable()
    class Pong extends Logging {
      @Inject(Ping) ping;
    }

    await startAndStop(Ping, Pong);
    expect(log.map((line) => line.split(' ')[0])).toEqual(['starting', 'starting', 'started', 'started']);
  });
});

it('orders a chain that is far deeper than the call stack', async () => {
  const names = Array.from({ length: 15_000 }, (_, i) => `S${i}`);
  await startAndStop(names.map((name, i) => service(name, i > 0 ? [lazy(key(names[i - 1]))] : [])).reverse());
  expect(all('started')).toEqual(names);
  expect(all('stopped')).toEqual(names.reverse());
});

it('looks at each component a fixed number of times, however many paths lead to it', async () => {
  const layers = Array.from({ length: 60 }, (_, i) => [`L${i}`, `R${i}`]);
  const diamonds = layers.flatMap((layer, i) => layer.map((name) => plain(name, layers[i - 1] ?? ['Db'])));
  const inspect = jest.spyOn(container, 'inspect');
  await startAndStop(service('Server', layers.at(-1)), diamonds, service('Db'));
  expect(log).toEqual(inTurn('Db', 'Server'));
  expect(inspect.mock.calls.length).toBeLessThanOrEqual(2 * container.components().length);
});

it('keeps the order on random graphs, with or without a failing start', async () => {
  const index = fc.nat(9);
  const node = fc.record({
    startable: fc.boolean(),
    direct: fc.array(index, { maxLength: 3 }),
    deferred: fc.array(index, { maxLength: 1 }),
    ticks: fc.nat(30),
  });
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 10, maxLength: 10 }),
    fc.nat(19),
    async (nodes, failing) => {
      const { log, key, plain, service, all, container } = stage();
      const direct = (i) => nodes[i].direct.filter((j) => j < i);
      const reach = (from, edges) => {
        const reached = new Set(edges(from));
        for (const i of reached) for (const j of edges(i)) reached.add(j);
        return reached;
      };
      const reachAtAll = (from) => reach(from, (i) => [...direct(i), ...nodes[i].deferred]);

      nodes.forEach(({ startable, deferred, ticks }, i) => {
        const pause = async () => {
          for (let tick = 0; tick < ticks; tick++) await null;
        };
        const begin = () => pause().then(() => i === failing && Promise.reject(new Error('no')));
        const needs = [...direct(i).map(String), ...deferred.map((j) => lazy(key(String(j))))];
        container.register(
          startable ? service(String(i), needs, { start: begin, stop: pause }) : plain(String(i), needs),
        );
      });
      const host = await start(container).catch(() => undefined);
      await host?.stop();

      expect(host === undefined).toBe(nodes[failing]?.startable ?? false);
      if (host) expect(all('started')).toHaveLength(nodes.filter(({ startable }) => startable).length);
      expect(all('stopped').sort()).toEqual(all('started').sort());
      for (const i of all('starting').map(Number)) {
        const firm = reach(i, direct);
        for (const j of reachAtAll(i)) {
          if (!nodes[j].startable || (reachAtAll(j).has(i) && !firm.has(j))) continue;
          expect(log.slice(0, log.indexOf(`starting ${i}`))).toContain(`started ${j}`);
          expect(log.indexOf(`stopped ${i}`)).toBeLessThan(log.indexOf(`stopping ${j}`));
        }
      }
    },
  );
  await fc.assert(property, { seed: 20_261, numRuns: 200 });
});
