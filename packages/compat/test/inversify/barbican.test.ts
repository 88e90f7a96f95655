/** What an InversifyJS application gains: Barbican's own container behind the emulated one. */
import {
  all,
  Component,
  Container as Barbican,
  Inject,
  Injectable,
  lazy,
  OnDestroy,
  Resolver,
  token,
} from '@barbican/core';
import { Container, inject, injectable, multiInject, named, optional } from '@barbican/compat/inversify';
import { postConstruct, preDestroy } from '@barbican/compat/inversify';
import { factoryOf, start, Startable } from '@barbican/facilities';
import { Intercept, interceptedBy } from '@barbican/interceptors';
import { sqliteDriver, type SqliteConnection } from '@barbican/interceptors/sqlite';
import { Transactional, transactions } from '@barbican/interceptors/transactions';
import Database from 'libsql';

const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });
const shout = { intercept: (call) => call.proceed().toUpperCase() };
const findings = ({ barbican }) => {
  const { errors, warnings } = barbican.diagnose();
  return [...errors, ...warnings].map(({ code, path }) => `${code} ${path.join(' ')}`);
};

let app: Container;
let log: string[];
beforeEach(() => ((app = new Container()), (log = [])));

@injectable()
class Ninja {
  constructor(@inject('Weapon') readonly weapon) {}
}

