/** What a tsyringe application gains: Barbican's own container behind the emulated one. */
import { Component, Container, Injectable, OnDestroy, token } from '@barbican/core';
import * as tsyringe from '@barbican/compat/tsyringe';
import * as inversify from '@barbican/compat/inversify';
import { start, Startable } from '@barbican/facilities';
import { Intercept } from '@barbican/interceptors';
import { sqliteDriver, type SqliteConnection } from '@barbican/interceptors/sqlite';
import { Transactional, transactions } from '@barbican/interceptors/transactions';
import Database from 'libsql';

const { container, delay, inject, injectable, injectAll, injectWithTransform } = tsyringe;
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const findings = ({ barbican }) => {
  const { errors, warnings } = barbican.diagnose();
  return [...errors, ...warnings].map(({ code, path }) => `${code} ${path.join(' ')}`);
};

let app: tsyringe.DependencyContainer;
let log: string[];
beforeEach(() => (container.reset(), (app = container.createChildContainer()), (log = [])));
afterEach(() => Promise.resolve(app.dispose()).catch(() => {}));

@injectable()
class Signup {
  constructor(@inject('Mailer') readonly mailer) {}
}

class Upper {
  transform(text) {
    return text.toUpperCase();
  }
}

describe('verify', () => {
  it('follows classes that are not registered, and needs one entry in a list', () => {
    @injectable()
    class Api {
      constructor(
        readonly signup: Signup,
        @injectAll('Plugin') readonly plugins,
        @injectAll('Extra', { isOptional: true }) readonly extras,
      ) {}
    }
    container.registerSingleton(Api);
    expect(findings(container).sort()).toEqual([
      'NOT_REGISTERED Api Plugin',
      expect.stringMatching(/^NOT_REGISTERED .*Signup Mailer$/),
    ]);
    container.registerInstance('Mailer', 'smtp').registerInstance('Plugin', 1);
    expect(findings(container)).toEqual([]);
  });

  it('still reports a token that a call has failed on', () => {
    container.register(Signup, Signup).barbican.diagnose();
    expect(() => container.resolve(Signup)).toThrow('unregistered');
    container.registerInstance('other', 1);
    expect(findings(container)).toEqual(['NOT_REGISTERED Signup Mailer']);
  });

  it('accepts a cycle that delay breaks, and a token with several registrations', () => {
    @injectable()
    class Hen {
      constructor(@inject(delay(() => Egg)) readonly egg) {}
    }
    @injectable()
    class Egg {
      constructor(
        readonly hen: Hen,
        @injectWithTransform('name', Upper) readonly name,
      ) {}
    }
    app.registerSingleton(Hen).registerInstance('name', 'first').registerInstance('name', 'last');
    expect(findings(app)).toEqual([]);
    expect(app.barbican.resolve(Hen).egg.name).toBe('LAST');
  });

  it('only warns of a token that the children of a factory may register', () => {
    container.register(Signup, Signup).register('Child', { useFactory: (asked) => asked.createChildContainer() });
    expect(findings(container)).toEqual(['CHILD_BINDING Signup Mailer']);
  });
});

it('intercepts, and rolls a transaction back', async () => {
  @injectable()
  class Orders {
    constructor(@inject('Db') readonly db) {}
    @Intercept({ intercept: (call) => (log.push(call.args[0] as string), call.proceed()) })
    @Transactional()
    async place(item) {
      await this.db.run('INSERT INTO orders VALUES (?)', item);
      if (item === 'bad') throw new Error('refused');
    }
  }
  const database = new Database(':memory:');
  database.exec('CREATE TABLE orders (item text)');
  app.barbican.install(transactions({ connection: token.for('Db'), driver: sqliteDriver(database) }));
  await app.resolve(Orders).place('tea');
  await expect(app.createChildContainer().resolve(Orders).place('bad')).rejects.toThrow('refused');
  expect(await app.resolve<SqliteConnection>('Db').all('SELECT item FROM orders')).toEqual([{ item: 'tea' }]);
  expect(log).toEqual(['tea', 'bad']);
});

