import { AsyncLocalStorage } from 'node:async_hooks';
import { Component, Container, Injectable } from '@barbican/core';
import { HealthCheck, Host, start, Validate } from '@barbican/facilities';
import { coded, gate, idle, never, stage, throwing } from './startable-parts';

let plain, key, service, all, container, printed;
beforeEach(() => {
  ({ plain, key, service, all, container } = stage());
  printed = jest.spyOn(console, 'error').mockImplementation(() => {});
});
afterEach(() => jest.restoreAllMocks());

const boom = new Error('boom');

@Injectable({ deps: [Host] })
class Consumer {
  readonly stopping;
  constructor(readonly host) {
    this.stopping = host.stopping;
  }
}

describe('the Host token', () => {
  it('needs no set-up, and gives what start returns, even to a component that was built before', async () => {
    container.register(Consumer).verify();
    const { host, stopping } = container.resolve(Consumer);
    await Promise.all([host.stop(), host.settled()]);
    expect([host.state, stopping.aborted]).toEqual(['stopped', false]);
    expect(await start(container)).toBe(host);
    await host.stop();
    expect(stopping.aborted).toBe(true);
  });

  it('goes through its states, and signals before anything stops', async () => {
    const seen = [];
    const note = () => seen.push([container.resolve(Host).state, container.resolve(Host).stopping.aborted]);
    const host = await start(container.register(service('Db', [], { start: note, stop: note })));
    note();
    await host.stop();
    note();
    expect(seen).toEqual([
      ['starting', false],
      ['running', false],
      ['stopping', true],
      ['stopped', true],
    ]);
  });

  it('follows a second run', async () => {
    await (await start(container.register(Consumer))).stop();
    await start(container);
    const { host } = container.resolve(Consumer);
    expect([host.state, host.stopping.aborted]).toEqual(['running', false]);
  });

  it('can be replaced in a test', () => {
    const fake = { stopping: AbortSignal.abort() };
    expect(container.register(Consumer, Component.for(Host).instance(fake)).resolve(Consumer).host).toBe(fake);
  });

  it('is, in a child container, the host of its parent until the child is started itself', async () => {
    const child = container.createChild().createChild().register(Consumer);
    const { host, stopping } = child.resolve(Consumer);
    const parentHost = await start(container);
    expect([host.state, stopping === parentHost.stopping]).toEqual(['running', true]);

    expect(await start(child)).toBe(host);
    await host.stop();
    expect([host.state, parentHost.state]).toEqual(['stopped', 'running']);
  });
});

describe('host.fail()', () => {
  it('stops in order, and prints the cause and then a failed stop, when run is not there to report them', async () => {
    const host = await start(container.register(service('Db'), service('Web', ['Db'], { stop: throwing(boom) })));
    const cause = new Error('the disk is full');
    host.fail(cause);
    expect(host.state).toBe('stopping');
    await idle();
    expect(all('stopping')).toEqual(['Web', 'Db']);
    expect(printed.mock.calls).toMatchObject([[{ code: 'HOST_FAILED', cause }], [{ code: 'STOP_FAILED' }]]);
    expect((await host.health()).healthy).toBe(false);
  });

  it('fails a start that is under way', async () => {
    container.register(service('Db', [], { start: () => container.resolve(Host).fail(boom) }), service('Web', ['Db']));
    await expect(start(container)).rejects.toMatchObject({ code: 'HOST_FAILED', cause: boom });
    expect([all('starting'), all('stopped'), printed.mock.calls]).toEqual([['Db'], ['Db'], []]);
  });

  it('is printed when there is nothing to stop', async () => {
    container.resolve(Host).fail(boom);
    const host = await start(container);
    await host.stop();
    host.fail(boom);
    expect(printed.mock.calls).toEqual([[coded('HOST_FAILED', 'boom')], [coded('HOST_FAILED', 'boom')]]);
  });
});

describe('the async context', () => {
  const context = new AsyncLocalStorage();
  let seen;
  const noting = (name) => {
    const note = () => void seen.push(`${name} ${context.getStore()}`);
    return service(name, [], { start: note, stop: note });
  };
  const boot = () => ((seen = []), context.run('boot', () => start(container.register(noting('Db')))));

  it('of a late start is that of start(), not that of the request that registered it', async () => {
    const host = await boot();
    for (const name of ['A', 'B'])
      await context.run('request', () => (container.register(noting(name)), host.settled()));
    expect(seen).toEqual(['Db boot', 'A boot', 'B boot']);
  });

  it.each([
    ['host.stop()', (host) => host.stop(), 'caller'],
    ['container.dispose()', () => container.dispose(), 'caller'],
    ['host.fail()', (host) => (host.fail(boom), idle()), 'boot'],
  ])('of a stop by %s', async (_, stop, expected) => {
    await context.run('caller', stop, await boot());
    expect(seen).toEqual(['Db boot', `Db ${expected}`]);
  });
});

