import 'reflect-metadata';
import { Component, Container, Injectable, OnDestroy, OnInit, decoratorFrom, pooled, token } from '@barbican/core';
import { BarbicanModule, nestToken } from '@barbican/compat/nest';
import { HealthCheck, Host, start, Startable, Validate } from '@barbican/facilities';
import { requestScope } from '@barbican/facilities/express';
import { ambient, jobOf } from '@barbican/facilities/node';
import { Intercept } from '@barbican/interceptors';
import * as Nest from '@nestjs/common';
import { ModuleRef, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';

let log: string[];
const opened: { close(): Promise<void> }[] = [];
beforeEach(() => (log = []));
afterEach(() => Promise.all(opened.splice(0).map((app) => app.close())));

const quiet = { logger: false, abortOnError: false } as const;
const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const shout = { intercept: (call) => call.proceed().toUpperCase() };

function moduleOf(metadata) {
  @Nest.Module(metadata)
  class AppModule {}
  return AppModule;
}
const rootOf = (container, exports, { imports = [], ...more } = {}) =>
  moduleOf({ imports: [...imports, BarbicanModule.forRoot(container, { exports })], ...more });
async function boot(...args: Parameters<typeof rootOf>) {
  const app = await NestFactory.createApplicationContext(rootOf(...args), quiet);
  opened.push(app);
  return app;
}
async function listen(module, ...middleware) {
  const app = await NestFactory.create(module, new ExpressAdapter(), quiet);
  opened.push(app);
  for (const each of middleware) app.use(each);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  return { app, get: () => fetch(url, { headers: { connection: 'close' } }).then((response) => response.text()) };
}

class Database {
  @OnInit()
  async connect() {
    await null;
    log.push('connect');
  }
  async dispose() {
    await null;
    log.push('disconnect');
  }
}

@Injectable()
class Orders {
  constructor(readonly database: Database) {}
  @Intercept(shout)
  list() {
    return 'orders';
  }
}

const shop = () => new Container().register(Database, Orders);

describe('exports', () => {
  it('reach a controller in any module, awaited and intercepted', async () => {
    @Nest.Controller()
    class Routes {
      constructor(private orders: Orders) {}
      @Nest.Get()
      list() {
        return this.orders.list();
      }
    }
    const container = shop();
    const { app, get } = await listen(rootOf(container, [Orders], { imports: [moduleOf({ controllers: [Routes] })] }));
    expect(await get()).toBe('ORDERS');
    expect(app.get(Orders)).toBe(container.resolve(Orders));
    expect(() => app.get(Database)).toThrow('Database');
  });

  it('may be tokens, strings, symbols and aliases, and registered after forRoot()', async () => {
    const [Port, Store, region] = [token('Port'), token('Store'), Symbol('region')];
    @Nest.Injectable()
    class Consumer {
      constructor(
        @Nest.Inject(nestToken(Port)) readonly port,
        @Nest.Inject('host') readonly host,
        @Nest.Inject(region) readonly region,
      ) {}
    }
    const container = shop();
    const root = rootOf(container, [Port, 'host', region, Store], { providers: [Consumer] });
    container.register(
      Component.for(Port).instance(0),
      Component.for(token.for('host')).instance('localhost'),
      Component.for(token.for(region)).instance('eu'),
      Component.for(Store).aliasOf(Database),
    );
    const app = await NestFactory.createApplicationContext(root, quiet);
    opened.push(app);
    expect(app.get(Consumer)).toEqual({ port: 0, host: 'localhost', region: 'eu' });
    expect(app.get(nestToken(Store))).toBe(container.resolve(Database));
  });

  it.each(['transient', pooled({ max: 5 })])('give each consumer its own instance if not shared', async (lifestyle) => {
    const consumer = (provide) => ({ provide, inject: [Database], useFactory: (database) => ({ database }) });
    const container = new Container().register(Component.for(Database).lifestyle(lifestyle));
    const app = await boot(container, [Database], { providers: [consumer('a'), consumer('b')] });
    expect(app.get('a').database).toBeInstanceOf(Database);
    expect(app.get('a').database).not.toBe(app.get('b').database);
    await app.close();
    expect(log).toEqual(['connect', 'connect', 'disconnect', 'disconnect']);
  });

  it('keep the application running if a transient fails later', async () => {
    const broken = Component.for(token.for('broken')).usingFactory(() => JSON.parse('{'));
    const app = await boot(shop().register(broken.lifestyle('transient')), ['broken']);
    await expect(app.get(ModuleRef).resolve('broken', undefined, { strict: false })).rejects.toThrow('JSON');
    expect(log).toEqual(['connect']);
  });

  it('cannot be scoped, and both remedies work', async () => {
    @Injectable({ lifestyle: 'scoped' })
    class Basket {
      static count = 0;
      id = ++Basket.count;
      total() {
        return this.id;
      }
      dispose() {
        log.push(`basket ${this.id}`);
      }
    }
    await expect(boot(new Container().register(Basket), [Basket])).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION', 'cannot export Basket, which is scoped'),
    );

    @Injectable({ deps: [ambient(Basket), jobOf(Basket, 'total')] })
    class Baskets {
      constructor(
        readonly current,
        readonly fresh,
      ) {}
    }
    @Nest.Controller()
    class Routes {
      constructor(private baskets: Baskets) {}
      @Nest.Get()
      async ids() {
        return [this.baskets.current().id, await this.baskets.fresh(), this.baskets.current().id].join();
      }
    }
    const container = new Container().register(Basket, Baskets);
    const { app, get } = await listen(rootOf(container, [Baskets], { controllers: [Routes] }), requestScope(container));
    expect([await get(), await get()]).toEqual(['1,2,1', '3,4,3']);
    await app.close();
    expect(log.sort()).toEqual(['basket 1', 'basket 2', 'basket 3', 'basket 4']);
  });

  it('can come from two containers', async () => {
    const imports = [shop(), shop()].map((container) => BarbicanModule.forRoot(container));
    await (await NestFactory.createApplicationContext(moduleOf({ imports }), quiet)).close();
    expect(log).toEqual(['connect', 'connect', 'disconnect', 'disconnect']);
  });
});

