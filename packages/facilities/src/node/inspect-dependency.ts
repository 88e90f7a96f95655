import { Component, dependencyName, token, type Container, type Dependency, type Inspection } from '@barbican/core';

/** What resolving `dependency` in a scope of `container` would use, and whether it could. It constructs nothing. */
export function inspectDependency(container: Container, dependency: Dependency, site: string): Inspection {
  // Only a component can be inspected, and one in a child leaves no trace.
  const child = container.createChild();
  const probe = Component.for(token(`${site}(${dependencyName(dependency)})`)).usingFactory(() => {}, [dependency]);
  try {
    return child.inspect(child.register(probe.lifestyle('scoped')).components()[0]!);
  } finally {
    void child.dispose();
  }
}
