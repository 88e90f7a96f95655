import { Component, Container, OnInit, token } from '@barbican/core';
import { start, Startable, startable, Validate } from '@barbican/facilities';
import { coded, gate, idle, never, stage, throwing, untilAborted } from './startable-parts';

let log, key, plain, service, all, container;
beforeEach(() => ({ log, key, plain, service, all, container } = stage()));
afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

const boom = new Error('boom');
const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('expected a rejection')),
    (error) => error,
  );

describe('marking a component', () => {
  class Server {
    listen(...args) {
      log.push(['listen', ...args]);
    }
    close(...args) {
      log.push(['close', ...args]);
    }
  }
  const lifecycle = async (...components) => (await start(container.register(components))).stop();

  it('verifies, warms up, validates and then starts, with no set-up', async () => {
    class Cache {
      @OnInit() async fill() {
        await idle();
        log.push('warm');
      }
    }
    @Startable()
    class Worker {
      @Validate() check() {
        log.push('validate');
      }
      start = () => log.push('start');
    }
    await lifecycle(Worker, Cache);
    expect(log).toEqual(['warm', 'validate', 'start']);
  });

  it('calls the methods that are named: start with a signal, stop with nothing', async () => {
    await lifecycle(Component.for(Server).with(startable({ start: 'listen', stop: 'close' })));
    expect(log).toEqual([['listen', expect.any(AbortSignal)], ['close']]);
    expect(log[0][1].aborted).toBe(false);
  });

  it('needs no start method when only stop is named', async () => {
    await lifecycle(
      Component.for(Server)
        .instance(new Server())
        .with(startable({ stop: 'close' })),
    );
    expect(log).toEqual([['close']]);
  });

  it('is inherited, and lets a registration rename one of the methods', async () => {
    @Startable({ start: 'listen' })
    class Base extends Server {}
    class Derived extends Base {}
    await lifecycle(Component.for(Derived).with(startable({ stop: 'close' })));
    expect(log.map(([method]) => method)).toEqual(['listen', 'close']);
  });

  it('starts every component of a service, and one with several services once', async () => {
    const [A, B] = [token('A'), token('B')];
    @Startable({ start: 'listen' })
    class Listener extends Server {}
    await lifecycle(Component.for(A, B).implementedBy(Listener), Component.for(A).implementedBy(Listener));
    expect(log).toHaveLength(2);
  });

  it('starts an object once when a factory hands it on, and stops it after the consumers of both', async () => {
    const handedOn = Component.for(key('Store'))
      .usingFactory((db) => db, [key('Db')])
      .with(startable());
    await lifecycle(service('Db'), handedOn, service('A', ['Db'], { stop: idle }), service('B', ['Store']));
    expect(all('starting')).toEqual(['Db', 'A', 'B']);
    expect(all('stopped')).toEqual(['B', 'A', 'Db']);
  });

  it('tells wrappers and describe() about it', () => {
    container.register(Component.for(Server).with(startable({ start: 'listen' })));
    expect(container.components()[0].lifecycleMethods).toEqual(['listen', 'stop']);
    expect(container.describe().components[0].annotations).toEqual({ startable: true });
  });

  it.each([
    [{}, 'start'],
    [{ start: 'lisen', stop: 'close' }, 'lisen'],
    [{ start: 'listen', stop: 'clsoe' }, 'clsoe'],
  ])('refuses to start with %p when a method is missing', async (options, method) => {
    await expect(lifecycle(Component.for(Server).with(startable(options)))).rejects.toEqual(
      coded('START_FAILED', `Server is startable, but has no method ${method}()`),
    );
    expect(log).toEqual([]);
  });

  it.each(['transient', 'scoped', { name: 'custom', heldBy: 'container' }])(
    'is a verify() error with the lifestyle %p',
    async (lifestyle) => {
      container.register(service('Worker').lifestyle(lifestyle));
      expect(container.diagnose().errors).toEqual([coded('INVALID_REGISTRATION', 'Worker is startable')]);
      await expect(start(container)).rejects.toEqual(coded('VERIFICATION_FAILED'));
    },
  );
});

