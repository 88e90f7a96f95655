import { classOf, construct, isScoped, keyOf, lines, list } from './source.mjs';

// Transients are built in place. Everything else is in a variable by the time it is needed.
const expression = (node) => (node.lifestyle === 'transient' && !node.async ? construct(node, expression) : node.key);
const declaration = (node) => `const ${node.key} = ${construct(node, expression)};`;
const isSingleton = (node) => node.lifestyle === 'singleton';
const asyncNodesOf = (node) => (node.async ? [node] : node.deps.flatMap(asyncNodesOf));

function maker(node) {
  const awaited = asyncNodesOf(node);
  if (awaited.length === 0) return `() => ${expression(node)}`;
  return `async () => {
    const [${list(awaited, keyOf)}] = await Promise.all([${list(awaited, ({ name }) => `open${name}()`)}]);
    return ${expression(node)};
  }`;
}

export const hand = {
  subject: 'hand',
  imports: '',
  define: (node) => classOf(node) + (node.async ? `const open${node.name} = async () => new ${node.name}();` : ''),
  register: (nodes) => lines(nodes.filter(isSingleton), declaration),
  key: (node) => (isSingleton(node) ? node.key : maker(node)),
  resolve: (key, node) => (isSingleton(node) ? key : `${key}()`),
  resolveAsync: (key) => `${key}()`,
  request: ({ nodes, roots: [root] }) => `
    ${lines(nodes.filter(isScoped), declaration)}
    const result = ${root.key};
    await ${nodes.flatMap((node) => (node.disposable ? `${node.key}.dispose()` : []))[0]};`,
  registerAll: (nodes) => `${lines(nodes, declaration)} const plugins = () => [${list(nodes, keyOf)}];`,
  resolveAll: 'plugins()',
};