describe('a start that is cut short', () => {
  const hanging = (name) => Component.for(key(name)).usingAsyncFactory(never);
  const failing = (name) => Component.for(key(name)).usingAsyncFactory(async () => throwing(boom)());

  it('names the singletons that it waited for, and keeps the errors of the others', async () => {
    container.register(hanging('Broker'), failing('Db'), hanging('Cache'), plain('Page', ['Broker']));
    const error = await start(container, { timeoutMs: 100 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'START_FAILED', path: ['Broker'], cause: { name: 'TimeoutError' } });
    expect(error.message).toMatch(/did not finish.*100 ms.*Broker, Cache.*Db.*boom/s);
    expect(error.errors[1].cause).toBe(boom);
  });

  it('keeps those errors when it is called off', async () => {
    const controller = new AbortController();
    const starting = start(container.register(hanging('Broker'), failing('Db')), { signal: controller.signal });
    await idle();
    controller.abort();
    await expect(starting).rejects.toEqual(coded('START_FAILED', 'boom'));
  });

  it('does the same for validation', async () => {
    class Mail {
      @Validate() login() {
        throw boom;
      }
      @Validate() reach() {
        return never();
      }
    }
    const error = await start(container.register(Mail), { timeoutMs: 100 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'START_FAILED', path: ['Mail'] });
    expect(error.message).toMatch(/validation did not finish.*still checking Mail.*Mail\.login\(\): boom/s);
  });
});

describe('health()', () => {
  it('runs every check at once, and says which failed and why', async () => {
    const both = gate();
    class Db {
      @HealthCheck() ping() {
        return both();
      }
      @HealthCheck() hasRoom() {
        return (both.open(), false);
      }
    }
    class Broker {
      @HealthCheck() isUp() {
        throw boom;
      }
    }
    const host = await start(container.register(Db, Broker));
    expect(await host.health()).toEqual({
      healthy: false,
      checks: [
        { name: 'Db.ping', healthy: true },
        { name: 'Db.hasRoom', healthy: false, error: new Error('hasRoom() returned false') },
        { name: 'Broker.isUp', healthy: false, error: boom },
      ],
    });
    expect(container.describe().components[0].annotations).toEqual({ healthChecks: ['ping', 'hasRoom'] });
  });

  it('is healthy with no checks', async () => {
    expect(await container.resolve(Host).health()).toEqual({ healthy: true, checks: [] });
  });

  it.each([
    [{ timeoutMs: 10 }, {}, 10],
    [undefined, { timeoutMs: 200 }, 200],
  ])('gives up on a check that hangs, and signals it (%#)', async (own, options, limit) => {
    let signal;
    class Db {
      @HealthCheck(own) ping(given) {
        return ((signal = given), never());
      }
    }
    const { checks } = await (await start(container.register(Db), options)).health();
    expect(checks).toMatchObject([{ healthy: false, error: { message: expect.stringContaining(`${limit} ms`) } }]);
    expect(signal.aborted).toBe(true);
  });

  it('refuses a check on a component that is not a singleton, until it is one', () => {
    class Session {
      @HealthCheck() ping() {}
    }
    const errorsAs = (lifestyle) =>
      new Container().register(Component.for(Session).lifestyle(lifestyle)).diagnose().errors;
    expect(errorsAs('scoped')).toEqual([coded('INVALID_REGISTRATION', 'Make it a singleton')]);
    expect(errorsAs('singleton')).toEqual([]);
  });

  it.each([
    [() => HealthCheck({}, 'ping', {}), 'with the parentheses'],
    [() => HealthCheck({ timeout: 1 }), 'has no option "timeout"'],
    [() => HealthCheck({ timeoutMs: 0 }), 'got 0 for timeoutMs'],
    [() => container.register(onClass()), 'is on the class Db'],
  ])('refuses misuse (%#)', (misuse, problem) => expect(misuse).toThrow(coded('INVALID_REGISTRATION', problem)));

  function onClass() {
    @HealthCheck()
    class Db {}
    return Db;
  }
});
