import { subjects } from '../subjects/index.mjs';
import { fastestFirst } from './results.mjs';

const peers = Object.keys(subjects).filter((id) => subjects[id].peer);
const withoutCodegen = peers.filter((id) => !subjects[id].generatesCode);

/** ditox's multi-value is an array that the caller has built and the container stores, so it resolves no component. */
const collecting = peers.filter((id) => id !== 'ditox');

/** The peers that count for a work. */
export const rivalsIn = (work) => (work === 'all' ? collecting : peers);

/** An emulation is set against its original, running the same program. */
function emulationTargets(original) {
  const shared = { note: `as ${original}`, subject: `compat-${original}`, against: [original], way: 'classes' };
  return Object.entries({ graph10: 2, boot: 1, cold: 1, child: 1 }).map(([work, speed]) => ({
    ...shared,
    work,
    speed,
  }));
}

// Barbican is set against the best of `against`. `speed` is the least that their time over its own may be, and `cost`
// the most that its own over theirs may be. `aim` is the figure to go on to, and `way` keeps the peers to one way.
const targets = [
  { work: 'boot', against: ['tsyringe'], speed: 1.5, aim: 3 },
  { work: 'boot', against: ['nest'], speed: 1 },
  { work: 'fastify', against: ['hand'], cost: 1.3, aim: 1.1 },
  { work: 'fastify', against: ['fastify-awilix'], speed: 1 },
  { work: 'fastify', against: ['nest'], speed: 1 },
  { work: 'disposing', against: peers, speed: 4, aim: 7 },
  { work: 'decorated', against: ['inferdi'], speed: 1, aim: 2 },
  { work: 'async8', against: ['inversify', 'inversify-jit'], speed: 1, aim: 2 },
  {
    work: 'graphs16',
    note: 'no generated code',
    subject: 'barbican-no-codegen',
    against: withoutCodegen,
    way: 'classes',
    speed: 1,
    aim: 1.3,
  },
  { work: 'verify10k', baseline: 'verify1k', against: ['barbican'], cost: 15, aim: 11 },
  { work: 'verify10k', baseline: 'verify1k', against: ['barbican'], cost: 15, figure: 'bytes' },
  { work: 'size', figure: 'bytes', limit: 33_436, aim: 20_000 },
  { work: 'singleton', against: peers, speed: 1 },
  { work: 'transient', against: peers, speed: 1.5 },
  { work: 'graph10', against: peers, speed: 5 },
  { work: 'graph10', against: ['hand'], cost: 2 },
  { work: 'graph100', against: peers, speed: 5 },
  { work: 'graph100', against: ['hand'], cost: 2 },
  { work: 'graphs16', against: peers, speed: 8 },
  { work: 'request', against: peers, speed: 5 },
  { work: 'all', against: collecting, speed: 1.3 },
  { work: 'cold', against: ['inversify', 'inversify-jit', 'tsyringe', 'awilix'], speed: 2 },
  { work: 'cold', against: peers, cost: 2 },
  ...['inversify', 'tsyringe'].flatMap(emulationTargets),
  { work: 'intercept1', against: ['loopback'], speed: 100 },
  { work: 'intercept1', against: ['proxy'], cost: 1.25 },
  { work: 'intercept3', against: ['loopback'], speed: 100 },
  { work: 'intercept3', against: ['proxy'], cost: 1.25 },
  { work: 'commandVerify', baseline: 'commandLoad', against: ['barbican'], cost: 4 },
  { work: 'commandGraph', baseline: 'commandLoad', against: ['barbican'], cost: 20 },
  { work: 'commandGraph', note: 'memory', figure: 'bytes', limit: 1e9, aim: 5e8 },
];

function judge(target, find) {
  const { work, baseline = work, subject = 'barbican', against, figure, speed, cost, limit } = target;
  const own = find(work, subject, { figure });
  if (!own) return undefined;
  if (limit) return { ...target, own, met: own.value <= limit };

  function compare(way) {
    const [rival] = fastestFirst(against.map((id) => find(baseline, id, { figure, way })));
    return rival && { rival, ratio: speed ? rival.value / own.value : own.value / rival.value };
  }
  const best = compare(target.way);
  if (!best) return undefined;
  const met = speed ? best.ratio >= speed : best.ratio <= cost;
  return { ...target, own, ...best, met, againstClasses: best.rival.way && compare('classes') };
}

/** A verdict on each target whose cells were measured. */
export const verdictsOf = (find) => targets.map((target) => judge(target, find)).filter(Boolean);
