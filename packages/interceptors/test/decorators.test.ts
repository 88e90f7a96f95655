// decorators.standard.test.ts runs this file again, with standard decorators.
import { Component, Container, Inject, Injectable, OnDestroy, OnInit, token, value } from '@barbican/core';
import { Intercept, interceptedBy, interceptWhere, Logged, logged, Logger } from '@barbican/interceptors';
import { Resilient, resilient } from '@barbican/interceptors/resilience';
import { Traced } from '@barbican/interceptors/tracing';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { handleAll, retry } from 'cockatiel';
import pino from 'pino';
import { failureOf, recording, refusal } from './recording';

let calls, record;
beforeEach(() => ({ calls, record } = recording()));
const build = (type) => new Container().register(type).resolve(type);

describe('@Intercept', () => {
  it('runs conventions, the registration, the class and the method, each as written', () => {
    @Intercept(record('class 1'), record('class 2'))
    @Intercept(record('class 3'))
    class Orders {
      @Intercept(record('method 1'))
      @Intercept(record('method 2'), record('method 3'))
      find() {}
    }
    const container = new Container()
      .register(Component.for(Orders).with(interceptedBy(record('registration'))))
      .install(interceptWhere(() => true, record('convention')));
    container.resolve(Orders).find();
    expect(calls.map((call) => call.replace(':find', '')).join(', ')).toBe(
      'convention, registration, class 1, class 2, class 3, method 1, method 2, method 3',
    );
  });

  it('takes keys, which verify() and describe() see', () => {
    class Cache {
      intercept() {
        return 'cached';
      }
    }
    class Orders {
      @Intercept(Cache) find() {}
    }
    const container = new Container().register(Orders);
    expect(container.diagnose().errors).toMatchObject([{ code: 'NOT_REGISTERED', path: ['Orders', 'Cache'] }]);
    expect(container.describe().components[0].annotations.interceptors).toEqual(['Cache (find)']);
    expect(container.register(Cache).resolve(Orders).find()).toBe('cached');
  });

  it('only records, so the class works as it is with no container', () => {
    @Intercept(record('class'))
    class Orders {
      @Intercept(record('method')) find() {}
    }
    build(Orders);
    new Orders().find();
    expect(calls).toEqual([]);
  });

  it('on a method sees self-calls from init hooks on, with #private intact', () => {
    const seed = Symbol('seed');
    @Intercept(record('class'))
    class Orders {
      #count = 0;
      name = 'orders';
      constructor() {
        this[seed]();
      }
      @OnInit() init() {
        this[seed]();
      }
      @Intercept(record('method')) [seed]() {
        return ++this.#count;
      }
      place() {
        return this[seed]();
      }
    }
    const orders = build(Orders);
    expect(calls.splice(0)).toEqual(['method:Symbol(seed)']);
    expect([orders.place(), orders[seed]()]).toEqual([3, 4]);
    expect(calls).toEqual(['class:place', 'method:Symbol(seed)', 'class:Symbol(seed)', 'method:Symbol(seed)']);
    expect(Object.keys(orders)).toEqual(['name']);
  });

  it('on a class takes a filter, and on a method can leave self-calls out', () => {
    @Intercept(record('class'), { methods: ['inner'], selfCalls: true })
    class Orders {
      @Intercept(record('method'), { selfCalls: false }) inner() {}
      outer() {
        this.inner();
      }
    }
    build(Orders).outer();
    expect(calls).toEqual(['class:inner']);
  });

  it('leaves lifecycle hooks alone, unless it stands on one', async () => {
    @Intercept(record('class'), { selfCalls: true })
    class Orders {
      @OnInit() init() {}
      @OnInit() @Intercept(record('method')) migrate() {}
      @OnDestroy() close() {}
      [Symbol.dispose]() {}
    }
    const container = new Container().register(Orders);
    const orders = container.resolve(Orders);
    orders.init();
    orders.close();
    orders[Symbol.dispose]();
    await container.dispose();
    expect(calls).toEqual(['method:migrate']);
  });

  it('is inherited, by overriding methods too, and runs once across a super call', () => {
    const shared = record('shared');
    @Intercept(record('base'))
    class Base {
      @Intercept(record('method')) find() {}
      @Intercept(shared) save() {}
    }
    @Intercept(record('derived'))
    class Derived extends Base {
      find() {
        super.find();
      }
      @Intercept(shared) save() {
        super.save();
      }
    }
    build(Derived).find();
    build(Derived).save();
    build(Base).find();
    expect(calls.join(' ')).toBe(
      'base:find derived:find method:find base:save derived:save shared:save base:find method:find',
    );
  });

  it('covers a method that the constructor binds, and an injected function that is named', () => {
    class Handler {
      @Inject(value(() => 'sent')) send;
      constructor() {
        this.handle = this.handle.bind(this);
      }
      @Intercept(record('method')) handle() {}
    }
    const handler = build(Handler);
    handler.handle();
    const registration = Component.for(Handler).with(interceptedBy(record('named'), { methods: ['send'] }));
    expect(new Container().register(registration).resolve(Handler).send()).toBe('sent');
    expect(calls).toEqual(['method:handle', 'named:send']);
  });

  it('applies once to an instance that is supplied, made by a factory, or a proxy already', () => {
    @Intercept(record('class'))
    class Orders {
      @Intercept(record('method')) find() {}
    }
    const registrations = [
      Component.for(Orders).instance(new Orders()),
      Component.for(Orders).usingFactory(() => new Orders()),
      Component.for(Orders).instance(build(Orders)),
    ];
    for (const registration of registrations) {
      new Container().register(registration).resolve(Orders).find();
      expect(calls.splice(0)).toEqual(['class:find', 'method:find']);
    }
  });

  it('lets a factory give a stand-in that lacks the decorated method', () => {
    class Orders {
      @Intercept(record('method')) find() {}
    }
    const container = new Container().register(Component.for(Orders).usingFactory(() => ({ fake: true })));
    expect(container.resolve(Orders)).toEqual({ fake: true });
  });

  it('gives hooks the instance, and a partner in a field cycle the proxy', () => {
    const Partner = token('Partner');
    @Intercept(record('class'))
    class Orders {
      #own;
      @Inject(Partner) partner;
      @OnInit() init() {
        this.#own = true;
      }
      isReady() {
        return this.#own;
      }
    }
    @Injectable({ provides: Partner })
    class Billing {
      @Inject(Orders) orders;
    }
    const orders = new Container().register(Orders, Billing).resolve(Orders);
    expect(orders.partner.orders).toBe(orders);
    expect(orders.isReady()).toBe(true);
  });

  it('on a method of a frozen instance is an error', () => {
    class Orders {
      constructor() {
        Object.freeze(this);
      }
      @Intercept(record('method')) find() {}
    }
    expect(failureOf(() => build(Orders))).toMatchObject(refusal('self-calls of Orders.find'));
  });

  it('is refused where it could not work', () => {
    const onStatic = () => {
      class Orders {
        @Intercept(record('a')) static find() {}
      }
      return Orders;
    };
    class Filtered {
      @Intercept(record('a'), { methods: ['save'] }) find() {}
    }
    expect(failureOf(onStatic)).toMatchObject(refusal('not static'));
    expect(failureOf(() => new Container().register(Filtered))).toMatchObject(refusal('on Filtered.find was given'));
  });
});

