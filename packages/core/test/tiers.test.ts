import { all, Component, Container, lazy, parameter, token, value } from '@barbican/core';
import { classes, classNamed, ends, fields, thrown, wire } from './fixtures/kit';

// The whole suite also runs compiled from the first call. These tests cover the way from the interpreter to compiled code.

const HOT = 1100;
const heat = (act) => Array.from({ length: HOT }, act).at(-1);

/** Runs `act`, and returns the source of each function that was generated meanwhile. */
function generatedBy(act) {
  const spy = jest.spyOn(globalThis, 'Function');
  try {
    act();
    return spy.mock.calls.map((args) => args.at(-1));
  } finally {
    spy.mockRestore();
  }
}

it.each([true, false])('fails and cleans up the same way cold and hot, with codegen: %s', (codegen) => {
  const log = [];
  const [Top, Middle, Part, Session] = classes('Top Middle Part Session', log);
  const Flaky = token('Flaky');
  let broken = false;
  const flaky = () => {
    if (broken) throw new Error('no');
  };
  const container = new Container({ codegen }).register(
    wire(Top, [Part, Middle], 'transient').with(fields({ part: Part })),
    wire(Middle, [Part, Session, all(Flaky)], 'scoped'),
    wire(Part, [], 'transient'),
    wire(Session, [Part], 'scoped'),
    Component.for(Flaky).usingFactory(flaky).lifestyle('transient'),
  );
  const story = () =>
    [false, true].map((state) => {
      broken = state;
      using scope = container.createScope();
      const outcome = broken ? thrown(() => scope.resolve(Top)).message : scope.resolve(Top).args.length;
      return [outcome, log.splice(0)];
    });
  story();
  const cold = story();
  expect(heat(story)).toEqual(cold);
});

it('shows a hot graph a late registration and a late listener', async () => {
  const log = [];
  const [Top, Plugin] = classes('Top Plugin');
  const container = new Container().register(wire(Top, [all(Plugin), lazy(all(Plugin))], 'transient'));
  heat(() => container.resolve(Top));
  await Promise.all(Array.from({ length: HOT }, () => container.resolveAsync(Top)));
  container.register(Plugin);
  expect(container.resolve(Top).args[0]).toHaveLength(1);
  heat(() => container.resolve(Top));
  container.on('created', ({ component }) => log.push(component.label));
  expect(container.resolve(Top).args[1]()).toHaveLength(1);
  expect(log).toEqual(['Top']);
});

it('finds a disposer that a hot class gets later', async () => {
  const log = [];
  const Late = classNamed('Late');
  const container = new Container().register(wire(Late, [], 'transient'));
  heat(() => container.resolve(Late));
  Late.prototype.dispose = () => log.push('-Late');
  await container.release(container.resolve(Late));
  expect(ends(log)).toEqual(['Late']);
});

it('generates nothing with codegen: false, in a child too', () => {
  const [Thing] = classes('Thing');
  const child = new Container({ codegen: false }).createChild().register(wire(Thing, [], 'transient'));
  expect(generatedBy(() => heat(() => child.resolve(Thing)))).toEqual([]);
});

it('puts no text of a user into generated source, and bounds it for any graph', () => {
  const marker = 'MARKER*/`"\n';
  const levels = Array.from({ length: 9 }, () => classNamed(marker));
  const container = new Container().register(
    levels.map((type, index) =>
      wire(type, index ? [levels[index - 1], levels[index - 1]] : [value(marker)], 'transient'),
    ),
    Component.for(token(marker), Object)
      .implementedBy(classNamed(marker), [levels.at(-1), parameter(marker)])
      .lifestyle('transient')
      .with(fields({ [marker]: value(1) })),
  );
  let last;
  const sources = generatedBy(() => (last = heat(() => container.resolve(Object, { [marker]: marker }))));
  const leaves = (one) => (typeof one === 'string' ? 1 : one.args.reduce((sum, inner) => sum + leaves(inner), 0));
  expect(leaves(last)).toBe(257);
  expect(sources.filter((source) => source.includes('MARKER') || source.length > 100_000)).toEqual([]);
});