describe('a start that fails', () => {
  it('stops what has started, starts nothing more, and names the component', async () => {
    container.register(
      service('Db'),
      service('Queue', ['Db']),
      service('Worker', ['Queue'], { start: throwing(boom) }),
      service('Server', ['Worker']),
    );
    const error = await failureOf(start(container));
    expect(error).toMatchObject({ code: 'START_FAILED', path: ['Worker'], cause: boom, errors: [boom] });
    expect(error.message).toBe('START_FAILED: Worker failed to start: boom');
    expect(all('starting')).toEqual(['Db', 'Queue', 'Worker']);
    expect(all('stopped')).toEqual(['Queue', 'Db']);
  });

  it('signals the starts in flight, waits for them, and stops those that finish anyway', async () => {
    const [failing, stubborn] = [gate(), gate()];
    container.register(
      service('Db'),
      service('Broken', ['Db'], { start: failing }),
      service('Polite', ['Db'], { start: untilAborted }),
      service('Stubborn', ['Db'], { start: stubborn }),
      service('Later', ['Stubborn']),
    );
    const failure = failureOf(start(container));
    await idle();
    failing.fail(boom);
    await idle();
    expect(all('stopping')).toEqual([]);
    stubborn.open();
    expect((await failure).errors).toEqual([boom]);
    expect(all('stopped')).toEqual(['Stubborn', 'Db']);
    expect(all('starting')).not.toContain('Later');
  });

  it('reports every failure, those of the cleanup too', async () => {
    const [second, stuck] = [new Error('second'), new Error('stuck')];
    const both = gate();
    container.register(
      service('Db', [], { stop: throwing(stuck) }),
      service('A', ['Db'], { start: () => both().then(throwing(boom)) }),
      service('B', ['Db'], { start: () => both().then(throwing(second)) }),
    );
    const failure = failureOf(start(container));
    await idle();
    both.open();
    expect((await failure).errors).toEqual([boom, second, stuck]);
    expect((await failure).message).toContain('\n  B failed to start: second\n  Db failed to stop: stuck');
  });

  it.each([
    [undefined, 'undefined'],
    [Object.create(null), 'an object was thrown'],
    [Object.assign(new AggregateError([]), { code: 'ECONNREFUSED' }), 'ECONNREFUSED'],
  ])('copes with %p being thrown', async (thrown, text) => {
    container.register(service('Db', [], { start: throwing(thrown) }));
    await expect(start(container)).rejects.toEqual(coded('START_FAILED', `Db failed to start: ${text}`));
  });

  it('can be tried again', async () => {
    container.register(service('Db'), service('Flaky', ['Db'], { start: jest.fn().mockRejectedValueOnce(boom) }));
    await failureOf(start(container));
    await start(container);
    expect(all('started')).toEqual(['Db', 'Db', 'Flaky']);
  });

  it('starts nothing when verifying, warming up or validating fails', async () => {
    class Check {
      @Validate() disk() {
        throw boom;
      }
    }
    const attempt = (component) => start(new Container().register(service('Db'), component));
    await expect(attempt(plain('A', ['Missing']))).rejects.toEqual(coded('VERIFICATION_FAILED'));
    await expect(attempt(plain('A').onCreate(throwing(boom)))).rejects.toEqual(coded('ACTIVATION_FAILED'));
    await expect(attempt(Check)).rejects.toEqual(coded('VALIDATION_FAILED'));
    expect(log).toEqual([]);
  });
});

