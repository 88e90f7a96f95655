/**
 * Says whether a program got one Barbican. Each route is a way of loading it, such as `import`, and has the entries
 * that it loaded under their short names: `core`, `interceptors/pg` and so on.
 */
const prototypeOf = Object.getPrototypeOf;

/** A function may be built once for each route, to use that route's copy of a peer. A class or a token may not. */
const hasIdentity = (value) => typeof value !== 'function' || /^class\b/.test(Function.prototype.toString.call(value));

function exportsThatDiffer([first, ...others]) {
  return Object.entries(first).flatMap(([entry, exported]) =>
    Object.keys(exported)
      // Jest 27 imports the CommonJS build, which gives it a default export.
      .filter((name) => name !== 'default')
      // This class holds only forRoot(), which needs the route's own copy of Nest.
      .filter((name) => name !== 'BarbicanModule')
      .filter((name) => hasIdentity(exported[name]) && others.some((route) => route[entry][name] !== exported[name]))
      .map((name) => `${entry} ${name}`),
  );
}

/** Two copies of core may work together, so this looks at whose classes each package's objects are made from. */
function packagesWithTheirOwnCore(routes) {
  const { token, Component } = routes[0].core;
  const key = token('Key');
  return routes.flatMap(({ core, interceptors, facilities }) =>
    Object.entries({
      core: [core.token('Key'), key],
      interceptors: [interceptors.Logger, key],
      facilities: [facilities.typedFactory(key, {}), Component.for(key)],
    })
      .filter(([, [theirs, ours]]) => prototypeOf(theirs) !== prototypeOf(ours))
      .map(([name]) => name),
  );
}

/** Decorates by one route, and resolves by another. */
async function eventsOf({ core, interceptors, facilities }, { core: { Container } }) {
  const events = [];
  class Lock {}
  class Vault {
    constructor(lock) {
      events.push(lock instanceof Lock ? 'injected' : 'not injected');
    }
    start() {
      events.push('started');
    }
    open() {
      return 'opened';
    }
    close() {
      events.push('closed');
    }
  }
  const decorate = (method, decorator) =>
    decorator(Vault.prototype, method, Object.getOwnPropertyDescriptor(Vault.prototype, method));
  decorate('open', interceptors.Intercept({ intercept: () => 'refused' }));
  decorate('close', core.OnDestroy());
  Reflect.metadata('design:paramtypes', [Lock])(Vault);
  core.Injectable()(Vault);
  facilities.Startable()(Vault);

  const container = new Container().register(Lock, Vault);
  await facilities.start(container);
  events.push(container.resolve(Vault).open());
  await container.dispose();
  return events;
}

exports.report = async (...routes) => ({
  emptyEntries: routes.flatMap((route) => Object.keys(route).filter((name) => Object.keys(route[name]).length === 0)),
  exportsThatDiffer: exportsThatDiffer(routes),
  packagesWithTheirOwnCore: packagesWithTheirOwnCore(routes),
  events: await eventsOf(routes[0], routes[routes.length - 1]),
});

exports.expected = {
  emptyEntries: [],
  exportsThatDiffer: [],
  packagesWithTheirOwnCore: [],
  events: ['injected', 'started', 'refused', 'closed'],
};
