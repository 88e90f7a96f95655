import { BarbicanError } from '@barbican/core';
import fc from 'fast-check';
import { settle } from './fixtures/kit';
import { blueprints, createWorld, heldBy, laziesOf, ticks } from './fixtures/world';

const settings = { seed: Number(process.env.SEED ?? 20_261), numRuns: Number(process.env.RUNS ?? 400) };
const WIRING = ['NOT_REGISTERED', 'CYCLE', 'CAPTIVE_DEPENDENCY', 'NO_SCOPE'];

const action = fc.constantFrom(
  'resolve',
  'resolveAsync',
  'resolveAsync',
  'resolveAsync',
  'release',
  'callLazy',
  'endScope',
  'wait',
  'wait',
);
const script = fc.array(fc.record({ action, party: fc.nat(2), pick: fc.nat(40) }), { minLength: 8, maxLength: 30 });

/** Checks that the instances below `roots` are shared exactly as their lifestyles say. */
function checkSharing(roots, violations) {
  const byPlace = new Map();
  const placeOf = new Map();
  let serial = 0;
  const visit = (instance, outer) => {
    const { id, lifestyle, anchor } = instance.spec;
    if (lifestyle !== 'pooled') {
      const holder =
        { singleton: 'container', scoped: outer.scope, perResolve: outer.graph, bound: outer.anchors[anchor] }[
          lifestyle
        ] ?? serial++;
      const place = `C${id} in ${holder}`;
      if ((byPlace.get(place) ?? instance) !== instance) violations.push(`there are two of ${place}`);
      if ((placeOf.get(instance) ?? place) !== place) violations.push(`${place} is also ${placeOf.get(instance)}`);
      byPlace.set(place, instance);
    }
    if (placeOf.has(instance)) return;
    placeOf.set(instance, [...byPlace].find(([, one]) => one === instance)?.[0] ?? 'a pool');
    const context = ['singleton', 'scoped', 'pooled'].includes(lifestyle)
      ? { ...outer, graph: serial++, anchors: {} }
      : outer;
    const anchors = { [id]: serial++, ...context.anchors };
    // What is shared in a graph is bound by the consumer that happened to ask first, which the record does not show.
    const followsOneConsumer = !['perResolve', 'bound'].includes(lifestyle) && !outer.unsure;
    for (const held of heldBy(instance)) {
      const unsure = context === outer && !followsOneConsumer;
      if (!(unsure && held.spec.lifestyle === 'bound')) visit(held, { ...context, anchors, unsure });
    }
  };
  for (const { instance, scope } of roots) visit(instance, { scope, graph: serial++, anchors: {} });
}

it('shares, and disposes, exactly as the lifestyles say, whatever fails and however calls interleave', async () => {
  let resolved = 0;
  const property = fc.asyncProperty(blueprints(false), script, async (blueprint, steps) => {
    const world = createWorld(blueprint, { failures: true });
    const { container, keys, violations } = world;
    let scopes = 0;
    const open = () => ({ from: container.createScope(), name: `scope ${scopes++}` });
    const parties = [{ from: container, name: 'no scope' }, open(), open()];
    const roots = [];
    const reported = [];
    let running = 0;

    const failed = (error) => {
      if (!(error instanceof BarbicanError)) violations.push(`a call threw ${error?.stack}`);
      if (error.code === 'ACTIVATION_FAILED' && error.cause.message !== 'injected') violations.push(error.cause.stack);
      reported.push(...(error.errors ?? []));
    };
    const attempt = (act) => {
      try {
        const result = act();
        if (result?.then) running++;
        result?.then?.(undefined, failed).finally(() => running--);
      } catch (error) {
        failed(error);
      }
    };

    for (const { action, party, pick } of steps) {
      const { from, name } = parties[party];
      const key = keys[pick % blueprint.length];
      const record = (instance) => void roots.push({ instance, from, scope: name });
      const root = roots[pick % roots.length];
      if (action === 'resolve') attempt(() => record(from.resolve(key)));
      if (action === 'resolveAsync') attempt(() => from.resolveAsync(key).then(record));
      if (action === 'release' && root) attempt(() => root.from.release(root.instance));
      if (action === 'wait') await ticks(pick * 2);
      if (action === 'endScope' && party > 0) {
        attempt(() => from.dispose());
        parties[party] = open();
      }
      if (action === 'callLazy' && root) {
        for (const instance of [...new Set([root.instance, ...heldBy(root.instance)])].filter(
          (one) => one.late.length === 0,
        )) {
          attempt(() =>
            laziesOf(instance)
              .slice(0, 1)
              .forEach((get) => instance.late.push(get())),
          );
        }
      }
    }
    attempt(() => container.dispose());
    // All the waits of a world are microtasks, so what has not settled by the next turn of the event loop never will.
    await settle();

    checkSharing(roots, violations);
    resolved += roots.length;
    expect({ violations, running }).toEqual({ violations: [], running: 0 });
    expect(
      world.instances.filter(({ spec, ended }) => spec.end !== 'none' && !ended).map(({ spec }) => spec.id),
    ).toEqual([]);
    expect(reported).toHaveLength(world.disposerErrors.length);
    expect(new Set(reported)).toEqual(new Set(world.disposerErrors));
  });
  await fc.assert(property, settings);
  expect(resolved).toBeGreaterThan(settings.numRuns);
});

it('passes verify() exactly when resolving meets no wiring error', async () => {
  const outcomes = { sound: 0, broken: 0 };
  const property = fc.asyncProperty(fc.oneof(blueprints(true), blueprints(false)), async (blueprint) => {
    const synchronous = blueprint.map((spec) => ({
      ...spec,
      build: spec.build === 'factory' ? 'factory' : 'class',
      end: 'none',
    }));
    const { container, keys, specs } = createWorld(synchronous, { failures: false });
    const { errors } = container.diagnose();
    const consumed = new Set(
      container
        .components()
        .flatMap((one) => container.inspect(one).dependencies.map(({ component }) => component.services[0])),
    );

    const met = [];
    for (const { id, lifestyle } of specs) {
      const seen = new Set();
      const exercise = (instance) => {
        if (!instance?.spec || seen.has(instance.spec)) return;
        seen.add(instance.spec);
        [...heldBy(instance), ...laziesOf(instance).map((get) => get())].forEach(exercise);
      };
      try {
        exercise(container.createScope().resolve(keys[id]));
      } catch (error) {
        expect(WIRING).toContain(error.code);
        // A component may rely on its consumers for what it is bound to. Then it is no root.
        const isPart = consumed.has(keys[id]) && ['transient', 'perResolve', 'bound'].includes(lifestyle);
        if (error.code !== 'NO_SCOPE' || !isPart) met.push(error.code);
      }
    }
    expect(met.length === 0).toBe(errors.length === 0);
    outcomes[errors.length === 0 ? 'sound' : 'broken']++;
  });
  await fc.assert(property, settings);
  expect(Math.min(outcomes.sound, outcomes.broken)).toBeGreaterThan(settings.numRuns / 10);
});
