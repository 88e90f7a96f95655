import { Component, Container, Injectable, lazy } from '@barbican/core';
import { Host, start, Startable, startable } from '@barbican/facilities';
import { coded, gate, idle, never, stage, throwing, untilAborted } from './startable-parts';

let log, key, plain, service, all, container;
beforeEach(() => void ({ log, key, plain, service, all, container } = stage()));
afterEach(() => jest.restoreAllMocks());

const boom = new Error('boom');

describe('start and stop as functions', () => {
  it('are given the instance and a signal', async () => {
    const client = { connect: jest.fn(), end: jest.fn() };
    const options = { start: jest.fn((it) => it.connect()), stop: jest.fn((it) => it.end()) };
    container.register(Component.for(key('Client')).instance(client).with(startable(options)));
    await (await start(container)).stop();
    for (const phase of [options.start, options.stop])
      expect(phase.mock.calls).toEqual([[client, expect.any(AbortSignal)]]);
    expect([client.connect.mock.calls, client.end.mock.calls]).toEqual([[[]], [[]]]);
  });

  it('tell a stop that its time is up', async () => {
    let signal;
    container.register(plain('Client').with(startable({ stop: (_, given) => ((signal = given), never()) })));
    const host = await start(container, { timeoutMs: 200 });
    await expect(host.stop()).rejects.toEqual(coded('STOP_FAILED', 'Client failed to stop: timed out'));
    expect(signal.reason.name).toBe('TimeoutError');
  });
});

describe('run', () => {
  const worker = (run, needs = []) => service('Worker', needs).with(startable({ run: (_, signal) => run(signal) }));

  it('begins after the start, holds nothing up, and is signalled and awaited in its turn, before the stop', async () => {
    const run = async (signal) => {
      log.push('running Worker');
      await untilAborted(signal).catch(idle);
      log.push('ran Worker');
    };
    container.register(service('Db'), worker(run, ['Db']), service('Web', ['Worker'], { stop: idle }));
    const host = await start(container);
    expect(log.splice(0).slice(3)).toEqual(['started Worker', 'running Worker', 'starting Web', 'started Web']);
    await host.stop();
    expect(log.slice(1, 6)).toEqual(['stopped Web', 'ran Worker', 'stopping Worker', 'stopped Worker', 'stopping Db']);
  });

  it('needs no start method, and runs again at the next start', async () => {
    @Startable({ run: 'work' })
    class Worker {
      async work(signal) {
        log.push(`working ${signal.aborted}`);
        await untilAborted(signal);
      }
    }
    container.register(Worker);
    for (let round = 0; round < 2; round++) await (await start(container)).stop();
    expect(log).toEqual(['working false', 'working false']);
    expect(container.components(Worker)[0].lifecycleMethods).toContain('work');
  });

  it('may be the method that is called start', async () => {
    const begin = jest.fn(untilAborted);
    container.register(
      Component.for(key('Loop'))
        .instance({ start: begin })
        .with(startable({ run: 'start' })),
    );
    await (await start(container)).stop();
    expect(begin).toHaveBeenCalledTimes(1);
  });

  it('may return', async () => {
    const host = await start(container.register(worker(() => 'done')));
    await idle();
    expect(host.state).toBe('running');
  });

  it('must exist', async () => {
    container.register(plain('Worker').with(startable({ run: 'work' })));
    await expect(start(container)).rejects.toEqual(coded('START_FAILED', 'has no method work()'));
  });

  it('does not begin after a start that was called off', async () => {
    const [run, slow, controller] = [jest.fn(), gate(), new AbortController()];
    container.register(service('Worker', [], { start: slow }).with(startable({ run })));
    const starting = start(container, { signal: controller.signal });
    await idle();
    controller.abort();
    slow.open();
    await expect(starting).rejects.toEqual(coded('START_FAILED'));
    expect([run.mock.calls, all('stopped')]).toEqual([[], ['Worker']]);
  });

  it.each([
    ['rejects', boom],
    ['rejects with an AbortError of its own', Object.assign(new Error('gave up'), { name: 'AbortError' })],
  ])('fails the host when it %s, which stops in order and says why', async (_, error) => {
    const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
    const work = gate();
    const host = await start(container.register(service('Db'), worker(work, ['Db'])));
    work.fail(error);
    await idle();
    expect([host.state, all('stopped')]).toEqual(['stopped', ['Worker', 'Db']]);
    expect(printed.mock.calls).toMatchObject([[{ code: 'HOST_FAILED', cause: error, path: ['Worker'] }]]);
  });

  it('fails the start when it throws at once', async () => {
    container.register(worker(throwing(boom)), service('Web', ['Worker']));
    await expect(start(container)).rejects.toMatchObject({ code: 'HOST_FAILED', cause: boom });
    expect([all('started'), all('stopped')]).toEqual([['Worker'], ['Worker']]);
  });

  it('is named when it ignores its signal, and the stop is still called', async () => {
    const host = await start(container.register(worker(never)), { timeoutMs: 200 });
    await expect(host.stop()).rejects.toEqual(coded('STOP_FAILED', 'Worker failed to stop, since its run method'));
    expect(all('stopped')).toEqual(['Worker']);
  });

  it('may wait on the signal of the host', async () => {
    const printed = jest.spyOn(console, 'error');
    container.register(worker(() => untilAborted(container.resolve(Host).stopping)));
    await (await start(container)).stop();
    expect(printed).not.toHaveBeenCalled();
  });
});

