/** Seeded random programs, and a way to run them in any dialect. */
import { Deliberate, describer, outcomeOf } from './dialect.mjs';

const IDS = ['a', 'b', Symbol('c'), Symbol.for('d'), 'e', class F {}, 'g'];
const NAMES = ['x', Symbol('y')];

/** Gives a function for whole numbers below a limit, from a linear congruential generator. */
function chanceFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/** A list of steps, as data. Dependencies point to later identifiers, since version 6 never returns from some cycles. */
export function programOf(seed) {
  const below = chanceFrom(seed);
  const pick = (items) => items[below(items.length)];
  const sometimes = (percent) => below(100) < percent;
  const isAsync = seed % 3 === 0;
  const after = (at) => at + 1 + below(IDS.length - at - 1);

  function request(at) {
    const many = sometimes(20);
    // Version 6 alone fails on an empty list that is not optional.
    return { id: IDS[at], many, optional: many || sometimes(25), name: sometimes(10) ? pick(NAMES) : undefined };
  }
  const requests = (at, most) =>
    Array.from({ length: at === IDS.length - 1 ? 0 : below(most + 1) }, () => request(after(at)));

  let count = 0;
  function binding(at) {
    const isLast = at === IDS.length - 1;
    return {
      label: `B${count++}`,
      id: IDS[at],
      kind: pick(
        isLast ? ['class', 'constant'] : ['class', 'class', 'class', 'constant', 'dynamic', 'factory', 'service'],
      ),
      target: IDS[isLast ? at : after(at)],
      needs: requests(at, 2),
      properties: requests(at, 1),
      scope: pick(['Transient', 'Transient', 'Singleton', 'Singleton', 'Request']),
      name: sometimes(10) ? pick(NAMES) : undefined,
      activates: sometimes(15),
      hasHooks: sometimes(30),
      waits: isAsync && sometimes(25),
      fails: !isAsync && sometimes(3),
    };
  }

  const steps = IDS.flatMap((_, at) => (sometimes(88) ? { does: 'bind', on: 0, binding: binding(at) } : []));
  // Children that repeat these have the same shape, and so share plans.
  const usual = [binding(3 + below(4)), binding(2 + below(5))];
  for (let containers = 1; steps.length < 40;) {
    const [on, at] = [below(containers), below(IDS.length)];
    const does = pick([
      ...Array(9).fill('get'),
      ...['child', 'child', 'rebind', 'rebind', 'bind', 'unbind', 'isBound', 'load', 'unload', 'snapshot', 'restore'],
    ]);
    const asked = { ...request(does === 'get' && sometimes(60) ? below(3) : at), async: isAsync };
    steps.push({ does, on, id: IDS[at], request: asked, binding: binding(at) });
    if (does !== 'child') continue;
    for (const each of usual) if (sometimes(70)) steps.push({ does: 'bind', on: containers, binding: each });
    containers++;
  }
  return steps;
}

/** Gives the function that takes one step of a program. */
function interpreterFor(dialect, log) {
  const containers = [new dialect.Container()];
  const modules = new Map();
  const classes = new Map();

  function target(syntax, spec) {
    const { label, kind, needs, properties, waits, hasHooks } = spec;
    const made = () => {
      if (spec.fails) throw new Deliberate(label);
      log.push(`new ${label}`);
    };
    const fetch = (context) => needs.map((need) => dialect.get(dialect.containerIn(context), need.id, need));
    if (kind === 'constant') return syntax.toConstantValue({ label });
    if (kind === 'factory') return syntax.toFactory((context) => (made(), () => fetch(context)));
    if (kind === 'dynamic') {
      return syntax.toDynamicValue((context) => {
        const value = { label, needs: fetch(context) };
        return (made(), waits ? Promise.resolve(value) : value);
      });
    }
    const hook = (phase, later) => () => (log.push(`${phase} ${label}`), later ? Promise.resolve() : undefined);
    const hooks = hasHooks && {
      postConstruct: hook('init', waits),
      preDestroy: spec.scope === 'Singleton' && hook('destroy', false),
    };
    const options = { needs, properties: { ...properties }, onNew: made, ...hooks };
    if (!classes.has(spec)) classes.set(spec, dialect.classOf(label, options));
    return syntax.to(classes.get(spec));
  }

  function bind(syntax, spec) {
    if (spec.kind === 'service') return syntax.toService(spec.target);
    const bound = target(syntax, spec);
    const isScoped = spec.kind === 'class' || spec.kind === 'dynamic';
    if (isScoped) bound[`in${spec.scope}Scope`]();
    if (spec.name !== undefined) dialect.whenNamed(bound, spec.name);
    if (spec.activates && spec.kind !== 'factory' && !spec.hasHooks)
      bound.onActivation((_context, inner) => ({ inner }));
    if (spec.hasHooks && (!isScoped || spec.scope === 'Singleton'))
      bound.onDeactivation(() => void log.push(`deactivate ${spec.label}`));
  }

  // Version 6 alone refuses to unbind what is not bound.
  const owns = (container, id) =>
    container.isCurrentBound(id) || NAMES.some((name) => container.isCurrentBound(id, { name }));
  const steps = {
    bind: (container, { binding }) => bind(container.bind(binding.id), binding),
    rebind: (container, { id, binding }) =>
      bind(owns(container, id) ? dialect.rebind(container, id) : container.bind(id), binding),
    unbind: (container, { id }) => void (owns(container, id) && dialect.unbind(container, id)),
    child: (container) => void containers.push(dialect.childOf(container)),
    isBound: (container, { id }) => owns(container, id),
    snapshot: (container) => container.snapshot(),
    restore: (container) => container.restore(),
    load(container, { binding }) {
      modules.set(
        container,
        dialect.module((options) => void bind(options.bind(binding.id), binding)),
      );
      dialect.load(container, modules.get(container));
    },
    unload: (container) => void (modules.has(container) && dialect.unload(container, modules.get(container))),
    async get(container, { request }) {
      const result = await dialect.get(container, request.id, request);
      return typeof result === 'function' ? [result, result()] : result;
    },
  };
  return (step) => {
    if (step.exposes) void containers[step.on].barbican;
    return steps[step.does](containers[step.on], step);
  };
}

/** Each step's outcome, with what was constructed and which hooks ran. The versions do these in different orders. */
export async function traceOf(program, dialect) {
  const log = [];
  const take = interpreterFor(dialect, log);
  const describe = describer();
  const trace = [];
  for (const step of program) {
    const outcome = await outcomeOf(() => take(step), describe);
    // Work that a failed call has started goes on.
    if (step.request?.async && outcome.threw) await new Promise(setImmediate);
    trace.push({ ...outcome, log: log.splice(0).sort() });
  }
  return trace;
}
