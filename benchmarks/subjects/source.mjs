// Fragments of the programs that are measured. Classes are written out one by one, because classes made by a loop
// would share their code, and with it V8's type feedback, which no application's classes do.

export const list = (items, write) => items.map(write).join(', ');
export const lines = (items, write) => items.map(write).join('\n');

export const nameOf = (node) => node.name;
export const keyOf = (node) => node.key;
export const quotedKeyOf = (node) => `'${node.key}'`;
export const isScoped = (node) => node.lifestyle === 'scoped';

/** The node's class, which keeps each dependency in a field named after it. */
export function classOf(node, { parameters = list(node.deps, keyOf), members = '' } = {}) {
  const assignments = node.deps.map(({ key }) => `this.${key} = ${key};`).join(' ');
  const body = assignments + (node.recorded ? ' built.push(this);' : '');
  const constructor = body ? `constructor(${parameters}) { ${body} }` : '';
  const disposer = node.disposable ? 'disposals = 0; dispose() { this.disposals++; }' : '';
  return `class ${node.name} { ${members} ${disposer} ${constructor} }`;
}

/** A `new` expression for the node, where `argument` writes each dependency. */
export const construct = (node, argument) => `new ${node.name}(${list(node.deps, argument)})`;

/** What tsc's output does for a legacy class decorator. */
export const decorate = (name, ...decorators) => `Reflect.decorate([${decorators.join(', ')}], ${name});`;

/** The same for a legacy method decorator. */
export const decorateMethod = (name, method, decorator) =>
  `Reflect.decorate([${decorator}], ${name}.prototype, '${method}', Object.getOwnPropertyDescriptor(${name}.prototype, '${method}'));`;

/** What `emitDecoratorMetadata` adds to a class's decorators. */
export const parameterTypes = (node) => `Reflect.metadata('design:paramtypes', [${list(node.deps, nameOf)}])`;
