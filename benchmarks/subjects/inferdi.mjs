import { classOf, construct, lines, list, quotedKeyOf } from './source.mjs';

const wiring = (way, registration) => ({
  subject: 'inferdi',
  way,
  imports: `import { Container } from '@inferdi/inferdi';`,
  define: (node) => classOf(node),
  register: (nodes) => `
    const container = new Container({ strict: false });
    ${lines(nodes, (node) => `container.${registration(node)};`)}`,
  key: quotedKeyOf,
  resolve: (key) => `container.get(${key})`,
  request: ({ roots: [root] }) => `
    const scope = container.createScope();
    const result = scope.get('${root.key}');
    await scope.dispose();`,
});

export const inferdi = [
  wiring(
    'classes',
    (node) => `registerClass('${node.key}', ${node.name}, [${list(node.deps, quotedKeyOf)}], '${node.lifestyle}')`,
  ),
  wiring(
    'factories',
    (node) =>
      `registerFactory('${node.key}', (c) => ${construct(node, ({ key }) => `c.get('${key}')`)}, '${node.lifestyle}')`,
  ),
];