describe('the life of the container', () => {
  @Startable()
  class Worker {
    constructor(readonly database: Database) {}
    start() {
      log.push('start');
    }
    stop() {
      log.push('stop');
    }
  }

  it("surrounds the hooks of every one of Nest's modules, however deep or global", async () => {
    const hooks = {
      provide: 'hooks',
      useFactory: () => ({ onModuleInit: () => log.push('init'), onApplicationShutdown: () => log.push('shutdown') }),
    };
    const global = { module: moduleOf({}), global: true, providers: [hooks] };
    const deep = moduleOf({ imports: [moduleOf({ imports: [moduleOf({ providers: [hooks] })] })] });
    const app = await boot(shop().register(Worker), [], { imports: [global, deep], providers: [hooks] });
    expect(log.splice(0)).toEqual(['connect', 'start', 'init', 'init', 'init']);
    await app.close();
    expect(log).toEqual(['shutdown', 'shutdown', 'shutdown', 'stop', 'disconnect']);
  });

  it('lasts until the requests in flight have finished', async () => {
    let closed;
    @Nest.Controller()
    class Routes {
      @Nest.Get()
      async slow() {
        closed = app.close();
        await new Promise((resolve) => setTimeout(resolve, 20));
        return log.join();
      }
    }
    const { app, get } = await listen(rootOf(shop(), [], { controllers: [Routes] }));
    opened.pop();
    expect(await get()).toBe('connect');
    await closed;
    expect(log).toEqual(['connect', 'disconnect']);
  });

  it('starts nothing twice if the container is started already', async () => {
    const container = shop().register(Worker);
    await start(container, { timeoutMs: 60_000 });
    await (await boot(container, [])).close();
    expect(log).toEqual(['connect', 'start', 'stop', 'disconnect']);
  });

  it('runs the host for health checks', async () => {
    class Checks {
      @HealthCheck()
      ping() {}
    }
    const host = (await boot(new Container().register(Checks), [Host])).get(nestToken(Host));
    expect([host.state, (await host.health()).checks]).toEqual(['running', [{ name: 'Checks.ping', healthy: true }]]);
  });

  it('cannot go on in a second application', async () => {
    const container = shop();
    await (await boot(container, [Orders])).close();
    await expect(boot(container, [Orders])).rejects.toEqual(coded('DISPOSED', 'for each application or test'));
  });

  it('works in a testing module, which starts it only at init()', async () => {
    const module = await Test.createTestingModule({ imports: [rootOf(shop().register(Worker), [Orders])] })
      .overrideProvider(Orders)
      .useValue({ list: () => 'fake' })
      .compile();
    expect([module.get(Orders).list(), log]).toEqual(['fake', []]);
    await module.init();
    await module.close();
    expect(log).toEqual(['connect', 'start', 'stop', 'disconnect']);
  });
});

