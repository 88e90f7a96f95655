import { MEASURED } from '../works/program.mjs';
import { classOf, construct, decorate, lines, nameOf, parameterTypes } from './source.mjs';

const imports = (names) =>
  `import 'reflect-metadata'; import { container as globalContainer, ${names} } from 'tsyringe';`;

const lifecycles = { singleton: 'Singleton', transient: 'Transient', scoped: 'ContainerScoped' };

const registration = (node, key = node.name) =>
  `container.register(${key}, { useClass: ${node.name} }, { lifecycle: Lifecycle.${lifecycles[node.lifestyle]} });`;

// Applications use the global container. The warm-up does not, because createChildContainer() walks all that is in it.
const newContainer = ([{ name }]) =>
  `const container = globalContainer${name.startsWith(MEASURED) ? '' : '.createChildContainer()'};`;

const classes = {
  subject: 'tsyringe',
  way: 'classes',
  imports: imports('injectable, Lifecycle'),
  define: (node) => classOf(node) + decorate(node.name, 'injectable()', parameterTypes(node)),
  register: (nodes) => newContainer(nodes) + lines(nodes, (node) => registration(node)),
  key: nameOf,
  resolve: (key) => `container.resolve(${key})`,
  request: ({ roots: [root] }) => `
    const scope = container.createChildContainer();
    const result = scope.resolve(${root.name});
    await scope.dispose();`,
  inChild: (supplied, root) => `
    const child = container.createChildContainer();
    child.registerInstance(${supplied}, new ${supplied}());
    const result = child.resolve(${root});`,
  registerAll: (nodes) => newContainer(nodes) + lines(nodes, (node) => registration(node, `'Plugin'`)),
  resolveAll: `container.resolveAll('Plugin')`,
};

function factory(node) {
  const create = `(c) => ${construct(node, ({ name }) => `c.resolve(${name})`)}`;
  return node.lifestyle === 'singleton' ? `instanceCachingFactory(${create})` : create;
}

// No request: tsyringe does not dispose what a factory makes.
const factories = {
  subject: 'tsyringe',
  way: 'factories',
  imports: imports('instanceCachingFactory'),
  define: (node) => classOf(node),
  register: (nodes) =>
    newContainer(nodes) + lines(nodes, (node) => `container.register(${node.name}, { useFactory: ${factory(node)} });`),
  key: nameOf,
  resolve: classes.resolve,
};

export const tsyringe = [classes, factories];