describe('verify', () => {
  it('reports every fault at once, constructs nothing, and follows later bindings', () => {
    @injectable()
    class Egg {
      @inject('Hen') hen;
    }
    @injectable()
    class Hen {
      constructor(@inject('Egg') _egg) {
        log.push('built');
      }
    }
    const { barbican } = app;
    app.bind(Ninja).toSelf();
    app.bind('Egg').to(Egg).inSingletonScope();
    app.bind('Hen').to(Hen).inSingletonScope();
    expect(findings(app)).toEqual(['NOT_REGISTERED Ninja Weapon', expect.stringMatching(/^CYCLE/)]);
    expect(log).toEqual([]);

    app.bind('Weapon').toConstantValue('katana');
    app.unbind('Egg');
    app.unbind('Hen');
    expect(() => barbican.verify()).not.toThrow();
  });

  it('reports an ambiguous binding only where one instance is injected', () => {
    @injectable()
    class Armoury {
      @multiInject('Weapon') weapons;
      @inject('Shield') @optional() shield;
    }
    app.bind(Armoury).toSelf();
    for (const weapon of ['katana', 'star']) app.bind('Weapon').toConstantValue(weapon);
    app.bind('Any').toService('Weapon');
    expect(findings(app)).toEqual([]);
    app.bind(Ninja).toSelf();
    expect(() => app.barbican.verify()).toThrow(/ambiguous, with 2 bindings/);
  });

  it('shows the names and tags that are bound, when a request has none of them', () => {
    app.bind('Weapon').toConstantValue('katana').whenNamed('long');
    app.bind('Weapon').toConstantValue('spear').whenNamed('long');
    app.bind('Weapon').toConstantValue('star').whenTagged('thrown', true);
    const choices = 'Choose from (named long), (named long, 2), (tagged thrown=true).';
    expect(() => app.get('Weapon', { name: 'short' })).toThrow(coded('NOT_REGISTERED', choices));
    expect(() => app.get('Weapon')).toThrow(coded('NOT_REGISTERED', choices));
  });

  it('warns of a key that was moved and not unbound, unless it is a list or is decorated', () => {
    const Weapon = token.for('Weapon');
    app.bind('Weapon').toConstantValue('katana');
    app.barbican.register(
      Component.for(Weapon)
        .usingFactory((inner) => inner, [Weapon])
        .asDefault(),
    );
    app.barbican.register(Component.for(token.for('Shield')).instance('oak'));
    app.bind('Shield').toConstantValue('iron');
    app.bind(Ninja).toSelf();
    expect(findings(app)).toEqual([]);
    app.barbican.register(Component.for(Weapon).instance('star'));
    expect(findings(app)).toEqual(['BOUND_TWICE Weapon']);
  });

  it('covers the classes that would be bound on demand', () => {
    @injectable()
    class Dojo {
      constructor(readonly ninja: Ninja) {}
    }
    app = new Container({ autobind: true });
    app.bind(Dojo).toSelf();
    expect(findings(app)).toEqual([expect.stringMatching(/^NOT_REGISTERED .*Ninja Weapon$/)]);
  });

  describe('and a key that children bind', () => {
    beforeEach(() => app.bind(Ninja).toSelf());

    it('accepts it once a child has bound it, though the parent still cannot build the class', () => {
      expect(findings(app)).toEqual(['NOT_REGISTERED Ninja Weapon']);
      app.createChild().bind('Weapon').toConstantValue('katana');
      expect(findings(app)).toEqual([]);
      expect(() => app.get(Ninja)).toThrow(coded('NOT_REGISTERED', 'Ask a child that binds it for Ninja'));
    });

    it("warns of a singleton that would keep the first child's value", () => {
      app
        .bind('Dojo')
        .toResolvedValue((ninja) => ({ ninja }), [Ninja])
        .inSingletonScope();
      app.createChild().bind('Weapon').toConstantValue('katana');
      expect(findings(app)).toEqual(['CHILD_BINDING Dojo Weapon']);
    });

    it("warns of a component that has moved, and so gets the parent's value", () => {
      app.unbind(Ninja);
      app.bind('Weapon').toConstantValue('fist');
      app.barbican.register(Component.for(Ninja).lifestyle('transient'));
      expect(findings(app)).toEqual([]);
      const child = app.createChild();
      child.bind('Weapon').toConstantValue('katana');
      expect([child.get(Ninja).weapon, findings(app)]).toEqual(['fist', ['CHILD_BINDING Ninja Weapon']]);

      app.unbind('Weapon');
      app.barbican.register(Component.for(token.for('Weapon')).suppliedByScope());
      expect(findings(app)).toEqual([]);
    });

    it.each([
      ['createChild', (context) => context.container.createChild()],
      ['the option', ({ container }) => new Container({ parent: container })],
      [
        'an assignment',
        (context) => {
          const child = new Container();
          child.parent = context.container;
          return child;
        },
      ],
    ])('only warns if a factory makes children by %s', (_way, makeChild) => {
      app.bind('Child').toDynamicValue(makeChild);
      expect(findings(app)).toEqual(['CHILD_BINDING Ninja Weapon']);
      app.get<Container>('Child').bind('Weapon').toConstantValue('katana');
      expect(findings(app)).toEqual([]);
    });

    it('warns once for all consumers, and still fails for one that a singleton needs', () => {
      @injectable()
      class Dojo {
        constructor(@inject('Guard') readonly guard) {}
      }
      app.bind('Child').toDynamicValue((context) => context.container.createChild());
      app.bind('Other').to(Ninja);
      app.bind('Guard').to(Ninja);
      app.bind(Dojo).toSelf().inSingletonScope();
      const { errors, warnings } = app.barbican.diagnose();
      expect(errors).toEqual([coded('NOT_REGISTERED')]);
      expect(warnings).toEqual([coded('CHILD_BINDING', 'Ninja and 1 more need Weapon')]);
    });

    it("checks a child's container with the child's bindings", async () => {
      const child = app.createChild();
      expect(findings(child)).toEqual(['NOT_REGISTERED Ninja Weapon']);
      child.bind('Weapon').toDynamicValue(({ container }) => container === child);
      expect(findings(child)).toEqual([]);
      expect(child.barbican.resolve(Ninja).weapon).toBe(true);
      expect(child.createChild().get(Ninja).weapon).toBe(false);
      await child.barbican.dispose();
    });
  });
});