describe('moving over', () => {
  const Mailer = token.for<string>('Mailer');

  it("lets classes with any library's decorators depend on each other", () => {
    @Injectable({ deps: [Signup] })
    class Native {
      constructor(readonly signup: Signup) {}
    }
    @inversify.injectable()
    class Other {
      constructor(@inversify.inject(Native) readonly native) {}
    }
    app.barbican.register(Native, Component.for(Mailer).instance('smtp'));
    expect(app.resolve(Other)).toEqual({ native: { signup: { mailer: 'smtp' } } });
    expect(app.resolve(Native)).toBe(app.resolve(Native));
    expect([app.isRegistered('Mailer'), app.resolveAll(Mailer)]).toEqual([true, ['smtp']]);
    expect(app.createChildContainer().registerInstance('Mailer', 'log').resolve(Signup).mailer).toBe('log');
  });

  it('builds a class with tsyringe decorators in a container that emulates nothing', () => {
    @injectable()
    class Page {
      constructor(
        @injectAll('Mailer') readonly mailers,
        @inject('none', { isOptional: true }) readonly none,
        @injectWithTransform('Mailer', Upper) readonly upper,
        @inject(delay(() => Signup)) readonly signup,
      ) {}
    }
    const page = new Container().register(Page, Signup, Upper, Component.for(Mailer).instance('smtp')).resolve(Page);
    expect([page.mailers, page.none, page.upper, page.signup.mailer]).toEqual([['smtp'], undefined, 'SMTP', 'smtp']);
  });

  it('explains a missing token beside a native component', () => {
    @injectable()
    class Page {
      constructor(
        readonly signup: Signup,
        @inject('Theme') readonly theme,
      ) {}
    }
    app.barbican.register(Component.for(Mailer).instance('smtp'));
    expect(() => app.resolve(Page)).toThrow(
      /"theme" at position #1 of "Page"[^]*unregistered dependency token: "Theme"/,
    );
    expect(() => app.resolve(token('Own'))).toThrow(coded('NOT_REGISTERED', 'Own'));
  });
});

describe('dispose', () => {
  it('stops startables, disposes what was constructed, and then native components', async () => {
    @Injectable()
    class Pool {
      @OnDestroy() close() {
        log.push('pool');
      }
    }
    @injectable()
    @Startable()
    class Worker {
      constructor(readonly pool: Pool) {}
      start() {}
      stop() {
        log.push('stop');
      }
      @OnDestroy() destroy() {
        log.push('destroy');
      }
      dispose() {
        log.push('dispose');
      }
    }
    await start(app.registerSingleton(Worker).barbican.register(Pool));
    await app.dispose();
    expect(log).toEqual(['stop', 'destroy', 'dispose', 'pool']);
    expect(() => app.resolve(Worker)).toThrow('has been disposed');
  });

  it("rejects with the disposer's own error", async () => {
    const error = new Error('stuck');
    app.barbican.verify();
    app.resolve(
      class {
        dispose = () => Promise.reject(error);
      },
    );
    await expect(app.dispose()).rejects.toBe(error);
  });
});

describe('what differs is not silent', () => {
  it.each([
    ['undefined for its token', () => app.register(undefined, Signup)],
    ['a token of type object', () => app.beforeResolution({} as never, () => {})],
    [
      'delay() for its token',
      () =>
        app.register(
          delay(() => Signup),
          Signup,
        ),
    ],
    ["the same container's .barbican", () => (app.barbican.register(Upper), app.register(Upper, Upper))],
  ])('refuses %s', (text, call) => {
    expect(call).toThrow(coded('UNSUPPORTED_OPERATION', text));
  });

  it('warns, once, of a registration that the running call will not see', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    class Setup {
      constructor() {
        app.registerInstance('Mailer', 'late');
      }
    }
    @injectable()
    class Api {
      constructor(
        readonly setup: Setup,
        readonly signup: Signup,
      ) {}
    }
    app.registerInstance('Mailer', 'early');
    expect([app.resolve(Api), app.resolve(Api)].map(({ signup }) => signup.mailer)).toEqual(['early', 'late']);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('Mailer was registered while Api')]]);
    warn.mockRestore();
  });
});

it('is printed by its name', () => {
  expect(JSON.stringify({ app })).toBe('{"app":"[DependencyContainer]"}');
});