describe('a ready-made aspect', () => {
  const levelsOf = (registration, use) => {
    const levels = [];
    const logger = pino(
      { level: 'debug' },
      { write: (line) => levels.push(pino.levels.labels[JSON.parse(line).level]) },
    );
    const container = new Container().register(registration, Component.for(Logger).instance(logger));
    use(container.resolve(container.components()[0].services[0]));
    return levels;
  };

  @Logged({ level: 'debug' })
  class Base {
    list() {}
    @Logged({ level: 'info' }) find() {}
    search() {
      this.find();
    }
  }

  it('on a method displaces the one on the class', () => {
    expect(levelsOf(Base, (it) => [it.list(), it.find()])).toEqual(['debug', 'info']);
  });

  it("in a subclass displaces the base's in the same place", () => {
    @Logged({ level: 'warn' })
    class Derived extends Base {}
    class Overriding extends Base {
      @Logged({ level: 'warn' }) find() {
        super.find();
      }
    }
    expect(levelsOf(Derived, (it) => [it.list(), it.find()])).toEqual(['warn', 'info']);
    expect(levelsOf(Overriding, (it) => [it.list(), it.find()])).toEqual(['debug', 'warn']);
  });

  it('in a registration displaces the decorator, and keeps its self-calls', () => {
    const whole = Component.for(Base).with(logged({ level: 'warn' }));
    const named = Component.for(Base).with(logged({ level: 'warn', methods: ['find'] }));
    expect(levelsOf(whole, (it) => [it.list(), it.find()])).toEqual(['warn', 'info']);
    expect(levelsOf(named, (it) => [it.find(), it.search()])).toEqual(['warn', 'warn', 'debug']);
  });

  it('needs its parentheses', () => {
    const bare = () => {
      @Logged
      class Orders {}
      return Orders;
    };
    const bareOnMethod = () => {
      class Orders {
        @Logged
        find() {}
      }
      return Orders;
    };
    expect(failureOf(bare)).toMatchObject(refusal('needs parentheses'));
    expect(failureOf(bareOnMethod)).toMatchObject(refusal('needs parentheses'));
  });

  it('that is a policy stacks with those beside it and in the registration, but not with further ones', async () => {
    const policy = (label) => ({ execute: async (attempt) => (calls.push(label), attempt({})) });
    @Resilient(policy('class'))
    class Gateway {
      @Resilient(policy('outer')) @Resilient(policy('inner')) async charge() {}
      @Resilient(policy('base')) async refund() {}
    }
    class Derived extends Gateway {
      @Resilient(policy('derived')) async refund() {}
    }
    const gateway = new Container().register(Component.for(Derived).with(resilient(policy('option')))).resolve(Derived);
    await gateway.charge();
    await gateway.refund();
    expect(calls).toEqual(['option', 'outer', 'inner', 'option', 'derived']);
  });

  it('combines with others in the order written', async () => {
    const exporter = new InMemorySpanExporter();
    const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test');
    class Gateway {
      #attempts = 0;
      @Traced({ tracer })
      @Resilient(retry(handleAll, { maxAttempts: 2 }))
      @Intercept(record('attempt'))
      async charge() {
        if (++this.#attempts < 3) throw new Error('busy');
        return 'paid';
      }
    }
    expect(await build(Gateway).charge()).toBe('paid');
    expect(calls).toHaveLength(3);
    expect(exporter.getFinishedSpans().map(({ name }) => name)).toEqual(['Gateway.charge']);
  });

  it('refuses at registration a method that it cannot go around', () => {
    class Feed {
      @Resilient(retry(handleAll, {})) async *items() {}
    }
    const container = new Container();
    expect(failureOf(() => container.register(Feed))).toMatchObject(refusal('Resilient cannot go around Feed.items'));
    expect(container.has(Feed)).toBe(false);
  });
});
