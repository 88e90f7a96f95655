import { all as allOf, lazy, parameter } from '@barbican/core';
import { start, Startable, Validate } from '@barbican/facilities';
import { coded, gate, idle, stage, throwing, untilAborted } from './startable-parts';

let log, key, plain, service, all, container, host, printed;
beforeEach(async () => {
  ({ log, key, plain, service, all, container } = stage());
  printed = jest.spyOn(console, 'error').mockImplementation(() => {});
  host = await start(container.register(service('Db')));
});
afterEach(() => jest.restoreAllMocks());

const boom = new Error('boom');

it('starts a component that is registered later, without being asked', async () => {
  container.register(service('Plugin', ['Db']));
  await idle();
  expect(all('started')).toEqual(['Db', 'Plugin']);
  await host.stop();
  expect(all('stopped')).toEqual(['Plugin', 'Db']);
});

it('waits for dependencies that arrive in later calls', async () => {
  container.register(service('Plugin', ['Store']));
  await host.settled();
  container.register(plain('Store', ['Cache', 'Clock']), service('Cache', [], { start: idle }));
  await host.settled();
  expect(all('started')).toEqual(['Db', 'Cache']);
  container.register(plain('Clock'));
  await idle();
  expect(all('started')).toEqual(['Db', 'Cache', 'Plugin']);
  await host.stop();
  expect(all('stopped').indexOf('Plugin')).toBeLessThan(all('stopped').indexOf('Cache'));
});

it('waits for a parameter too', async () => {
  container.register(service('Plugin', [parameter('port')]));
  await host.settled();
  expect(all('started')).toEqual(['Db']);
  container.contribute((model) => model.label === 'Plugin' && model.setParameter('port', 25));
  await host.settled();
  expect(all('started')).toEqual(['Db', 'Plugin']);
});

it('is not held up by a deferred dependency that cannot start yet', async () => {
  container.register(service('Stuck', ['Missing']), service('Plugin', [lazy(key('Stuck'))]));
  await host.settled();
  expect(all('started')).toEqual(['Db', 'Plugin']);
});

it('waits for an earlier late start that is still in flight', async () => {
  const slow = gate();
  container.register(service('Cache', [], { start: slow }));
  await idle();
  container.register(service('Plugin', ['Cache']));
  const settled = host.settled().then(() => log.push('settled'));
  await idle();
  slow.open();
  await settled;
  expect(log.slice(2)).toEqual(['starting Cache', 'started Cache', 'starting Plugin', 'started Plugin', 'settled']);
});

it('settles only when the components that a late start registers have started too', async () => {
  const load = () => idle().then(() => container.register(service('Plugin', ['Loader'], { start: idle })));
  container.register(service('Loader', [], { start: load }));
  await host.settled();
  expect(all('started')).toEqual(['Db', 'Loader', 'Plugin']);
});

it('picks up a component that is registered during the first start', async () => {
  const { container, service, all } = stage();
  const load = () => void container.register(service('Plugin', ['Loader']));
  await (await start(container.register(service('Loader', [], { start: load })))).settled();
  expect(all('started')).toEqual(['Loader', 'Plugin']);
});

it('stops a plugin before the component that it joined', async () => {
  container.register(service('Bus', [lazy(allOf(key('Plugin')))]));
  await host.settled();
  container.register(service('Plugin', ['Bus'], { stop: idle }));
  await host.settled();
  await host.stop();
  expect(all('stopped').slice(-2)).toEqual(['Plugin', 'Bus']);
});

it('starts nothing of an installer that failed', async () => {
  const installer = () => {
    container.register(service('Plugin'));
    throw boom;
  };
  expect(() => container.install(installer)).toThrow('boom');
  await host.settled();
  expect(all('starting')).toEqual(['Db']);
});

describe('a late start that fails', () => {
  it('rejects settled() once, holds back its consumers and leaves the rest running', async () => {
    container.register(service('Broken', [], { start: throwing(boom) }), service('User', ['Broken']), service('Fine'));
    const [first, second] = await Promise.allSettled([host.settled(), host.settled()]);
    expect(first.reason).toMatchObject({ code: 'START_FAILED', path: ['Broken'], cause: boom });
    expect(first.reason.message).toContain('User failed to start: it needs Broken, which did not start');
    expect(second.reason).toBe(first.reason);
    await host.settled();
    expect([all('started'), all('stopping')]).toEqual([['Db', 'Fine'], []]);
    expect(printed).not.toHaveBeenCalled();

    container.register(service('Latecomer', ['Broken']));
    await expect(host.settled()).rejects.toEqual(coded('START_FAILED', 'Latecomer failed to start: it needs Broken'));
    await host.stop();
    expect(all('stopping').sort()).toEqual(['Db', 'Fine']);
  });

  it('is printed when nobody is waiting, and kept for settled()', async () => {
    container.register(service('Broken', [], { start: throwing(boom) }));
    await idle();
    expect(printed.mock.calls).toEqual([[coded('START_FAILED', 'Broken failed to start: boom')]]);
    await expect(host.settled()).rejects.toMatchObject({ cause: boom });
  });

  @Startable()
  class Checked {
    @Validate() disk() {
      throw boom;
    }
    start() {
      log.push('starting Checked');
    }
  }

  it.each([
    ['its construction', () => service('A').onCreate(throwing(boom)), 'ACTIVATION_FAILED'],
    ['its validation', () => Checked, 'VALIDATION_FAILED'],
    ['its lifestyle', () => service('A').lifestyle('transient'), 'INVALID_REGISTRATION'],
    ['a cycle', () => [service('A', ['B']), plain('B', ['A'])], 'CYCLE'],
    ['a captive', () => [service('A', ['B']), plain('B').lifestyle('scoped')], 'CAPTIVE_DEPENDENCY'],
  ])('may be due to %s', async (_, components, code) => {
    container.register(components());
    await expect(host.settled()).rejects.toMatchObject({ code: 'START_FAILED', cause: { code } });
    expect(all('starting')).toEqual(['Db']);
  });
});

describe('stopping the host', () => {
  it('signals a late start in flight', async () => {
    container.register(service('Plugin', ['Db'], { start: untilAborted }));
    const settled = host.settled();
    await idle();
    await Promise.all([host.stop(), settled]);
    expect(log.slice(2)).toEqual(['starting Plugin', 'stopping Db', 'stopped Db']);
  });

  it('does not start a component that was still being built', async () => {
    const building = gate();
    container.register(service('Plugin').onCreate(building));
    await idle();
    const stopping = host.stop();
    building.open();
    await stopping;
    expect(all('starting')).toEqual(['Db']);
  });

  it('ends late starts', async () => {
    container.register(service('Before'));
    await host.stop();
    container.register(service('After'));
    await host.settled();
    expect(all('starting')).toEqual(['Db']);
  });
});
