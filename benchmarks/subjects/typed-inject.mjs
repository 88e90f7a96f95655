import { classOf, construct, isScoped, keyOf, list, quotedKeyOf } from './source.mjs';

const tokens = (node) => `[${list(node.deps, quotedKeyOf)}]`;
const scope = (node) => (node.lifestyle === 'transient' ? 'Scope.Transient' : 'Scope.Singleton');

function wiring(way, define, provide) {
  const chain = (nodes) => nodes.map(provide).join('\n');
  return {
    subject: 'typed-inject',
    way,
    imports: `import { createInjector, Scope } from 'typed-inject';`,
    define,
    register: (nodes) => `const container = createInjector()${chain(nodes.filter((node) => !isScoped(node)))};`,
    key: quotedKeyOf,
    resolve: (key) => `container.resolve(${key})`,
    // Each provider is a child injector, so the first serves as the scope and createChildInjector() is saved.
    request({ nodes, roots: [root] }) {
      const [first, ...rest] = nodes.filter(isScoped);
      return `
        const scope = container${provide(first)};
        const result = scope${chain(rest)}.resolve('${root.key}');
        await scope.dispose();`;
    },
  };
}

export const typedInject = [
  wiring(
    'classes',
    (node) => classOf(node, { members: `static inject = ${tokens(node)};` }),
    (node) => `.provideClass('${node.key}', ${node.name}, ${scope(node)})`,
  ),
  wiring(
    'factories',
    (node) => `${classOf(node)}
      function make${node.name}(${list(node.deps, keyOf)}) { return ${construct(node, keyOf)}; }
      make${node.name}.inject = ${tokens(node)};`,
    (node) => `.provideFactory('${node.key}', make${node.name}, ${scope(node)})`,
  ),
];
