/** Programs that lean on what large applications do. Each runs on the versions that have its calls. */
import { Deliberate, VERSIONS } from './dialect.mjs';

export const programs = [];

const only =
  (...versions) =>
  (name, run) =>
    programs.push({ name, versions, run });
const all = only(...VERSIONS);
const later = () => new Promise((resolve) => setTimeout(resolve));
const fail = (message) => () => {
  throw new Deliberate(message);
};

// Bindings

all('keys of every kind', async ({ c, note, classOf }) => {
  const A = classOf('A');
  const keys = ['a', '', Symbol('a'), Symbol('a'), Symbol.for('a'), A, 1, '1', { name: 'object' }, () => {}];
  keys.forEach((key, index) => c.bind(key).toConstantValue(index));
  for (const key of [...keys, 'other', Symbol('a')]) await note(() => c.get(key));
});

all('constants of every kind', async ({ c, note }) => {
  const values = [0, '', false, [1], Date, new Map(), { dispose: fail('disposed') }];
  values.forEach((value, index) => c.bind(`v${index}`).toConstantValue(value));
  await note(() => values.map((value, index) => c.get(`v${index}`) === value));
});

all('the three scopes, and the default', async ({ Container, note, classOf }) => {
  for (const defaultScope of [undefined, 'Singleton', 'Request', 'Transient']) {
    const c = new Container({ defaultScope });
    c.bind('class').to(classOf('A'));
    c.bind('dynamic').toDynamicValue(() => ({}));
    c.bind('transient').to(classOf('T')).inTransientScope();
    c.bind('pair').to(classOf('Pair', { needs: ['class', 'class', 'dynamic', 'dynamic', 'transient', 'transient'] }));
    await note(() => [c.get('pair'), c.get('pair')]);
  }
});

only(7, 8)('a scope in @injectable', async ({ c, note, injectable }) => {
  class A {}
  injectable('Singleton')(A);
  c.bind(A).toSelf();
  c.bind('other').to(A).inTransientScope();
  await note(() => [c.get(A), c.get(A), c.get('other'), c.get('other')]);
});

all('contributions through toService and multiInject', async ({ c, note, classOf, module, load }) => {
  const [Menu, Keys] = [classOf('Menu'), classOf('Keys')];
  const contribute = (type) =>
    module(({ bind }) => {
      bind(type).toSelf().inSingletonScope();
      bind('contribution').toService(type);
    });
  c.bind('app').to(classOf('App', { needs: [{ id: 'contribution', many: true }, Keys] }));
  load(c, contribute(Menu), contribute(Keys));
  await note(() => [c.get('app'), c.getAll('contribution')]);
  await note(() => c.get('contribution'));
});

all('names and tags', async ({ c, note, classOf, get, whenNamed, whenTagged, whenDefault, isBoundNamed }) => {
  whenNamed(c.bind('weapon').toConstantValue('katana'), 'strong');
  whenNamed(c.bind('weapon').toConstantValue('spoon'), 7);
  whenTagged(c.bind('weapon').toConstantValue('star'), 'throwable', true);
  const tag = { key: 'throwable', value: true };
  const requests = [{}, { name: 'strong' }, { name: 7 }, { name: '7' }, { tag }, { name: 'none', optional: true }];
  for (const request of requests) await note(() => get(c, 'weapon', request));
  whenDefault(c.bind('weapon').toConstantValue('fist'));
  c.bind('ninja').to(classOf('Ninja', { needs: ['weapon', { id: 'weapon', name: 'strong' }, { id: 'weapon', tag }] }));
  await note(() => [c.get('ninja'), isBoundNamed(c, 'weapon', 'strong'), isBoundNamed(c, 'weapon', 'none')]);
  await note(() => [c.getAll('weapon'), get(c, 'weapon', { many: true, name: 'strong' })]);
});

