/** Uses the parts that rest on third-party packages and on loading modules: YAML, JSON and a glob. */
exports.readFiles = async ({ core, 'facilities/config': { configuration }, 'facilities/node': { scan } }) => {
  class Original {}
  const keys = ['first', 'second'].map((name) => core.token(name));
  const container = new core.Container()
    .register(core.Component.for(keys[0]).implementedBy(Original).named('first'))
    .register(core.Component.for(keys[1]).implementedBy(Original).named('second'))
    .install(await configuration('data/first.yaml'))
    .install(await configuration('data/second.json'));
  const scanned = [...(await scan('data/*-scanned.cjs')).where(() => true)];
  return [...keys.map((key) => container.resolve(key).constructor.name), scanned.length];
};