describe('time limits', () => {
  beforeEach(() => jest.useFakeTimers());
  const after = (ms) => () => new Promise((resolve) => setTimeout(resolve, ms));
  const outcomeOf = async (promise) => {
    const failure = failureOf(promise);
    await jest.runAllTimersAsync();
    return failure;
  };

  it('signals a start that takes too long, and stops the rest', async () => {
    container.register(service('Db'), service('Slow', ['Db'], { start: untilAborted }));
    const began = Date.now();
    const error = await outcomeOf(start(container, { timeoutMs: 100 }));
    expect(error).toMatchObject({ code: 'START_FAILED', path: ['Slow'], errors: [{ name: 'TimeoutError' }] });
    expect(error.message).toContain('Slow failed to start: timed out after 100 ms');
    expect(all('stopped')).toEqual(['Db']);
    expect(Date.now() - began).toBe(100);
  });

  it('gives each start the whole limit, and leaves no timer behind', async () => {
    container.register(service('A', [], { start: after(80) }), service('B', ['A'], { start: after(80) }));
    const starting = start(container, { timeoutMs: 100 });
    await jest.advanceTimersByTimeAsync(160);
    await (await starting).stop();
    expect(jest.getTimerCount()).toBe(0);
  });

  it('has a limit of 30 seconds by default, and none with Infinity', async () => {
    const slow = () => new Container().register(service('Slow', [], { start: after(3_600_000) }));
    const unlimited = start(slow(), { timeoutMs: Infinity });
    expect(await outcomeOf(start(slow()))).toEqual(coded('START_FAILED', 'timed out after 30000 ms'));
    await expect(unlimited).resolves.toBeDefined();
  });

  it('gives up on a start that ignores its signal, and stops it if it ever finishes', async () => {
    const deaf = gate();
    container.register(
      service('Db'),
      service('Deaf', ['Db'], { start: deaf }),
      service('Broken', ['Db'], { start: throwing(boom) }),
    );
    const error = await outcomeOf(start(container, { timeoutMs: 100 }));
    expect(error).toEqual(coded('START_FAILED', 'Deaf failed to stop: its start ignored the signal for 100 ms'));
    expect(all('stopped')).toEqual(['Db']);
    deaf.open();
    await jest.runAllTimersAsync();
    expect(all('stopped')).toEqual(['Db', 'Deaf']);
  });

  it('prints the failure of such a stop, since no caller is left to tell', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
    container.register(service('Deaf', [], { start: after(1000), stop: throwing(boom) }));
    expect((await outcomeOf(start(container, { timeoutMs: 100 }))).errors).toHaveLength(1);
    expect(printed.mock.calls).toEqual([[coded('STOP_FAILED', 'Deaf failed to stop: boom')]]);
  });

  it('goes on past a stop that hangs', async () => {
    container.register(service('Db'), service('Hung', ['Db'], { stop: never }));
    const host = await start(container, { timeoutMs: 100 });
    expect(await outcomeOf(host.stop())).toEqual(coded('STOP_FAILED', 'Hung failed to stop: timed out'));
    expect(all('stopped')).toEqual(['Db']);
  });

  it('covers warming up and validating', async () => {
    class Check {
      @Validate() network() {
        return never();
      }
    }
    const attempt = (component) => outcomeOf(start(new Container().register(component, service('Db'))));
    expect(await attempt(plain('A').onCreate(never))).toEqual(coded('START_FAILED', 'building the singletons did not'));
    expect(await attempt(Check)).toEqual(coded('START_FAILED', 'validation did not finish'));
    expect(log).toEqual([]);
  });
});

