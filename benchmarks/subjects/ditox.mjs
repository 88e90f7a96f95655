import { classOf, construct, isScoped, keyOf, lines, list } from './source.mjs';

function wiring(way, factory) {
  const bind = (container, node) => {
    const onRemoved = node.disposable ? ', onRemoved: (instance) => instance.dispose()' : '';
    return `${container}.bindFactory(${node.key}, make${node.name}, { scope: '${node.lifestyle}'${onRemoved} });`;
  };
  return {
    subject: 'ditox',
    way,
    imports: `import { bindMultiValue, createContainer, injectableClass, token } from 'ditox';`,
    define: (node) => `${classOf(node)}
      const ${node.key} = token('${node.name}');
      const make${node.name} = ${factory(node)};`,
    register: (nodes) => `
      const container = createContainer();
      ${lines(nodes, (node) => (isScoped(node) ? '' : bind('container', node)))}`,
    key: keyOf,
    resolve: (key) => `container.resolve(${key})`,
    // A scoped value is kept by the container that its factory is bound in, so each request binds its own.
    request: ({ nodes, roots: [root] }) => `
      const scope = createContainer(container);
      ${lines(nodes.filter(isScoped), (node) => bind('scope', node))}
      const result = scope.resolve(${root.key});
      await scope.removeAll();`,
    registerAll: (nodes) => `
      const Plugin = token('Plugin');
      const container = createContainer();
      ${lines(nodes, (node) => `bindMultiValue(container, Plugin, new ${node.name}());`)}`,
    resolveAll: 'container.resolve(Plugin)',
  };
}

export const ditox = [
  wiring('classes', (node) => `injectableClass(${node.name}, ${list(node.deps, keyOf)})`),
  wiring('factories', (node) => `(c) => ${construct(node, ({ key }) => `c.resolve(${key})`)}`),
];
