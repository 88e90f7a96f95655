import { AsyncLocalStorage } from 'node:async_hooks';
import { Component, Container, named, optional, token } from '@barbican/core';
import { start, startable } from '@barbican/facilities';
import { ambient, jobOf, runInScope } from '@barbican/facilities/node';
import { coded, gate, idle, never, stage, throwing } from './startable-parts';

let log, key, plain, service, all, container;
beforeEach(() => void ({ log, key, plain, service, all, container } = stage()));
afterEach(() => jest.restoreAllMocks());

const boom = new Error('boom');

/** What a singleton of `owner` is given for `dependency`. */
function injected(dependency, owner = container) {
  const Holder = token('Holder');
  return owner.register(Component.for(Holder).usingFactory((it) => ({ it }), [dependency])).resolve(Holder).it;
}

/** Registers a scoped component whose method is `work`, and gives the function for its job. */
function job(work, { name = 'Task', needs = [], dispose = () => log.push(`disposed ${name}`) } = {}) {
  const create = async (...values) => ({ values, work, dispose });
  container.register(Component.for(key(name)).usingAsyncFactory(create, needs).lifestyle('scoped'));
  return injected(jobOf(key(name), 'work'));
}

it('calls the method in a scope of its own, which is current, and disposes that before it resolves', async () => {
  const run = job(async function (a, b) {
    await idle();
    return [a + b, this === current(), this];
  });
  const current = injected(ambient(key('Task')));
  const [first, second] = await Promise.all([run(1, 2), run(3, 4)]);
  expect([first.slice(0, 2), second.slice(0, 2), first[2] === second[2]]).toEqual([[3, true], [7, true], false]);
  expect(all('disposed')).toEqual(['Task', 'Task']);
});

it('gets nothing of its caller’s context, nor of an earlier job’s, and leaves the caller’s as it was', async () => {
  const [transaction, User] = [new AsyncLocalStorage(), token('User')];
  const user = injected(ambient(optional(User)), container.register(Component.for(User).suppliedByScope()));
  const run = job(() => {
    const seen = [transaction.getStore(), user()];
    transaction.enterWith('a job');
    return seen;
  });
  const caller = async () => [await run(), await run(), [transaction.getStore(), user()]];
  expect(await transaction.run('open', () => runInScope(container.createScope().provide(User, 'ada'), caller))).toEqual(
    [
      [undefined, undefined],
      [undefined, undefined],
      ['open', 'ada'],
    ],
  );
});

it('rejects with the method’s own error, and prints a failed disposal beside it', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation(() => {});
  await expect(job(throwing(boom), { dispose: throwing(new Error('stuck')) })()).rejects.toBe(boom);
  expect(printed.mock.calls).toEqual([[coded('DISPOSAL_FAILED', 'stuck')]]);
});

it('rejects with a failed disposal', async () => {
  await expect(job(() => {}, { dispose: throwing(boom) })()).rejects.toEqual(coded('DISPOSAL_FAILED'));
});

it('refuses a generator, which would outlive its scope', async () => {
  await expect(job(async function* () {})()).rejects.toEqual(coded('INVALID_REGISTRATION', 'returned a generator'));
});

it('is verified, and is no captive dependency', () => {
  container.register(plain('Consumer', [jobOf(key('Task'), 'work')]));
  expect(container.diagnose().errors).toEqual([coded('NOT_REGISTERED', 'Task')]);
  expect(container.register(plain('Task').lifestyle('scoped')).diagnose().errors).toEqual([]);
});

it('opens its scope in the container of its consumer', async () => {
  const inParent = job(() => 'parent');
  const child = container.createChild().register(Component.for(key('Task')).instance({ work: () => 'child' }));
  expect([await inParent(), await injected(jobOf(key('Task'), 'work'), child)()]).toEqual(['parent', 'child']);
});