describe('calling off a start', () => {
  it('signals what is in flight, stops what has started, and gives the reason', async () => {
    const controller = new AbortController();
    container.register(service('Db'), service('Slow', ['Db'], { start: untilAborted }), service('Later', ['Slow']));
    const failure = failureOf(start(container, { signal: controller.signal }));
    await idle();
    controller.abort(boom);
    expect(await failure).toMatchObject({ code: 'START_FAILED', path: ['Slow'], cause: boom, errors: [boom] });
    expect(log).toEqual(['starting Db', 'started Db', 'starting Slow', 'stopping Db', 'stopped Db']);
  });

  it('builds nothing when the signal has already fired', async () => {
    container.register(service('Db').onCreate(() => log.push('built')));
    await expect(start(container, { signal: AbortSignal.abort() })).rejects.toEqual(
      coded('START_FAILED', 'called off'),
    );
    expect(log).toEqual([]);
  });

  it('does not wait for warming up', async () => {
    const controller = new AbortController();
    const starting = start(container.register(service('Db').onCreate(never)), { signal: controller.signal });
    controller.abort();
    await expect(starting).rejects.toEqual(coded('START_FAILED', 'called off'));
  });

  it('leaves a host alone that has started', async () => {
    const controller = new AbortController();
    await start(container.register(service('Db')), { signal: controller.signal });
    controller.abort();
    await idle();
    expect(all('stopping')).toEqual([]);
  });

  it('is what disposing the container does, before anything is disposed', async () => {
    const slow = gate();
    const failure = failureOf(start(container.register(service('Db'), service('Slow', ['Db'], { start: slow }))));
    await idle();
    const disposing = container.dispose();
    await idle();
    slow.open();
    await disposing;
    expect(await failure).toEqual(coded('START_FAILED', 'while waiting for Slow: the container is being disposed'));
    expect(log.slice(-3)).toEqual(['stopped Db', 'disposed Slow', 'disposed Db']);
    expect(all('stopped')).toEqual(['Slow', 'Db']);
  });
});

describe('stopping', () => {
  it('tries every component, and reports all that failed', async () => {
    const stuck = new Error('stuck');
    container.register(
      service('Db'),
      service('A', ['Db'], { stop: throwing(stuck) }),
      service('B', ['A'], { stop: throwing(boom) }),
    );
    const host = await start(container);
    expect(await failureOf(host.stop())).toMatchObject({ code: 'STOP_FAILED', path: ['B'], errors: [boom, stuck] });
    expect(all('stopped')).toEqual(['Db']);
    await host.stop();
    await container.dispose();
    expect(all('stopping')).toEqual(['B', 'A', 'Db']);
  });

  it('comes first when the container is disposed, while it can still resolve', async () => {
    const stop = () => idle().then(() => container.resolve(key('Job')));
    await start(
      container.register(service('Db', [], { stop }), service('Server', ['Db']), plain('Job').lifestyle('transient')),
    );
    await container.dispose();
    expect(log.slice(-3)).toEqual(['stopped Db', 'disposed Server', 'disposed Db']);
  });

  it('lets work in open scopes and child containers finish before they are disposed', async () => {
    const request = plain('Request')
      .lifestyle('scoped')
      .onDestroy(() => log.push('disposed Request'));
    await start(container.register(service('Server', [], { stop: idle }), request));
    container.createScope().resolve(key('Request'));
    await start(container.createChild().register(service('Plugin')));
    await container.dispose();
    expect(log.slice(4, 8)).toEqual(['stopping Plugin', 'stopped Plugin', 'stopping Server', 'stopped Server']);
    expect(all('disposed').sort()).toEqual(['Plugin', 'Request', 'Server']);
  });

  it('does not keep the container from being disposed when it fails', async () => {
    await start(container.register(service('Db', [], { stop: throwing(boom) })));
    expect(await failureOf(container.dispose())).toMatchObject({
      code: 'DISPOSAL_FAILED',
      errors: [coded('STOP_FAILED', 'boom')],
    });
    expect(all('disposed')).toEqual(['Db']);
  });

  it('makes a second stop, and disposal, wait for the one under way', async () => {
    const slow = gate();
    const host = await start(container.register(service('Db', [], { stop: slow })));
    const calls = [host.stop(), host.stop().then(() => log.push('second')), container.dispose()];
    await idle();
    expect(log.at(-1)).toBe('stopping Db');
    slow.open();
    await Promise.all(calls);
    expect(all('stopping')).toEqual(['Db']);
  });
});

