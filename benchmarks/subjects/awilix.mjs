import { classOf, construct, keyOf, lines, list, quotedKeyOf } from './source.mjs';

// Options are passed whole, because each fluent call such as .singleton() copies the resolver.
const options = (node) =>
  `{ lifetime: '${node.lifestyle.toUpperCase()}'${node.disposable ? ', dispose: (instance) => instance.dispose()' : ''} }`;

const wiring = (way, mode, resolver) => ({
  subject: 'awilix',
  way,
  imports: `import { asClass, asFunction, createContainer } from 'awilix';`,
  define: (node) => classOf(node),
  register: (nodes) => `
    const container = createContainer({ injectionMode: '${mode}' }).register({
      ${lines(nodes, (node) => `${node.key}: ${resolver(node)},`)}
    });`,
  key: quotedKeyOf,
  resolve: (key) => `container.resolve(${key})`,
  request: ({ roots: [root] }) => `
    const scope = container.createScope();
    const result = scope.resolve('${root.key}');
    await scope.dispose();`,
});

const asClass = (node) => `asClass(${node.name}, ${options(node)})`;
const asFunction = (node) => `asFunction((${list(node.deps, keyOf)}) => ${construct(node, keyOf)}, ${options(node)})`;

// CLASSIC is the faster injection mode, but it reads parameter names, which minifying destroys.
const minifiable = {
  ...wiring('classes', 'PROXY', asClass),
  define: (node) => classOf(node, { parameters: `{ ${list(node.deps, keyOf)} }` }),
};

export const awilix = [
  { ...wiring('classes', 'CLASSIC', asClass), minifiable },
  wiring('factories', 'CLASSIC', asFunction),
];