only(6)('the getters of version 6', async ({ c, note }) => {
  c.bind('a').toConstantValue('named').whenTargetNamed('n');
  c.bind('a').toConstantValue('tagged').whenTargetTagged('t', 1);
  for (const start of ['get', 'getAll', 'tryGet', 'tryGetAll']) {
    for (const end of ['', 'Async']) {
      await note(() => c[`${start}Named${end}`]('a', 'n'));
      await note(() => c[`${start}Tagged${end}`]('a', 't', 1));
      await note(() => c[`${start}${end}`]('a'));
    }
  }
  const child = c.createChild();
  await note(() => [1, 2].map((value) => child.isBoundTagged('a', 't', value)));
  await note(() => ['n', 'm'].map((name) => child.isBoundNamed('a', name)));
});

only(6)('the targets of version 6', async ({ c, note, classOf, multiBindToService }) => {
  const A = classOf('A');
  c.bind('a').to(A);
  c.bind('n').to(A).whenTargetNamed('x');
  c.bind('constructor').toConstructor(A);
  c.bind('function').toFunction(Math.abs);
  c.bind('auto').toAutoFactory('a');
  c.bind('named').toAutoNamedFactory('n');
  multiBindToService(c)('a')('b', 'c');
  await note(() => [
    c.get('constructor') === A,
    c.get('function')(-1),
    c.get('auto')(),
    c.get('named')('x'),
    c.get('c'),
  ]);
});

only(6, 7)('a provider', async ({ c, note, containerIn }) => {
  c.bind('size').toConstantValue(3);
  c.bind('load').toProvider((context) => async (name) => [name, containerIn(context).get('size')]);
  await note(() => c.get('load')('file'));
});

only(7, 8)('toResolvedValue', async ({ c, note, LazyServiceIdentifier }) => {
  c.bind('a').toConstantValue(1);
  c.bind('b').toConstantValue(2).whenNamed('n');
  c.bind('b').toConstantValue(3).whenTagged('t', true);
  const list = [
    'a',
    new LazyServiceIdentifier(() => 'a'),
    { serviceIdentifier: 'a', isMultiple: true },
    { serviceIdentifier: 'b', name: 'n' },
    { serviceIdentifier: 'b', tags: [{ key: 't', value: true }] },
    { serviceIdentifier: 'none', optional: true },
  ];
  c.bind('sum').toResolvedValue((...values) => values, list);
  c.bind('async')
    .toResolvedValue(async (a) => ({ a }), ['a'])
    .inSingletonScope();
  c.bind('plain').toResolvedValue(() => 'plain');
  await note(async () => [c.get('sum'), c.get('plain'), await c.getAsync('async'), c.get('async')]);
});

all('a cycle, through a constructor, a property or an alias', async ({ c, note, classOf }) => {
  c.bind('a').to(classOf('A', { needs: ['b'] }));
  c.bind('b').to(classOf('B', { needs: [{ id: 'a', lazy: true }] }));
  c.bind('c')
    .to(classOf('C', { properties: { d: 'd' } }))
    .inSingletonScope();
  c.bind('d')
    .to(classOf('D', { properties: { c: 'c' } }))
    .inSingletonScope();
  c.bind('self').to(classOf('Self', { needs: ['self'] }));
  for (const key of ['a', 'c', 'self']) await note(() => c.get(key));
});

all('a constructor that throws, and a second try', async ({ c, note, classOf }) => {
  let isBroken = true;
  c.bind('flaky')
    .to(classOf('Flaky', { onNew: () => isBroken && fail('not yet')() }))
    .inSingletonScope();
  c.bind('user').to(classOf('User', { needs: ['flaky'] }));
  for (isBroken of [true, false]) for (const method of ['get', 'getAsync']) await note(() => c[method]('user'));
});

// Decorators

all('properties, which keep their initial value if optional', async ({ c, note, inject, optional, injectable }) => {
  class A {
    absent = 'initial';
    set viaSetter(value) {
      this.wasSet = value;
    }
  }
  inject('a')(A.prototype, 'present');
  inject('a')(A.prototype, 'viaSetter', Object.getOwnPropertyDescriptor(A.prototype, 'viaSetter'));
  for (const decorator of [inject('none'), optional()]) decorator(A.prototype, 'absent');
  injectable()(A);
  c.bind('a').toConstantValue(1);
  c.bind(A).toSelf();
  await note(() => c.get(A));
});

