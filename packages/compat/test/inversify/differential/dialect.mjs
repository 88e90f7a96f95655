export const VERSIONS = [6, 7, 8];

/** One way of writing a program for InversifyJS 6, 7 and 8. It calls `library` by the names that `version` has. */
export function dialectOf(library, version) {
  const is6 = version === 6;
  const sync = (name) => (version === 7 ? `${name}Sync` : name);
  const async = (name) => (version === 7 ? name : `${name}Async`);
  const waiting = Object.fromEntries(
    ['load', 'unload', 'rebind', 'unbind', 'unbindAll'].flatMap((name) => [
      [name, (target, ...args) => target[sync(name)](...args)],
      [`${name}Async`, (target, ...args) => target[async(name)](...args)],
    ]),
  );

  /** `request` may have a `name` or a `tag`, and be `optional`, `many` or `async`. */
  function get(container, id, { name, tag, optional, many, async } = {}) {
    const [all, later] = [many ? 'All' : '', async ? 'Async' : ''];
    if (!is6) return container[`get${all}${later}`](id, { name, tag, optional });
    const start = optional || many ? 'tryGet' : 'get';
    if (name !== undefined) return container[`${start}${all}Named${later}`](id, name);
    if (tag) return container[`${start}${all}Tagged${later}`](id, tag.key, tag.value);
    return container[`${start}${all}${later}`](id, ...(many ? [{ enforceBindingConstraints: true }] : []));
  }

  function decoratorsFor(need) {
    const { id, name, tag, optional, many, lazy } = typeof need === 'object' ? need : { id: need };
    const identifier = lazy ? new library.LazyServiceIdentifier(() => id) : id;
    return [
      many ? library.multiInject(identifier) : library.inject(identifier),
      name !== undefined && library.named(name),
      tag && library.tagged(tag.key, tag.value),
      optional && library.optional(),
    ].filter(Boolean);
  }

  /** A class that keeps its arguments in `args`. Each of `needs` and `properties` is an identifier or a request with an `id`. */
  function classOf(name, { needs = [], properties = {}, onNew, base = Object, ...hooks } = {}) {
    const type = {
      [name]: class extends base {
        constructor(...args) {
          super();
          this.args = args;
          onNew?.(this);
        }
      },
    }[name];
    needs.forEach((need, index) => decoratorsFor(need).forEach((decorator) => decorator(type, undefined, index)));
    for (const [property, need] of Object.entries(properties))
      for (const decorator of decoratorsFor(need)) decorator(type.prototype, property);
    for (const [phase, method] of Object.entries(hooks)) {
      if (!method) continue;
      Object.defineProperty(type.prototype, `${phase}${name}`, { value: method });
      library[phase]()(type.prototype, `${phase}${name}`);
    }
    library.injectable()(type);
    return type;
  }

  const moduleOf = (Module, run) =>
    new Module(
      is6
        ? (bind, unbind, isBound, rebind, unbindAsync, onActivation, onDeactivation) =>
            run({ bind, unbind, isBound, rebind, unbindAsync, onActivation, onDeactivation })
        : run,
    );

  return {
    ...library,
    ...waiting,
    version,
    get,
    classOf,
    childOf: (parent) => (is6 ? parent.createChild() : new library.Container({ parent })),
    containerIn: (context) => (is6 ? context.container : context),
    whenNamed: (syntax, name) => syntax[is6 ? 'whenTargetNamed' : 'whenNamed'](name),
    whenTagged: (syntax, key, value) => syntax[is6 ? 'whenTargetTagged' : 'whenTagged'](key, value),
    whenDefault: (syntax) => syntax[is6 ? 'whenTargetIsDefault' : 'whenDefault'](),
    isBoundNamed: (container, id, name) => (is6 ? container.isBoundNamed(id, name) : container.isBound(id, { name })),
    module: (run) => moduleOf(library.ContainerModule, run),
    asyncModule: (run) => moduleOf(is6 ? library.AsyncContainerModule : library.ContainerModule, run),
  };
}

/** What a program's own code throws. The libraries' errors differ in their text, so only these are told apart. */
export class Deliberate extends Error {}

/** Returns a function that turns values into plain data, in which an object that comes up again is its first number. */
export function describer() {
  const numbers = new Map();
  return function describe(value) {
    if (Array.isArray(value)) return value.map(describe);
    if (typeof value !== 'object' && typeof value !== 'function') return String(value);
    if (numbers.has(value)) return `#${numbers.get(value)}`;
    numbers.set(value, numbers.size);
    const fields = Object.keys(value ?? {}).sort();
    return [value?.constructor.name, ...fields.map((field) => [field, describe(value[field])])];
  };
}

/** What a step gave, or how it failed. */
export async function outcomeOf(step, describe) {
  try {
    return { gave: describe(await step()) };
  } catch (error) {
    if (/Ask a child that binds it/.test(error.message)) return { threw: true, needsChild: true };
    return { threw: error instanceof Deliberate ? error.message : true };
  }
}

/** Runs a written program. It is given the dialect, a new container `c`, a `log`, and `note`, which logs a step's outcome. */
export async function logOf(program, dialect) {
  const log = [];
  const describe = describer();
  const note = async (step) => void log.push(await outcomeOf(step, describe));
  await program({ ...dialect, c: new dialect.Container(), log, note });
  return log;
}
