import { dependencyName, type Dependency } from '../keys/dependency';
import { familyOf, nameOf } from '../keys/key';
import type { Reference } from '../planning/plan';
import type { Planner } from '../planning/planner';
import type { Model } from '../registration/model';
import { keysOf, parametersOf } from './declared';
import { survey } from './diagnose';
import { explain, siteName } from './messages';
import { Suspects } from './remedies';
import type { ComponentDescription, Description, Inspection } from './reports';

export function describe(planner: Planner): Description {
  const { registry } = planner;
  const { nodes, errors, culprits, warnings } = survey(planner);
  const ids = new Map(nodes.map(({ binding }, id) => [binding.model, id]));
  const idsOf = (models: readonly Model[]): number[] => models.flatMap((model) => ids.get(model) ?? []);
  const errorsOf = groupBy(culprits.keys(), (index) => culprits[index]);

  const components = nodes.map((node, id): ComponentDescription => {
    const { model } = node.binding;
    const bySite = groupBy(node.references, ({ site }) => site);
    const dependencies = node.dependencies.map((dependency, site) => {
      const references: Reference[] = bySite.get(site) ?? [];
      return {
        site: siteName(node, site),
        dependency: dependencyName(dependency),
        targets: [...new Set(idsOf(references.map(({ target }) => target.binding.model)))],
        deferred: node.edges[site]!.kind === 'deferred',
      };
    });
    const shown = [...model.annotations].filter(([key]) => key.describe);
    return {
      id,
      label: model.label,
      name: model.name ?? null,
      services: model.services.map(nameOf),
      source: node.source.kind,
      lifestyle: node.lifestyle.name,
      precedence: model.precedence,
      inherited: node.binding.registry !== registry,
      closes: (model.closes && ids.get(model.closes)) ?? null,
      dependencies: dependencies.filter((_, site) => !(node.edges[site] as { shut?: boolean }).shut),
      annotations: Object.fromEntries(shown.map(([key, value]) => [key.name, key.describe!(value)])),
      errors: errorsOf.get(node) ?? [],
    };
  });

  const services = [...new Set(nodes.flatMap(({ binding }) => binding.model.services))].map((key) => {
    const candidates = registry.candidates(key);
    const family = familyOf(key);
    return {
      name: nameOf(key),
      components: idsOf(candidates),
      decorators: idsOf(candidates.filter((model, index) => model.decorates(key, index < candidates.length - 1))),
      open: family ? idsOf(registry.candidates(family)) : [],
      selector: registry.extensions.selectorsOf(key).length > 0,
    };
  });
  return { version: 1, components, services, errors, warnings };
}

export function inspect(planner: Planner, dependency: Dependency): Inspection {
  const { root: node, fault } = planner.plan(dependency);
  const error = fault && explain(fault, new Suspects(planner.registry));
  if (node.kind !== 'component') return { dependencies: [], keys: [], parameters: [], error };
  const dependencies = node.references.map(({ target, site, route }) => ({
    component: target.binding.model,
    deferred: route.deferred,
    field: node.isField(site),
  }));
  return { dependencies, keys: keysOf(node), parameters: parametersOf(node), error };
}

function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  }
  return groups;
}