describe('a failed boot', () => {
  it('reports wiring errors before anything is built', async () => {
    await expect(boot(shop().register(Component.for(token('A')).aliasOf(token('B'))), [Orders])).rejects.toEqual(
      coded('VERIFICATION_FAILED'),
    );
    expect(log).toEqual([]);
  });

  it('names an export that is not registered, and disposes what the others built', async () => {
    await expect(boot(shop(), [Orders, 'mailer', Database])).rejects.toEqual(coded('NOT_REGISTERED', 'mailer'));
    expect(log).toEqual(['connect', 'disconnect']);
  });

  it('disposes the container if a validation fails', async () => {
    class Checks {
      @Validate()
      disk() {
        return false;
      }
    }
    await expect(boot(shop().register(Checks), [Orders])).rejects.toThrow('Checks.disk');
    expect(log).toEqual(['connect', 'disconnect']);
  });

  it('keeps both errors if the disposal fails too', async () => {
    const container = shop();
    container.beforeDispose(() => JSON.parse('{'));
    await expect(boot(container, ['mailer'])).rejects.toMatchObject({
      code: 'START_FAILED',
      errors: [coded('NOT_REGISTERED'), expect.anything()],
    });
  });

  it('refuses a Nest that does not order its modules by distance', async () => {
    const { providers } = BarbicanModule.forRoot(shop());
    expect(() => providers[0].useFactory(undefined, new Map())).toThrow(coded('UNSUPPORTED_OPERATION', 'Use Nest 10'));
  });
});

describe('a Barbican decorator on a class that Nest builds', () => {
  class Loud {
    @Intercept(shout)
    use() {}
  }
  @Nest.Injectable({ scope: Nest.Scope.REQUEST })
  class PerRequest extends Loud {}
  @Nest.Controller()
  class LoudRoutes extends Loud {}
  @Nest.Controller()
  @Nest.UseGuards(
    class Guard extends Loud {
      canActivate() {
        return true;
      }
    },
  )
  class Guarded {}
  class Closing {
    @OnDestroy()
    close() {}
  }
  class Checking {
    @Validate()
    disk() {}
  }
  @Startable()
  class Starting {
    start() {}
  }
  class Custom {
    @decoratorFrom((model) => (model.onDestroy = [() => {}]))
    flush() {}
  }

  it.each([
    [/Loud: .*\(use\)/, { providers: [Loud] }],
    [/Loud: /, { providers: [{ provide: 'a', useClass: Loud }] }],
    [/Loud: /, { providers: [{ provide: 'a', useFactory: () => new Loud() }] }],
    [/PerRequest: /, { imports: [moduleOf({ providers: [PerRequest] })] }],
    [/LoudRoutes: /, { controllers: [LoudRoutes] }],
    [/Guard: /, { controllers: [Guarded] }],
    [/Closing: lifecycle hooks \(close\)\n +Checking: validators \(disk\)/, { providers: [Closing, Checking] }],
    [/Starting: startable/, { providers: [Starting] }],
    [/Custom: a custom decorator/, { providers: [Custom] }],
  ])('stops the boot with %s', async (message, metadata) => {
    await expect(boot(shop(), [], metadata)).rejects.toMatchObject({
      code: 'UNSUPPORTED_OPERATION',
      message: expect.stringMatching(message),
    });
  });

  it('stops the boot in middleware', async () => {
    @Nest.Module({})
    class Web {
      configure(consumer) {
        consumer.apply(Loud).forRoutes('/orders');
      }
    }
    await expect(listen(rootOf(shop(), [], { imports: [Web] }))).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION', 'Loud'),
    );
  });

  it('is fine where Barbican built the instance, and so is @Injectable alone', async () => {
    @Injectable({ lifestyle: 'transient' })
    class Plain {}
    const providers = [Plain, { provide: 'same', inject: [Orders], useFactory: (orders) => orders }];
    expect((await boot(shop(), [Orders, Database], { providers })).get('same').list()).toBe('ORDERS');
  });
});

it.each([
  [[{ barbican: new Container() }], 'pass container.barbican'],
  [[new Container(), [Orders]], 'needs an object of options'],
  [[new Container(), { export: [] }], 'has no option "export"'],
  [[new Container(), { exports: Orders }], 'needs a list'],
  [[new Container(), { exports: [Orders, undefined] }], 'got no key for export 1'],
])('refuses bad input to forRoot() (%#)', (args, text) => {
  expect(() => BarbicanModule.forRoot(...args)).toThrow(coded('INVALID_ARGUMENT', text));
});
