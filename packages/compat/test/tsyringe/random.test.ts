/** Seeded random programs, which must do the same on tsyringe and on the emulation. Set SEEDS to run more of them. */
import { freshEmulation, handOvers, logsOf, type Bench } from './harness';

function randomFrom(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (limit: number): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const LEVELS = 4;

/** Tokens come in levels, and whatever provides one depends only on lower levels, so that no program has a cycle. */
async function run(seed: number, { t, c, define, note, log, show }: Bench) {
  const { below, pick } = randomFrom(seed);
  const tokens = [];
  const classes = [];
  const lower = (level) => pick(tokens[below(level)]);
  const Wrap = define('Wrap');
  Wrap.prototype.transform = (...args) => args;

  const parameter = (level) => {
    const token = lower(level);
    const kind = below(12);
    if (kind === 0) return [t.injectAll(token)];
    if (kind === 1) return [pick([t.inject, t.injectAll])('maybe', { isOptional: true })];
    if (kind === 2) return [pick([t.injectWithTransform, t.injectAllWithTransform])(token, Wrap, level)];
    if (kind !== 3) return token;
    const type = pick(classes[below(level)]);
    return [t.inject(t.delay(() => type))];
  };
  for (let level = 0; level < LEVELS; level++) {
    classes[level] = ['A', 'B', 'C'].map((letter) => {
      const parameters = Array.from({ length: level && below(4) }, () => parameter(level));
      return define(letter + level, parameters, { disposable: below(3) === 0 });
    });
    tokens[level] = [`name${level}`, Symbol(`symbol${level}`), ...classes[level]];
  }

  let values = 0;
  const register = (container, level, token = pick(tokens[level])) => {
    const options = { lifecycle: below(4) };
    const kind = below(level === 0 ? 5 : 8);
    const label = `value ${++values}`;
    log.push(`register ${String(show(token))}: kind ${kind}, lifecycle ${options.lifecycle}`);
    if (kind === 0) return container.registerInstance(token, pick([label, { label }]));
    if (kind === 1) return container.register(token, { useFactory: () => ({ label }) });
    if (kind < 5) return container.register(token, { useClass: pick(classes[level]) }, options);
    const target = lower(level);
    if (kind === 5) return container.register(token, { useToken: target }, options);
    const factory = (asked) => ({ label, made: asked.resolve(target) });
    const cached = pick([(same) => same, t.instanceCachingFactory, t.instancePerContainerCachingFactory]);
    return container.register(token, { useFactory: cached(factory) });
  };

  // The global container cannot be used again once it is disposed.
  const containers = [seed % 2 ? c : c.createChildContainer()];
  const fill = (container) => {
    tokens.forEach((list, level) => list.slice(0, 2).forEach((token) => below(8) && register(container, level, token)));
  };
  fill(containers[0]);
  for (let step = 0; step < 40; step++) {
    const container = pick(containers);
    const level = below(LEVELS);
    const token = pick(tokens[level]);
    const action = below(40);
    log.push(`step ${step}: action ${action} on container ${containers.indexOf(container)}, ${String(show(token))}`);
    if (action < 14) note(() => container.resolve(token));
    else if (action < 18) note(() => container.resolveAll(token));
    else if (action < 28) note(() => register(container, level));
    else if (action < 29) note(() => register(container, 0, 'maybe'));
    else if (action < 33) note(() => containers.push(container.createChildContainer()));
    else if (action < 35) note(() => [container.isRegistered(token), container.isRegistered(token, true)]);
    else if (action < 37) note(() => container.clearInstances());
    else if (action < 39) {
      const callback = (...args) => log.push(['callback', step, show(args.at(-1))]);
      container[pick(['beforeResolution', 'afterResolution'])](token, callback, {
        frequency: pick(['Once', 'Always']),
      });
    } else if (below(2)) note(() => (container.reset(), fill(container)));
    else if (container !== c) await container.dispose();
  }
  for (const container of containers) if (container !== c) await container.dispose();
}

const midway = (seed: number) => randomFrom(seed).below(60);

it.each([
  ['never planned', undefined, () => 0],
  ['planned from the start', handOvers.planned, () => 0],
  ['planned from any point on, even within a call', handOvers.planned, midway],
  ['whose .barbican is read at any point', handOvers.exposed, midway],
])(
  'does what tsyringe does in random programs, %s',
  async (_title, handOver, afterEvents) => {
    let built = 0;
    // Loading it again is slow, and needed only where each program starts unplanned and ends planned.
    const shared = afterEvents === midway ? undefined : freshEmulation();
    for (let seed = Number(process.env.FIRST_SEED ?? 1); seed <= Number(process.env.SEEDS ?? 150); seed++) {
      const { expected, actual, wasPlanned } = await logsOf(
        (bench) => run(seed, bench),
        handOver,
        afterEvents(seed),
        shared,
      );
      if (shared) expect({ seed, wasPlanned }).toEqual({ seed, wasPlanned: !!handOver });
      // Whatever follows the first difference only repeats it.
      const end = expected.findIndex((entry, index) => JSON.stringify(entry) !== JSON.stringify(actual[index])) + 3;
      if (end > 2) expect({ seed, log: actual.slice(0, end) }).toEqual({ seed, log: expected.slice(0, end) });
      expect(actual).toHaveLength(expected.length);
      built += expected.filter((entry) => /^new /.test(String(entry?.toString?.()))).length;
    }
    expect(built).toBeGreaterThan(1000);
  },
  600_000,
);