describe('a method that is missing', () => {
  class Base {
    inherited = () => 'a field';
  }
  class Task extends Base {}
  const missing = coded('INVALID_REGISTRATION', 'has no method "wrk"');

  it('fails the start where the class shows it, though a field passes', async () => {
    container.register(Component.for(Task).named('task').lifestyle('scoped'));
    expect(await injected(jobOf(named(Task, 'task'), 'inherited'))()).toBe('a field');
    container.register(plain('Consumer', [jobOf(Task, 'wrk')]));
    await expect(start(container)).rejects.toMatchObject({ message: expect.stringContaining('has no method "wrk"') });
  });

  it('fails the call otherwise', async () => {
    class Mixed {
      constructor() {
        Object.assign(this, methods);
      }
    }
    const methods = { work: () => 'mixed in' };
    container.register(Mixed);
    expect(await injected(jobOf(Mixed, 'work'))()).toBe('mixed in');
    await expect(injected(jobOf(Mixed, 'wrk'))()).rejects.toEqual(missing);
  });
});

it('refuses bad arguments', () => {
  for (const args of [[undefined, 'work'], [Container]]) {
    expect(() => jobOf(...args)).toThrow(coded('INVALID_REGISTRATION', 'jobOf() needs a key'));
  }
});

describe('when the host stops', () => {
  it('what a call in flight needs waits for it, and the rest does not', async () => {
    const work = gate();
    container.register(service('Db'), plain('Repository', ['Db']), service('Other'));
    const run = job(work, { needs: [key('Repository')] });
    const host = await start(container);
    const [running, stopping] = [run(), host.stop()];
    await idle();
    expect(all('stopping')).toEqual(['Other']);
    work.open();
    await Promise.all([running, stopping]);
    expect(log.slice(-3)).toEqual(['disposed Task', 'stopping Db', 'stopped Db']);
  });

  it('a startable that holds the job stops first, and may still call it', async () => {
    container.register(service('Db'));
    const run = job(() => log.push('worked Task'), { needs: [key('Db')] });
    container.register(service('Queue', [jobOf(key('Task'), 'work')], { stop: run }));
    await start(container);
    await container.dispose();
    expect(log.slice(4, 9)).toEqual(['stopping Queue', 'worked Task', 'disposed Task', 'stopped Queue', 'stopping Db']);
  });

  it('a new call is refused until the next start, unless a call in flight makes it', async () => {
    const work = gate();
    container.register(service('Db'));
    const inner = job(() => 'inner', { name: 'Inner', needs: [key('Db')] });
    const outer = job(() => work().then(() => inner()), { needs: [jobOf(key('Inner'), 'work')] });
    const host = await start(container);
    const [running, stopping] = [outer(), host.stop()];
    await idle();
    await expect(inner()).rejects.toEqual(coded('DISPOSED', 'a job of Inner was not run'));
    work.open();
    expect(await running).toBe('inner');
    await stopping;
    await expect(inner()).rejects.toEqual(coded('DISPOSED'));
    await start(container);
    expect(await inner()).toBe('inner');
  });

  it('a loop whose job needs the loop’s own component ends with no failure', async () => {
    const printed = jest.spyOn(console, 'error');
    const loop = async () => {
      for (;;) await run();
    };
    container.register(service('Queue').with(startable({ run: loop })));
    const run = job(idle, { needs: [key('Queue')] });
    await (await start(container)).stop();
    expect([all('stopped'), printed.mock.calls]).toEqual([['Queue'], []]);
  });

  it('disposal waits for a call that needs no startable, even in a child', async () => {
    const work = gate();
    job(work);
    const run = injected(jobOf(key('Task'), 'work'), container.createChild());
    await start(container);
    const [running, disposing] = [run(), container.dispose()];
    await idle();
    expect(all('disposed')).toEqual([]);
    work.open();
    await Promise.all([running, disposing]);
  });

  it('a call that never ends is reported, and the stop goes on', async () => {
    container.register(service('Db'));
    const run = job(never, { needs: [key('Db')] });
    const host = await start(container, { timeoutMs: 200 });
    void run();
    await expect(host.stop()).rejects.toEqual(coded('STOP_FAILED', 'Db failed to stop, since a job that needs it'));
    expect(all('stopped')).toEqual(['Db']);
  });
});