describe('a second start', () => {
  it('gives the same host, during the first or after it', async () => {
    container.register(service('Db'));
    const [first, second] = await Promise.all([start(container), start(container)]);
    expect(second).toBe(first);
    expect(await start(container)).toBe(first);
    expect(all('starting')).toEqual(['Db']);
  });

  it('waits for a stop that is under way, and then starts again', async () => {
    const first = await start(container.register(service('Db', [], { stop: idle })));
    const [, second, third] = await Promise.all([first.stop(), start(container), start(container)]);
    expect(third).toBe(second);
    await first.stop();
    expect(log.slice(2)).toEqual(['stopping Db', 'stopped Db', 'starting Db', 'started Db']);
    await container.dispose();
    expect(all('stopped')).toEqual(['Db', 'Db']);
  });

  it('is refused once the container is disposed', async () => {
    await start(container.register(service('Db')));
    await container.dispose();
    await expect(start(container)).rejects.toEqual(coded('DISPOSED'));
  });

  it('does not start anything while the container is being disposed', async () => {
    await start(container.register(service('Db', [], { stop: idle })));
    const [, second] = await Promise.allSettled([container.dispose(), start(container)]);
    expect(second.status).toBe('rejected');
    expect(all('starting')).toEqual(['Db']);
  });
});

describe('child containers', () => {
  it('have hosts of their own', async () => {
    const parent = await start(container.register(service('Db')));
    const child = container.createChild().register(service('Plugin', ['Db']));
    await parent.settled();
    expect(all('started')).toEqual(['Db']);
    await start(child);
    await child.dispose();
    expect([all('started'), all('stopped')]).toEqual([['Db', 'Plugin'], ['Plugin']]);
  });

  it("wait for the parent's startables, and stop before them", async () => {
    const slow = gate();
    const parent = start(container.register(service('Db', [], { start: slow })));
    await idle();
    const child = start(container.createChild().register(service('Plugin', ['Db'], { stop: throwing(boom) })));
    await idle();
    expect(all('starting')).toEqual(['Db']);
    slow.open();
    await child;
    await expect((await parent).stop()).rejects.toEqual(coded('STOP_FAILED', 'Plugin failed to stop'));
    expect(all('stopping')).toEqual(['Plugin', 'Db']);
  });

  it('do not start on top of a parent that is not running', async () => {
    const child = container
      .register(service('Db'))
      .createChild()
      .register(service('Plugin', ['Db']));
    await expect(start(child)).rejects.toEqual(coded('START_FAILED', 'Start the parent first'));
    expect(log).toEqual([]);
  });
});

describe('bad input', () => {
  it.each([
    [() => start(), 'start() needs a container, but got undefined'],
    [() => start(Promise.resolve(container)), 'but got a promise'],
    [() => start(container, 100), 'got a number for its options'],
    [() => start(container, { timeout: 100 }), 'has no option "timeout"'],
    [() => start(container, { timeoutMs: '100' }), 'got a string for timeoutMs'],
    [() => start(container, { timeoutMs: 0 }), 'got 0 for timeoutMs'],
    [() => start(container, { timeoutMs: NaN }), 'got NaN for timeoutMs'],
    [() => start(container, { signal: null }), 'got null for signal'],
    [() => start(container, { signal: new AbortController() }), 'got an object for signal'],
  ])('rejects %s', async (call, message) => {
    await expect(call()).rejects.toEqual(coded('INVALID_ARGUMENT', message));
  });

  it.each([
    [() => startable('listen'), 'got a string for its options'],
    [() => startable({ begin: 'listen' }), 'has no option "begin"'],
    [() => startable({ stop: true }), 'name or a function for "stop", but got a boolean'],
    [() => startable({ after: 'everything' }), 'for "after", but got a string'],
    [() => startable({ after: [undefined] }), 'but got undefined in its list'],
    [() => Startable(class {}), 'with the parentheses'],
    [() => container.register(plain('A').with(startable)), 'startable()'],
  ])('refuses %s', (call, message) => {
    expect(call).toThrow(coded('INVALID_REGISTRATION', message));
  });

  it('refuses @Startable on a method', () => {
    class Server {
      @Startable() listen() {}
    }
    expect(() => container.register(Server)).toThrow(coded('INVALID_REGISTRATION', "@Startable({ start: 'listen' })"));
  });
});