all('emitted types, unmanaged parameters and decorate', async ({ c, note, classOf, ...library }) => {
  const { decorate, injectable, inject, named, unmanaged, whenNamed, version } = library;
  const Clock = classOf('Clock');
  class A {
    constructor(...args) {
      this.args = args;
    }
  }
  Reflect.defineMetadata('design:paramtypes', [Clock, Map, Clock, String], A);
  decorate(named('other'), A, 2);
  decorate(inject(Clock), A, 2);
  decorate(unmanaged(), A, 3);
  decorate(inject(Map), version === 6 ? A.prototype : A, 'field');
  decorate(injectable(), A);
  library.whenDefault(c.bind(Clock).toSelf());
  whenNamed(c.bind(Clock).toConstantValue('other clock'), 'other');
  c.bind(Map).toConstantValue(new Map());
  c.bind(A).toSelf();
  await note(() => [c.get(A).args.slice(0, 3), c.get(A).args[3], c.get(A).field]);
});

only(6)('decorators from createTaggedDecorator', async ({ c, note, createTaggedDecorator, injectable, targetName }) => {
  class A {
    constructor(one, list, absent) {
      this.args = [one, list, absent];
    }
  }
  const entries = (object) => Object.entries(object).map(([key, value]) => ({ key, value }));
  createTaggedDecorator(entries({ inject: 'a', fast: true, name: 'one' }))(A, undefined, 0);
  createTaggedDecorator({ key: 'multi_inject', value: 'b' })(A, undefined, 1);
  targetName('list')(A, undefined, 1);
  createTaggedDecorator(entries({ inject: 'none', optional: true }))(A, undefined, 2);
  injectable()(A);
  c.bind('a').toConstantValue(1).whenTargetTagged('fast', true);
  c.bind('b').toConstantValue(2);
  await note(() => c.resolve(A));
});

all('decorators that are misused', async ({ note, inject, injectable, named }) => {
  class A {}
  await note(() => [injectable(), injectable()].forEach((decorator) => decorator(A)));
  await note(() => [inject('a'), inject('b')].forEach((decorator) => decorator(A, undefined, 0)));
  await note(() => [named('a'), named('b')].forEach((decorator) => decorator(A.prototype, 'field')));
  await note(() => inject('a')(A.prototype, 'method', 0));
});

only(6)('inheritance in version 6', async ({ c, note, log, classOf, injectable }) => {
  const hook = (name) => () => void log.push(name);
  const Base = classOf('Base', { needs: ['a'], properties: { first: 'a' }, postConstruct: hook('base') });
  class Plain extends Base {}
  injectable()(Plain);
  const Own = classOf('Own', { base: Base, needs: ['b', 'a'], properties: { second: 'b' } });
  c.bind('a').toConstantValue(1);
  c.bind('b').toConstantValue(2);
  for (const type of [Plain, Own]) await note(() => c.resolve(type));
});

only(7, 8)('injectFromBase and injectFromHierarchy', async ({ c, note, classOf, ...library }) => {
  const calls = [];
  const hook = (name) => () => void calls.push(name);
  const Base = classOf('Base', { needs: ['a', 'a'], properties: { first: 'a' }, postConstruct: hook('base') });
  const Middle = classOf('Middle', { base: Base, properties: { second: 'b' } });
  c.bind('a').toConstantValue(1);
  c.bind('b').toConstantValue(2);
  const variants = [
    [Base, library.injectFromBase()],
    [Base, library.injectFromBase({ extendProperties: false, lifecycle: { extendPostConstructMethods: false } })],
    [Middle, library.injectFromHierarchy()],
  ];
  for (const [base, decorator] of variants) {
    const type = classOf('Leaf', { base, needs: ['b'], postConstruct: hook('leaf') });
    decorator(type);
    c.bind(type).toSelf();
    await note(() => [c.get(type), calls.splice(0).sort()]);
  }
  class Typed {
    constructor(...args) {
      this.args = args;
    }
  }
  Reflect.defineMetadata('design:paramtypes', [Base, String], Typed);
  library.unmanaged()(Typed, undefined, 1);
  library.injectable()(Typed);
  class Heir extends Typed {}
  library.injectFromBase()(Heir);
  c.bind(Base).toConstantValue('base');
  c.bind(Heir).toSelf();
  await note(() => [0, 1].map((index) => c.get(Heir).args[index]));
  await note(() => library.injectFromBase()(class Orphan {}));
});

