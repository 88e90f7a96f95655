/** What is not emulated, and what is wrong, gets an error that names the call. */
import * as inversify from '@barbican/compat/inversify';
import * as original from 'inversify6';
import * as original7 from 'inversify7';

const { Container, ContainerModule, inject, injectable } = inversify;
const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

let app;
beforeEach(() => (app = new Container()));

const fromContext = (use) => () => (app.bind('a').toDynamicValue(use), app.get('a'));

it.each(
  Object.entries({
    'applyMiddleware()': () => app.applyMiddleware(),
    'applyCustomMetadataReader()': () => app.applyCustomMetadataReader({}),
    'register()': () => app.register(class {}),
    'inspectCurrentPlan()': () => app.inspectCurrentPlan('a'),
    'context.currentRequest': fromContext((context) => context.currentRequest),
    'context.plan': fromContext((context) => context.plan),
    'context.getActivations()': fromContext((context) => context.getActivations('a')),
    'namedConstraint()': () => inversify.namedConstraint('a'),
    'new MetadataReader()': () => new inversify.MetadataReader(),
    'METADATA_KEY.TAGGED': () => inversify.METADATA_KEY.TAGGED,
    'whose .barbican has been read': () => (app.barbican, (app.parent = new Container())),
  }),
)('refuses %s', (name, call) => {
  expect(call).toThrow(coded('UNSUPPORTED_OPERATION', name));
});

it.each([6, 7])(
  'has or refuses every method of version %i, and drops a binding that it cannot constrain',
  (version) => {
    const real = new { 6: original, 7: original7 }[version].Container();
    const methodsOf = (object) =>
      Object.getPrototypeOf(object) === null
        ? []
        : [...Object.getOwnPropertyNames(object), ...methodsOf(Object.getPrototypeOf(object))].filter(
            (name) => name[0] !== '_',
          );
    const pairs = [
      [real, app],
      [real.bind('a'), app.bind('a')],
      [real.bind('a').to(class {}), app.bind('b').to(Date)],
    ];
    expect(pairs.flatMap(([theirs, ours]) => methodsOf(theirs).filter((name) => !(name in ours)))).toEqual([]);

    const contextual = methodsOf(pairs[2][0]).filter((name) => /^when(Injected|Parent|No[A-Z]|Any|$)/.test(name));
    expect(contextual.length).toBeGreaterThan(10);
    for (const name of contextual) {
      expect(() => app.bind('c').to(Date)[name]('x')).toThrow(coded('UNSUPPORTED_OPERATION', `${name}()`));
    }
    expect(app.isBound('c')).toBe(false);
  },
);

it('refuses a class that has the decorators of InversifyJS itself, and its modules and containers', () => {
  class Theirs {}
  original.inject('a')(Theirs, undefined, 0);
  expect(() => app.bind(Theirs).toSelf()).toThrow(coded('UNSUPPORTED_OPERATION', 'Alias the inversify package'));
  expect(() => app.load(new original7.ContainerModule(() => {}))).toThrow(/alias that package/);
  expect(() => new Container({ parent: new original.Container() as never })).toThrow(/alias that package/);
});

it.each(
  Object.entries({
    'are not an object': () => new Container(null),
    '"Scoped" is not a scope': () => new Container({ defaultScope: 'Scoped' as never }),
    'an identifier is undefined': () => app.bind(undefined),
    'bind(a).to() needs a class.\n  If it is imported, look for a circular import': () => app.bind('a').to(undefined),
    'bind(a).toSelf() needs a class': () => app.bind('a').toSelf(),
    'bind(a).toDynamicValue() needs a function': () => app.bind('a').toDynamicValue(1),
    'has to be a function': () => app.onActivation('a'),
    'Date is not a singleton': () =>
      app
        .bind('a')
        .to(Date)
        .onDeactivation(() => {}),
    'new ContainerModule() needs a function': () => new ContainerModule(undefined),
    'not a module': () => app.load(undefined),
    'its own ancestor': () => (app.parent = app.createChild()),
    'belongs on a constructor parameter': () => inject('a')(Date, 'staticField'),
  }),
)('says "%s"', (text, call) => {
  expect(call).toThrow(coded('INVALID_REGISTRATION', text));
});

it('reports an identifier that a circular import left undefined', () => {
  @injectable()
  class Early {
    constructor(@inject(undefined) readonly later: Date) {}
  }
  app.bind(Early).toSelf();
  app.bind(Date).toConstantValue(new Date());
  expect(() => app.get(Early)).toThrow(/look for a circular import/);
});

it('does not let a binding be made while the old one is still being deactivated', async () => {
  app
    .bind('a')
    .toConstantValue(1)
    .onDeactivation(async () => {});
  app.get('a');
  const rebinding = app.rebind('a');
  expect(() => rebinding.toConstantValue(2)).toThrow(coded('ASYNC_REQUIRED', 'Await rebindAsync()'));
  await rebinding.catch(() => {});
  await rebinding.finally(() => {});
  rebinding.toConstantValue(2);
  expect(app.get('a')).toBe(2);
});

it('gives the text that tests of InversifyJS applications look for when nothing is bound', () => {
  expect(() => app.get(Symbol('a'))).toThrow(coded('NOT_REGISTERED', 'No matching bindings found'));
});
