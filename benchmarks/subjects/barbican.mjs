import { classOf, decorate, lines, list, nameOf } from './source.mjs';

const registration = (node) =>
  node.async
    ? `Component.for(${node.name}).usingAsyncFactory(async () => new ${node.name}()).lifestyle('${node.lifestyle}')`
    : node.name;

const wiring = (subject, options) => ({
  subject,
  imports: `import { Component, Container, Injectable, token } from '@barbican/core';`,
  define: (node) =>
    classOf(node) +
    decorate(node.name, `Injectable({ lifestyle: '${node.lifestyle}', deps: [${list(node.deps, nameOf)}] })`),
  register: (nodes) => `const container = new Container(${options}).register([${list(nodes, registration)}]);`,
  start: { imports: `import { start } from '@barbican/facilities';`, statement: 'await start(container);' },
  key: nameOf,
  resolve: (key) => `container.resolve(${key})`,
  resolveAsync: (key) => `container.resolveAsync(${key})`,
  request: ({ roots: [root] }) => `
    const scope = container.createScope();
    const result = scope.resolve(${root.name});
    await scope.dispose();`,
  registerAll: (nodes) => `
    const Plugin = token('Plugin');
    const container = new Container(${options});
    ${lines(nodes, (node) => `container.register(Component.for(Plugin).implementedBy(${node.name}));`)}`,
  resolveAll: 'container.resolveAll(Plugin)',
});

export const barbican = wiring('barbican', '');
export const barbicanWithoutCodegen = wiring('barbican-no-codegen', '{ codegen: false }');