// Modules

all('modules in order, with rebind and isBound', async ({ c, note, module, load, unload, rebind, unbind }) => {
  const base = module(({ bind }) => ['a', 'b', 'c'].forEach((key) => bind(key).toConstantValue(`base ${key}`)));
  const override = module((calls) => {
    if (calls.isBound('a')) rebind(calls, 'a').toConstantValue('override a');
    if (!calls.isBound('d')) calls.bind('d').toConstantValue('override d');
    unbind(calls, 'c');
  });
  const state = () => ['a', 'b', 'c', 'd'].map((key) => c.isBound(key) && c.get(key));
  load(c, base, override);
  await note(state);
  unload(c, override);
  await note(state);
});

only(6)('a module that passes its calls on', async ({ c, note, ContainerModule }) => {
  const helper = (context, key) => context.bind.bind(context)(key).toConstantValue(key);
  const inner = new ContainerModule((bind) => void bind.bind(null, 'c')().toConstantValue('c'));
  class Feature extends ContainerModule {
    constructor() {
      super((bind, ...rest) => {
        helper({ bind }, 'a');
        bind.call(undefined, 'b').toConstantValue('b');
        inner.registry(bind, ...rest);
      });
    }
  }
  c.load(new Feature(), { id: -1, registry: (bind) => bind('d').toConstantValue('d') });
  await note(() => ['a', 'b', 'c', 'd'].map((key) => c.get(key)));
});

only(7, 8)("a module that is loaded with another's calls", async ({ c, note, ContainerModule, load, unload }) => {
  const inner = new ContainerModule(({ bind }) => void bind('a').toConstantValue(1));
  const outer = new ContainerModule((calls) => inner.load(calls));
  load(c, outer);
  await note(() => c.get('a'));
  unload(c, outer);
  await note(() => c.isBound('a'));
});

all('async modules, and the handlers of a module', async ({ c, note, log, ...library }) => {
  const { asyncModule, loadAsync, unloadAsync, unbindAsync } = library;
  const first = asyncModule(async (calls) => {
    await later();
    calls
      .bind('a')
      .toDynamicValue(() => ({}))
      .inSingletonScope();
    calls.bind('gone').toConstantValue(1);
    calls.onActivation('a', (_context, inner) => ({ inner }));
    calls.onDeactivation('a', async () => void log.push('deactivated'));
  });
  const second = asyncModule(async (calls) => {
    log.push(calls.isBound('a'));
    await later();
    await unbindAsync(calls, 'gone');
  });
  await loadAsync(c, first, second);
  await note(() => [c.get('a'), c.isBound('gone')]);
  await unloadAsync(c, first);
  c.bind('a').toConstantValue('plain');
  await note(() => c.get('a'));
});

only(7)('async work in a call that ends in Sync', async ({ c, note, asyncModule }) => {
  await note(() => c.loadSync(asyncModule(async () => {})));
  c.bind('a').toConstantValue(1).onDeactivation(later);
  c.get('a');
  for (const method of ['unbindSync', 'rebindSync', 'unbindAllSync']) await note(() => c[method]('a'));
});