describe('aspects', () => {
  @injectable()
  class Greeter {
    @inject('Name') name;
    @postConstruct() init() {
      log.push(`init ${this.name}`);
    }
    @Intercept(shout) greet() {
      return `hello ${this.name}`;
    }
  }
  beforeEach(() => app.bind('Name').toConstantValue('ada'));

  it.each([
    ['a transient', () => app.bind('it').to(Greeter)],
    ['a singleton', () => app.bind('it').to(Greeter).inSingletonScope()],
    [
      'an activated class',
      () =>
        app
          .bind('it')
          .to(Greeter)
          .onActivation((_context, instance) => instance),
    ],
    ['a constant', () => app.bind('it').toConstantValue(Object.assign(new Greeter(), { name: 'ada' }))],
    ["a child's class", () => (app = app.createChild()).bind('it').to(Greeter)],
  ])('intercepts %s', (_what, bind) => {
    bind();
    expect(app.get<Greeter>('it').greet()).toBe('HELLO ADA');
    expect(log.length).toBeLessThan(2);
  });

  it('applies a contributor to every binding, in children too', () => {
    class Plain {
      name() {
        return 'plain';
      }
    }
    app.barbican.contribute((model) => model.implementation === Plain && interceptedBy(shout)(model));
    app.bind(Plain).toSelf();
    const child = app.createChild();
    child.bind('own').to(Plain);
    expect([app.get(Plain).name(), child.get<Plain>('own').name()]).toEqual(['PLAIN', 'PLAIN']);
  });

  it("wraps a child's value once, whether a decorator or a later contributor asks for it", () => {
    class Plain {
      hit() {
        return 'hit';
      }
    }
    @Intercept(shout)
    class Loud extends Plain {}
    const childWith = (weapon) => {
      const child = app.createChild();
      child.bind('Weapon').toConstantValue(weapon);
      return () => child.get<Plain>('Weapon');
    };
    const [plain, loud] = [childWith(new Plain()), childWith(new Loud())];
    expect([plain().hit(), loud().hit(), loud() === loud()]).toEqual(['hit', 'HIT', true]);

    app.barbican.contribute((model) => void (model.label === 'Plain' && interceptedBy(shout)(model)));
    const later = childWith(new Plain());
    expect([later().hit(), later() === later()]).toEqual(['HIT', true]);
  });

  it('rolls a transaction back', async () => {
    @injectable()
    class Orders {
      @inject('Db') db;
      @Transactional() async place(item) {
        await this.db.run('INSERT INTO orders VALUES (?)', item);
        if (item === 'bad') throw new Error('refused');
      }
    }
    const database = new Database(':memory:');
    database.exec('CREATE TABLE orders (item text)');
    app.barbican.install(transactions({ connection: token.for('Db'), driver: sqliteDriver(database) }));
    app.bind(Orders).toSelf();
    app.barbican.verify();
    await app.get(Orders).place('tea');
    await expect(app.createChild().resolve(Orders).place('bad')).rejects.toThrow('refused');
    expect(await app.get<SqliteConnection>('Db').all('SELECT item FROM orders')).toEqual([{ item: 'tea' }]);
  });
});

