import {
  all,
  Component,
  Container,
  exactly,
  forward,
  generic,
  Inject,
  lazy,
  named,
  optional,
  token,
} from '@barbican/core';
import { creates, defineModule, factoryOf, selects, typedFactory } from '@barbican/facilities';
import { interceptedBy, Logger, loggerPerComponent } from '@barbican/interceptors';

class Ledger {
  intercept(call) {
    return call.proceed();
  }
}
class Invoices {}
class Shop {}

const plain = (type, deps = []) => Component.for(type).implementedBy(type, deps);
const part = (name, exports, ...items) => defineModule(name, { exports }, (container) => container.register(items));
const billing = (exports = [Invoices]) =>
  part('billing', exports, plain(Invoices, [Ledger]), plain(Ledger).named('main').lifestyle('transient'));
const faultsOf = (container) => container.diagnose().errors.map(({ code, path }) => `${code} ${path.join(' ')}`);
const modulesOf = (container) =>
  Object.fromEntries(container.describe().components.map(({ label, annotations }) => [label, annotations.module]));

describe('a module', () => {
  it('lets others use its exports, and its own components use the rest', () => {
    const container = new Container().install(billing(), part('shop', [], plain(Shop, [Invoices])));
    expect(container.diagnose()).toEqual({ errors: [], warnings: [] });
  });

  it('reports a dependency on what it does not export, and still resolves it', () => {
    const container = new Container().install(billing(), part('shop', [], plain(Shop, [Ledger, lazy(Ledger)])));
    expect(container.diagnose().errors).toEqual([
      {
        code: 'NOT_EXPORTED',
        path: ['Shop', 'Ledger'],
        message:
          'NOT_EXPORTED: Shop, in the module "shop", depends on Ledger, which the module "billing" does not export.\n' +
          '  Add Ledger to the exports of "billing", or depend on what it exports: Invoices.',
      },
    ]);
    expect(() => container.verify()).toThrow('NOT_EXPORTED');
    expect(container.resolve(Shop)).toBeInstanceOf(Shop);
  });

  class WithField {
    @Inject(Ledger) ledger;
  }
  it.each([
    ['lazy', () => plain(Shop, [lazy(Ledger)])],
    ['optional', () => plain(Shop, [optional(Ledger)])],
    ['forward', () => plain(Shop, [forward(() => Ledger)])],
    ['all', () => plain(Shop, [all(Ledger)])],
    ['named', () => plain(Shop, [named(Ledger, 'main')])],
    ['a field', () => WithField],
    ['an override', () => plain(Shop, [Invoices]).dependsOn(Invoices, Ledger)],
    ['an alias', () => Component.for(token('Books')).aliasOf(Ledger)],
    ['a factory function', () => Component.for(Shop).usingFactory((ledger) => ledger, [Ledger])],
    ['factoryOf', () => plain(Shop, [factoryOf(Ledger)])],
    ['a typed factory', () => typedFactory(token('Ledgers'), { create: creates(Ledger) })],
    ['a selecting factory', () => typedFactory(token('Ledgers'), { pick: selects(Ledger) })],
    ['an interceptor', () => plain(Shop).with(interceptedBy(Ledger))],
  ])('sees a dependency through %s, until the key is exported', (_, consumer) => {
    const faults = (exports) => faultsOf(new Container().register(consumer()).install(billing(exports)));
    expect(faults([Invoices])).toEqual([expect.stringMatching(/^NOT_EXPORTED \w+ Ledger$/)]);
    expect(faults([Invoices, Ledger])).toEqual([]);
  });

  it('exports keys, not components', () => {
    const [Books, Audit] = [token('Books'), token('Audit')];
    const faults = (dependencies) => {
      const container = new Container()
        .register(Component.for(Audit).instance('the winner'))
        .install(part('billing', [Books], Component.for(Ledger, Books, Audit)));
      return faultsOf(container.register(plain(Shop, dependencies(container.components(Ledger)[0]))));
    };
    expect(faults(() => [Books, Audit])).toEqual([]);
    expect(faults((ledger) => [exactly(ledger)])).toEqual([]);
    expect(faults(() => [Books, lazy(Ledger)])).toEqual(['NOT_EXPORTED Shop Ledger']);
    expect(faults(() => [Books, all(Audit)])).toEqual(['NOT_EXPORTED Shop Audit']);
  });

  it('sees a component that a selector may choose, and one that an override names', () => {
    const [Books, Audit] = [token('Books'), token('Audit')];
    const container = () =>
      new Container()
        .register(Component.for(Audit).instance('the winner'))
        .install(part('billing', [Books], Component.for(Ledger, Books, Audit)));
    const selected = container().addSelector(Audit, (candidates) => candidates[1]);
    expect(faultsOf(selected.register(plain(Shop, [Audit]).lifestyle('transient')))).toEqual([
      'NOT_EXPORTED Shop Audit',
    ]);
    expect(faultsOf(container().register(plain(Shop, [Books]).dependsOn(Books, Ledger)))).toEqual([
      'NOT_EXPORTED Shop Ledger',
    ]);
  });

  it('covers the members of an open generic, and exports them singly or by family', () => {
    const Store = generic('Store');
    class SqlStore {}
    const faults = (exports) =>
      faultsOf(
        new Container()
          .install(part('data', exports, Component.for(Store).implementedBy(SqlStore, [Ledger]), Ledger))
          .register(plain(Shop, [Store(Shop), Store(Invoices)])),
      );
    expect(faults([Store])).toEqual([]);
    expect(faults([Store(Shop)])).toEqual(['NOT_EXPORTED Shop Store(Invoices)']);
  });

  it('needs no export for the logger that each component is given', () => {
    const logging = [loggerPerComponent(), (container) => container.register(Component.for(Logger).instance(console))];
    const container = new Container().install(defineModule('platform', { exports: [Logger] }, logging));
    expect(faultsOf(container.register(plain(Shop, [Logger])))).toEqual([]);
  });

  it('checks an open generic that nothing uses yet', () => {
    const open = Component.for(generic('Store')).implementedBy(Shop, [Ledger]);
    expect(faultsOf(new Container().register(open).install(billing()))).toEqual(['NOT_EXPORTED Shop Ledger']);
  });

  it('holds what its installer registers, down to the next module inside it', () => {
    class Before {}
    class After {}
    const outer = defineModule('shop', {}, [billing(), { install: (container) => container.register(Shop) }]);
    expect(modulesOf(new Container().register(Before).install(outer).register(After))).toEqual({
      Invoices: 'billing',
      Ledger: 'billing',
      Shop: 'shop',
    });
  });

  it('keeps a component whose class is changed inside another module', () => {
    class Fixed {}
    const fix = (container) => container.contribute((model) => model.label === 'Ledger' && model.implementWith(Fixed));
    const container = new Container().install(billing(), defineModule('fixes', {}, fix));
    expect(modulesOf(container)).toEqual({ Invoices: 'billing', Fixed: 'billing' });
  });

  it('can be installed after a singleton has been resolved', () => {
    const container = new Container().register(Shop);
    container.resolve(Shop);
    expect(modulesOf(container.install(billing()))).toMatchObject({ Ledger: 'billing' });
  });

  it('is checked once after an installer has failed and been taken back', () => {
    const container = new Container();
    const fail = () => {
      throw new Error('no luck');
    };
    expect(() => container.install(billing(), defineModule('shop', {}, fail))).toThrow('no luck');
    container.install(part('empty', []), billing()).register(plain(Shop, [Ledger]));
    expect(faultsOf(container)).toEqual(['NOT_EXPORTED Shop Ledger']);
    expect(modulesOf(container).Shop).toBeUndefined();
  });

  it.each([
    ['in no module', (child) => child.register(plain(Shop, [Ledger]))],
    ['in a module of its own', (child) => child.install(part('shop', [], plain(Shop, [Ledger])))],
  ])("holds against a child's component %s, and says so only in the child", (_, fill) => {
    const parent = new Container().install(billing());
    expect(faultsOf(fill(parent.createChild()))).toEqual(['NOT_EXPORTED Shop Ledger']);
    expect(faultsOf(parent)).toEqual([]);
  });

  it('refuses a second module of its name, unless the two are joined', () => {
    const container = new Container().install(billing());
    expect(() => container.install(part('billing', [], Shop))).toThrow(/DUPLICATE_NAME.*"billing"/);
    const joined = defineModule('billing', {}, [
      (it) => it.register(Ledger),
      (it) => it.register(plain(Shop, [Ledger])),
    ]);
    expect(faultsOf(new Container().install(joined))).toEqual([]);
  });

  it.each([
    [['', {}, () => {}], 'needs a name'],
    [['a', () => {}], 'got a function for its options'],
    [['a', { export: [] }, () => {}], 'no option "export"'],
    [['a', { exports: [undefined] }, () => {}], 'circular import'],
    [['a', { exports: Ledger }, () => {}], 'an array of tokens and classes'],
    [['a', {}], 'needs an installer'],
  ])('refuses the call %j', (args, words) => {
    expect(() => defineModule(...args)).toThrow(words);
  });

  it('refuses an async installer', () => {
    expect(() => new Container().install(defineModule('a', {}, async () => {}))).toThrow('promise');
  });
});

describe('modules that depend on each other', () => {
  const ring = (home) =>
    new Container().install(
      part('billing', [Invoices, Ledger], plain(Invoices, [lazy(Shop)]), home === 'billing' ? Ledger : []),
      part('shop', [Shop], plain(Shop, [Ledger])),
      part('books', [Ledger], home === 'books' ? Ledger : []),
    );

  it('draw one warning, with an example of each step', () => {
    expect(ring('billing').diagnose()).toEqual({
      errors: [],
      warnings: [
        {
          code: 'MODULE_CYCLE',
          path: ['Invoices', 'Shop'],
          message: [
            'MODULE_CYCLE: the modules "billing" and "shop" depend on each other.',
            'billing → shop: Invoices needs Shop',
            'shop → billing: Shop needs Ledger',
            'Remove one of these dependencies, or move what they share into a module of its own.',
          ].join('\n  '),
        },
      ],
    });
  });

  it('draw none once what they share has a module of its own', () => {
    expect(ring('books').diagnose()).toEqual({ errors: [], warnings: [] });
  });
});