only(7, 8)('a module that awaits a rebind', async ({ c, note, asyncModule, loadAsync, rebindAsync }) => {
  c.bind('a').toConstantValue(1);
  await loadAsync(
    c,
    asyncModule(async (calls) => void (await rebindAsync(calls, 'a')).toConstantValue(2)),
  );
  await note(() => c.get('a'));
});

// Changes after use

all('rebind after use', async ({ c, note, classOf, rebind, rebindAsync }) => {
  c.bind('clock').to(classOf('Real')).inSingletonScope();
  c.bind('held')
    .to(classOf('Held', { needs: ['clock'] }))
    .inSingletonScope();
  c.bind('fresh').to(classOf('Fresh', { needs: ['clock', 'held'] }));
  for (let call = 0; call < 300; call++) c.get('fresh');
  await note(() => c.get('fresh'));
  rebind(c, 'clock').to(classOf('Fake'));
  await note(() => c.get('fresh'));
  (await rebindAsync(c, 'held')).toConstantValue('stub');
  await note(() => c.get('fresh'));
});

only(7, 8)('unbinding one binding of several', async ({ c, note, unbind, childOf }) => {
  const identifiers = [1, 2, 3].map((value) => c.bind('a').toConstantValue(value).getIdentifier());
  unbind(c, identifiers[1]);
  unbind(childOf(c), identifiers[0]);
  await note(() => c.getAll('a'));
});

all('a binding that is edited after use', async ({ c, note, classOf, get, whenNamed }) => {
  const syntax = c.bind('a').to(classOf('A'));
  c.bind('b').toConstantValue(1);
  await note(() => c.get('b'));
  whenNamed(syntax.inSingletonScope(), 'x');
  await note(() => [get(c, 'a', { name: 'x' }), get(c, 'a', { name: 'x' })]);
});

all('snapshots', async ({ c, note, log, classOf, rebind, unbind }) => {
  const type = classOf('A', { preDestroy: () => void log.push('destroyed') });
  for (const key of ['early', 'late', 'replaced']) c.bind(key).to(type).inSingletonScope();
  await note(() => c.get('early'));
  c.snapshot();
  rebind(c, 'replaced').toConstantValue('mock');
  c.bind('added').toConstantValue(1);
  await note(() => ['early', 'late', 'replaced'].map((key) => c.get(key)));
  c.restore();
  unbind(c, 'late');
  await note(() => [c.get('early'), c.get('replaced'), c.isBound('added')]);
  await note(() => c.restore());
});

only(6)('merged containers', async ({ c, note, classOf, Container }) => {
  const other = new Container();
  c.bind('a').to(classOf('A')).inSingletonScope();
  other.bind('b').to(classOf('B', { needs: ['a'] }));
  await note(() => c.get('a'));
  await note(() => Container.merge(c, other).get('b'));
});

// Children

all('a child for each action', async ({ c, note, classOf, childOf, containerIn }) => {
  c.bind('model').to(classOf('Model')).inSingletonScope();
  c.bind('view').to(classOf('View', { needs: ['action'] }));
  c.bind('asked').toDynamicValue((context) => containerIn(context).get('action'));
  const Command = classOf('Command', { needs: ['action', 'model', 'view', 'asked'] });
  for (let call = 0; call < 300; call++) {
    const child = childOf(c);
    child.bind('action').toConstantValue({ call });
    child.bind(Command).toSelf();
    await note(() => child.get(Command));
  }
  await note(() => c.get('view'));
});

all('children with keys of their own', async ({ c, note, classOf, childOf }) => {
  c.bind('shared').to(classOf('Shared')).inSingletonScope();
  for (let call = 0; call < 600; call++) {
    const [child, key] = [childOf(c), Symbol('own')];
    child
      .bind(key)
      .to(classOf('Own', { needs: ['shared'] }))
      .inSingletonScope();
    await note(() => [child.get(key), child.get(key)]);
  }
});