describe('after', () => {
  const slow = (name, needs = []) => service(name, needs, { start: idle, stop: idle });
  const after = (name, what, needs = []) =>
    slow(name, needs).with(startable({ after: what === 'all' ? what : what.map(key) }));

  async function expectOrder(...names) {
    const host = await start(container);
    await host.stop();
    expect(log).toEqual([
      ...names.flatMap((name) => [`starting ${name}`, `started ${name}`]),
      ...names.reverse().flatMap((name) => [`stopping ${name}`, `stopped ${name}`]),
    ]);
  }

  it('orders without injecting', async () => {
    @Startable({ after: [key('Schema')] })
    @Injectable({ deps: [] })
    class Worker {
      constructor(...args) {
        expect(args).toEqual([]);
      }
      start = () => log.push('starting Worker', 'started Worker');
      stop = () => log.push('stopping Worker', 'stopped Worker');
    }
    container.register(Worker, slow('Schema'));
    await expectOrder('Schema', 'Worker');
    expect(Object.keys(container.resolve(Worker))).toEqual(['start', 'stop']);
  });

  it('reaches through a component that is not startable, and leaves a scoped one unbuilt', async () => {
    const repository = plain('Repository', ['Db']).lifestyle('scoped').onCreate(throwing(boom));
    container.register(after('Worker', ['Repository']), repository, slow('Db'));
    await expectOrder('Db', 'Worker');
  });

  it('waits for every component of a key', async () => {
    const second = gate();
    container.register(after('Worker', ['Plugin']), service('Plugin', [], { start: second }), service('Plugin'));
    container.register(service('Plugin').asDefault());
    const starting = start(container);
    await idle();
    expect(all('starting')).not.toContain('Worker');
    second.open();
    await starting;
  });

  it('is replaced by a later option', async () => {
    container.register(after('Worker', ['Missing']).with(startable({ after: [key('Db')] }), startable()), slow('Db'));
    await expectOrder('Db', 'Worker');
  });

  it('is verified: a key must be registered, and must not need the component back', () => {
    const errorsOf = (...components) => new Container().register(components).diagnose().errors;
    expect(errorsOf(after('Worker', ['Schema']))).toEqual([coded('NOT_REGISTERED', 'Schema')]);
    expect(errorsOf(after('A', ['B']), slow('B', ['A']))).toEqual([coded('CYCLE')]);
    expect(errorsOf(after('A', ['B']), after('B', ['A']))).toEqual([coded('CYCLE')]);
  });

  it('wins over a lazy dependency the other way', async () => {
    container.register(after('A', ['B']), slow('B', [lazy(key('A'))]));
    await expectOrder('B', 'A');
  });

  it('makes a late startable wait for its key', async () => {
    const host = await start(container);
    container.register(after('Worker', ['Schema']));
    await host.settled();
    container.register(slow('Schema'));
    await host.settled();
    expect(all('started')).toEqual(['Schema', 'Worker']);
  });

  describe("'all'", () => {
    it('comes after every other startable, even one that reaches it lazily', async () => {
      container.register(after('Web', 'all'), slow('Worker', ['Db', lazy(key('Web'))]), slow('Db'));
      await expectOrder('Db', 'Worker', 'Web');
    });

    it('gives way to a startable that needs it', async () => {
      container.register(slow('Announcer', ['Link']), plain('Link', ['Web']), after('Web', 'all'), slow('Db'));
      container.register(after('Last', ['Announcer']));
      await expectOrder('Db', 'Web', 'Announcer', 'Last');
    });

    it('does not order two of its kind', async () => {
      await start(container.register(after('Web', 'all'), after('Admin', 'all'), slow('Db')));
      expect(log.slice(2, 4)).toEqual(['starting Web', 'starting Admin']);
    });

    it('stops before a startable that was registered late', async () => {
      const host = await start(container.register(after('Web', 'all')));
      container.register(slow('Plugin'));
      await host.settled();
      await host.stop();
      expect(log.slice(4)).toEqual(['stopping Web', 'stopped Web', 'stopping Plugin', 'stopped Plugin']);
    });
  });
});