describe('moving over', () => {
  const Weapon = token.for<string>('Weapon');

  it("lets each library's classes depend on the other's", () => {
    @Injectable({ deps: [Ninja, all(Weapon)] })
    class Dojo {
      constructor(
        readonly ninja: Ninja,
        readonly weapons: string[],
      ) {}
    }
    @injectable()
    class Village {
      constructor(readonly dojo: Dojo) {}
    }
    app.bind(Ninja).toSelf();
    app.bind(Village).toSelf();
    app.bind('Weapon').toConstantValue('katana');
    app.barbican.register(Dojo);
    expect(app.get(Village).dojo).toEqual({ ninja: { weapon: 'katana' }, weapons: ['katana'] });
    expect(app.barbican.resolve(Village).dojo).toBe(app.get(Dojo));
  });

  it('builds a class with inversify decorators in a container that emulates nothing', async () => {
    @injectable()
    class Guard {
      @inject('Weapon') @named('spare') spare;
      @inject('Shield') @optional() shield = 'none';
      @postConstruct() arrive() {
        log.push('arrive');
      }
      @preDestroy() leave() {
        log.push('leave');
      }
    }
    const container = new Barbican().register(Guard, Component.for(Weapon).instance('star').named('spare'));
    expect(container.resolve(Guard)).toEqual({ spare: 'star', shield: 'none' });
    await container.dispose();
    expect(log).toEqual(['arrive', 'leave']);
  });

  it('treats a native component as bound, and lets children and rebind override it', () => {
    app.barbican.register(
      Component.for(Weapon).instance('katana'),
      Component.for(Weapon).instance('star').named('spare'),
    );
    app.bind(Ninja).toSelf();
    const child = app.createChild();
    expect([{}, { name: 'spare' }, { name: 'other' }].map((options) => child.isBound('Weapon', options))).toEqual([
      true,
      true,
      false,
    ]);
    expect([child.get(Ninja).weapon, child.get('Weapon', { name: 'spare' })]).toEqual(['katana', 'star']);
    expect([child.getAll('Weapon'), child.get('Weapon', { optional: true })]).toEqual([['katana', 'star'], 'katana']);
    child.bind('Weapon').toConstantValue('stick');
    expect([child.get(Ninja).weapon, app.get(Ninja).weapon]).toEqual(['stick', 'katana']);
    app.rebind('Weapon').toConstantValue('bow');
    expect(app.getAll('Weapon')).toEqual(['bow']);
  });

  it('keeps a native component that restore() could not bring back', () => {
    app.barbican.register(Component.for(token.for('Weapon')).instance('katana'));
    app.snapshot();
    expect(() => app.rebind('Weapon')).toThrow(coded('UNSUPPORTED_OPERATION', 'Unbinding Weapon after snapshot()'));
    app.restore();
    expect(app.get('Weapon')).toBe('katana');
  });

  it('lets replace() take the place of a binding', () => {
    app.bind('Weapon').toConstantValue('katana');
    app.bind(Ninja).toSelf();
    app.barbican.replace(Component.for(Weapon).instance('star'));
    expect([app.get(Ninja).weapon, app.createChild().get(Ninja).weapon]).toEqual(['star', 'star']);
  });

  it('gives what a class resolves later the bindings of the child that built it', async () => {
    @injectable()
    class Later {
      @Inject(lazy(Weapon)) weapon;
      @Inject(Resolver) resolver;
      constructor(@Inject(factoryOf(Ninja)) readonly makeNinja) {}
    }
    app.bind(Ninja).toSelf();
    app.bind(Later).toSelf();
    const built = ['katana', 'star'].map((weapon) => {
      const child = app.createChild();
      child.bind('Weapon').toConstantValue(weapon);
      return child.get(Later);
    });
    for (const [index, expected] of ['katana', 'star'].entries()) {
      const { weapon, resolver, makeNinja } = built[index];
      const ninja = makeNinja();
      const results = [weapon(), ninja.weapon, resolver.resolve(Weapon), ...resolver.resolveAll(Weapon)];
      expect([...results, await resolver.resolveAsync(Weapon)]).toEqual(Array(5).fill(expected));
      await resolver.release(ninja);
    }
  });
});

describe('shutting down', () => {
  it('stops startables, deactivates singletons, and then disposes native components', async () => {
    @Injectable()
    class Pool {
      @OnDestroy() close() {
        log.push('pool');
      }
    }
    @injectable()
    @Startable()
    class Worker {
      @inject(Pool) pool;
      start() {
        log.push('start');
      }
      stop() {
        log.push('stop');
      }
      @preDestroy() async destroy() {
        await new Promise((resolve) => setTimeout(resolve));
        log.push('preDestroy');
      }
      @OnDestroy() close() {
        log.push('OnDestroy');
      }
      @Intercept(shout) intercepted() {}
    }
    app.bind(Worker).toSelf().inSingletonScope();
    await start(app.barbican.register(Pool));
    await app.barbican.dispose();
    expect(log).toEqual(['start', 'stop', 'preDestroy', 'OnDestroy', 'pool']);
  });

  it.each([1, 3])('deactivates the rest when %i fail', async (count) => {
    const failures = [() => Promise.reject(new Error('late')), ...Array(2).fill(() => JSON.parse('{'))];
    [...failures.slice(-count), () => void log.push('closed')].forEach((handler, index) => {
      app.bind(`key${index}`).toConstantValue({}).onDeactivation(handler);
      app.get(`key${index}`);
    });
    const [error] = (await app.barbican.dispose().catch((error) => error)).errors;
    expect(error.errors ?? [error]).toHaveLength(count);
    expect(log).toEqual(['closed']);
  });
});