all('a singleton that a child builds first', async ({ c, note, log, classOf, childOf, unbind }) => {
  const type = classOf('Service', { needs: ['user'], preDestroy: () => void log.push('destroyed') });
  c.bind('service').to(type).inSingletonScope();
  c.bind('user').toConstantValue('nobody');
  const children = ['Ada', 'Grace'].map((user) => {
    const child = childOf(c);
    child.bind('user').toConstantValue(user);
    return child;
  });
  await note(() => [...children, c].map((container) => container.get('service')));
  unbind(c, 'service');
});

all('lists come from the nearest container that has any', async ({ c, note, childOf }) => {
  const [plain, child] = [childOf(c), childOf(c)];
  c.bind('a').toConstantValue(1);
  child.bind('a').toConstantValue(2);
  await note(() => [plain.getAll('a'), plain.isBound('a'), plain.isCurrentBound('a')]);
  await note(() => [child.getAll('a'), c.getAll('a')]);
});

only(7, 8)('chained lists', async ({ c, note, childOf, multiInject, injectable }) => {
  class A {}
  multiInject('a', { chained: true })(A.prototype, 'all');
  injectable()(A);
  const child = childOf(c);
  c.bind(A).toSelf();
  c.bind('a').toConstantValue(1);
  child.bind('a').toConstantValue(2);
  await note(() => [child.getAll('a', { chained: true }), child.get(A), c.get(A), c.getAll('none')]);
});

only(6)('a parent that is set later', async ({ c, note, classOf, Container }) => {
  const child = new Container();
  child.bind('own').to(classOf('Own')).inSingletonScope();
  child.bind('user').to(classOf('User', { needs: ['own', 'a'] }));
  c.bind('a').toConstantValue(1);
  await note(() => child.get('own'));
  for (const parent of [c, c, null]) {
    child.parent = parent;
    await note(() => [child.parent === parent, child.get('user')]);
  }
});

// Classes that were never bound

only(6)('resolve', async ({ c, note, classOf, Container }) => {
  const A = classOf('A', { needs: ['a'] });
  c.bind('a').toConstantValue(1);
  await note(() => [c.resolve(A), c.resolve(A), c.isBound(A)]);
  c.bind(A).toSelf().inSingletonScope();
  await note(() => [c.resolve(A), c.resolve(A)]);
  await note(() => new Container({ autoBindInjectable: true }).resolve(classOf('B', { needs: [classOf('C')] })));
});

all('autobinding', async ({ note, classOf, Container, version }) => {
  const c = new Container({ [version === 6 ? 'autoBindInjectable' : 'autobind']: true, defaultScope: 'Singleton' });
  const Leaf = classOf('Leaf');
  const Root = classOf('Root', { needs: [Leaf, 'alias'], properties: { other: classOf('Other') } });
  c.bind('alias').toService(Leaf);
  await note(() => [c.get(Root), c.get(Root), c.isBound(Leaf)]);
  await note(() => c.get('string'));
});

only(7, 8)('autobinding for one call, and in a parent', async ({ c, note, classOf, Container, childOf }) => {
  const A = classOf('A', { needs: [classOf('B')] });
  await note(() => c.get(A));
  await note(() => [c.get(A, { autobind: true }), c.isBound(A)]);
  const parent = new Container({ autobind: true });
  const child = new Container({ parent, autobind: true });
  await note(() => [child.get(A), child.isCurrentBound(A), parent.isCurrentBound(A), childOf(parent).isBound(A)]);
});

// Activation and deactivation

all('the order of activation', async ({ c, note, log, classOf, childOf }) => {
  const step = (name) => (_context, instance) => (log.push(name), instance);
  const type = classOf('A', { needs: ['b'], properties: { b: 'b' }, postConstruct: () => void log.push('init') });
  c.bind('b').toConstantValue(1);
  c.bind('a').to(type).onActivation(step('binding'));
  c.onActivation('a', step('first'));
  c.onActivation('a', (_context, inner) => ({ inner }));
  await note(() => [c.get('a'), childOf(c).get('a')]);
});

