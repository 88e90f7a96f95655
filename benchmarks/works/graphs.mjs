// A graph is `{ nodes, roots }`, with each node after its dependencies. Every name starts with the given prefix.

const range = (length) => Array.from({ length }, (_, index) => index);

const node = (name, lifestyle, deps = [], traits = {}) => ({ name, key: `the${name}`, lifestyle, deps, ...traits });

/** A tree in which each node takes up to `fanOut` others. `traitsOf(index)` may override anything about a node. */
export function tree(prefix, { size, lifestyle = 'transient', fanOut = 3, traitsOf = () => ({}) }) {
  const nodes = [];
  for (const index of range(size).reverse()) {
    const deps = nodes.slice(index * fanOut + 1, (index + 1) * fanOut + 1);
    nodes[index] = node(`${prefix}N${index}`, lifestyle, deps, traitsOf(index));
  }
  return { roots: [nodes[0]], nodes: nodes.toReversed() };
}

/** Several trees of four shapes, which share no class. */
export function forest(prefix, count, options) {
  const trees = range(count).map((index) => tree(`${prefix}T${index}`, { fanOut: 2 + (index % 4), ...options }));
  return { nodes: trees.flatMap(({ nodes }) => nodes), roots: trees.flatMap(({ roots }) => roots) };
}

/** Singletons in five layers, each taking two from the layer below. All of them are roots. */
export function layers(prefix, size, traits) {
  const width = size / 5;
  const nodes = [];
  for (const index of range(size)) {
    const below = index - (index % width) - width;
    const deps = below < 0 ? [] : [nodes[below + (index % width)], nodes[below + ((index + 7) % width)]];
    nodes.push(node(`${prefix}N${index}`, 'singleton', deps, traits));
  }
  return { nodes, roots: nodes };
}

/** Three scoped components and two singletons. The session has two consumers, and may need disposing. */
export function request(prefix, disposable) {
  const database = node(`${prefix}Database`, 'singleton');
  const logger = node(`${prefix}Logger`, 'singleton');
  const session = node(`${prefix}Session`, 'scoped', [database], { disposable });
  const repository = node(`${prefix}Repository`, 'scoped', [session]);
  const handler = node(`${prefix}Handler`, 'scoped', [repository, session, logger]);
  return { nodes: [database, logger, session, repository, handler], roots: [handler] };
}
