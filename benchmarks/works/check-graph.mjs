import assert from 'node:assert/strict';

/**
 * Asserts that the results are the graph's roots in rotation, wired as the graph says, shared exactly as their
 * lifestyles say, and disposed once where they are disposable. Each result stands for a scope of its own.
 */
export function checkGraph({ roots }, results) {
  const seen = new Set();
  const singletons = new Map();

  function visit(node, instance, scoped) {
    assert.equal(instance?.constructor.name, node.name);
    const shared = { singleton: singletons, scoped }[node.lifestyle];
    if (shared?.has(node)) return assert.ok(shared.get(node) === instance, `${node.name} must be shared`);
    assert.ok(!seen.has(instance), `${node.name} must be new`);
    seen.add(instance);
    shared?.set(node, instance);
    if (node.disposable) assert.equal(instance.disposals, 1, `${node.name} must be disposed once`);
    for (const dependency of node.deps) visit(dependency, instance[dependency.key], scoped);
  }

  assert.ok(results.length >= roots.length);
  for (const [index, result] of results.entries()) visit(roots[index % roots.length], result, new Map());
}
