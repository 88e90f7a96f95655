import { classOf, construct, decorate, isScoped, keyOf, lines, list, nameOf, parameterTypes } from './source.mjs';

// Faster than toDynamicValue(), since its arguments are part of the cached plan.
const resolvedValue = (node) =>
  `toResolvedValue(${node.async ? 'async ' : ''}(${list(node.deps, keyOf)}) => ${construct(node, keyOf)}, [${list(node.deps, nameOf)}])`;

const ways = {
  classes: {
    define: (node) => classOf(node) + decorate(node.name, 'injectable()', parameterTypes(node)),
    target: (node) => (node.async ? resolvedValue(node) : `to(${node.name})`),
  },
  factories: { define: (node) => classOf(node), target: resolvedValue },
};

function wiring(subject, options, way) {
  const { define, target } = ways[way];
  const bind = (container, node, key = node.name) =>
    `${container}.bind(${key}).${target(node)}` +
    (node.lifestyle === 'transient' ? '' : '.inSingletonScope()') +
    (node.disposable ? '.onDeactivation((instance) => instance.dispose());' : ';');

  return {
    subject,
    way,
    imports: `import { Container, injectable } from 'inversify';`,
    define,
    register: (nodes) => `
      const container = new Container(${options});
      ${lines(nodes, (node) => (isScoped(node) ? '' : bind('container', node)))}`,
    key: nameOf,
    resolve: (key) => `container.get(${key})`,
    resolveAsync: (key) => `container.getAsync(${key})`,
    // Inversify's own request scope lasts for one get() and deactivates nothing, so a request is a child container.
    // The child never generates code, which it would use only once.
    request: ({ nodes, roots: [root] }) => `
      const scope = new Container({ parent: container });
      ${lines(nodes.filter(isScoped), (node) => bind('scope', node))}
      const result = scope.get(${root.name});
      await scope.unbindAllAsync();`,
    inChild: (supplied, root) => `
      const child = new Container({ parent: container });
      child.bind(${supplied}).toConstantValue(new ${supplied}());
      const result = child.get(${root});`,
    registerAll: (nodes) => `
      const Plugin = Symbol('Plugin');
      const container = new Container(${options});
      ${lines(nodes, (node) => bind('container', node, 'Plugin'))}`,
    resolveAll: 'container.getAll(Plugin)',
  };
}

export const inversify = Object.keys(ways).map((way) => wiring('inversify', '', way));
export const inversifyJit = Object.keys(ways).map((way) => wiring('inversify-jit', '{ jitless: false }', way));
