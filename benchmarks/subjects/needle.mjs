import { classOf, lines, list, nameOf } from './source.mjs';

export const needle = {
  subject: 'needle',
  way: 'classes',
  singletonsOnly: true,
  imports: `import { Container, inject, InjectionToken } from '@needle-di/core';`,
  define: (node) => classOf(node, { parameters: list(node.deps, ({ key, name }) => `${key} = inject(${name})`) }),
  register: (nodes) => `
    const container = new Container();
    ${lines(nodes, (node) => `container.bind(${node.name});`)}`,
  key: nameOf,
  resolve: (key) => `container.get(${key})`,
  registerAll: (nodes) => `
    const Plugin = new InjectionToken('Plugin');
    const container = new Container();
    ${lines(nodes, (node) => `container.bind({ provide: Plugin, useClass: ${node.name}, multi: true });`)}`,
  resolveAll: 'container.get(Plugin, { multi: true })',
};