all('activation of constants, dynamic values and singletons', async ({ c, note, classOf, containerIn }) => {
  const wrap = (context, inner) => ({ inner, b: containerIn(context).get('b') });
  c.bind('b').toConstantValue(1);
  c.bind('constant').toConstantValue({}).onActivation(wrap);
  c.bind('dynamic')
    .toDynamicValue(() => 2)
    .onActivation(wrap);
  for (const key of ['built', 'unbuilt']) c.bind(key).to(classOf('A')).inSingletonScope();
  await note(() => c.get('built'));
  for (const key of ['built', 'unbuilt']) c.onActivation(key, wrap);
  for (const key of ['constant', 'dynamic', 'built', 'unbuilt']) await note(() => [c.get(key), c.get(key)]);
});

only(6, 8)('the order of deactivation', async ({ c, note, log, classOf, childOf, unbind, unbindAll }) => {
  const step = (name) => () => void log.push(name);
  const child = childOf(c);
  const type = classOf('A', { preDestroy: step('preDestroy') });
  for (const key of ['used', 'unused'])
    child
      .bind(key)
      .to(type)
      .inSingletonScope()
      .onDeactivation(step(`binding ${key}`));
  child.bind('constant').toConstantValue({}).onDeactivation(step('constant'));
  child.onDeactivation('used', step('child'));
  c.onDeactivation('used', step('parent'));
  await note(() => [child.get('used'), child.get('constant')]);
  unbind(child, 'used');
  unbindAll(child);
  await note(() => child.isBound('unused'));
});

all('async deactivation', async ({ c, note, log, classOf, rebindAsync, unbindAsync, unbindAllAsync }) => {
  const type = classOf('A', { preDestroy: () => later().then(() => log.push('closed')) });
  for (const key of ['a', 'b', 'c']) {
    c.bind(key).to(type).inSingletonScope();
    c.get(key);
  }
  (await rebindAsync(c, 'a')).toConstantValue(1);
  await note(() => c.get('a'));
  await note(() => unbindAsync(c, 'b'));
  await note(() => c.isBound('b'));
  await unbindAllAsync(c);
  await note(() => c.isBound('c'));
});

// Async

all('async values, hooks and handlers', async ({ c, note, classOf, get }) => {
  c.bind('constant').toConstantValue(Promise.resolve(1));
  c.bind('dynamic').toDynamicValue(() => later().then(() => ({})));
  c.bind('hook').to(classOf('Hook', { postConstruct: later }));
  c.bind('handler')
    .to(classOf('Handler'))
    .onActivation(async (_context, inner) => ({ inner }));
  for (const id of ['constant', 'dynamic', 'hook', 'handler']) {
    c.bind(`user of ${id}`).to(classOf('User', { needs: [id], properties: { again: id } }));
    await note(() => c.get(`user of ${id}`));
    await note(() => c.getAsync(`user of ${id}`));
    await note(() => get(c, id, { many: true, async: true }));
  }
});

all('an async singleton is built once, and is then sync', async ({ c, note, log, classOf, childOf, unbindAsync }) => {
  const connect = () => (log.push('connect'), later().then(() => ({})));
  c.bind('db')
    .toDynamicValue(connect)
    .inSingletonScope()
    .onDeactivation(() => void log.push('closed'));
  c.bind('user').to(classOf('User', { needs: ['db'] }));
  const child = childOf(c);
  child
    .bind('own')
    .toDynamicValue(connect)
    .inSingletonScope()
    .onDeactivation(() => void log.push('own closed'));
  await note(() => Promise.all([c.getAsync('user'), c.getAsync('db'), child.getAsync('user')]));
  await note(() => c.get('user'));
  const building = child.getAsync('own');
  await unbindAsync(child, 'own');
  await note(() => building);
  await unbindAsync(c, 'db');
});

only(6)('an async singleton that fails is tried again', async ({ c, note }) => {
  const results = [() => later().then(fail('refused')), async () => 'connected'];
  c.bind('db')
    .toDynamicValue(() => results.shift()())
    .inSingletonScope();
  for (let attempt = 0; attempt < 2; attempt++) await note(() => c.getAsync('db'));
});
