import { annotation, type ComponentInfo, type ComponentModel, type Dependency, type Wrapper } from '@barbican/core';
import { outermostFirst, type Advice } from './advice';
import { Chains, dependencyLists } from './chains';
import { invalid } from './options';
import { inheritedMethods } from './proxy/members';
import { checkTarget, proxyFor } from './proxy/wrap';

/** A component's advice, in the order it was added. */
const Interceptors = /* @__PURE__ */ annotation<readonly Advice[]>('interceptors', (advice) =>
  outermostFirst(advice).flatMap(
    ({ behaviour: { name }, methods }) => methods?.map((method) => `${name} (${String(method)})`) ?? name,
  ),
);

/** Adds advice to a component. However much there is, it all goes into one wrapper, and so into one proxy. */
export function addAdvice(model: ComponentModel, added: Advice): void {
  checkAgainstModel(model, added);
  const advice = [...(model.annotation(Interceptors) ?? []), added];
  model.annotate(Interceptors, advice);

  const wrapper = new ProxyWrapper(advice);
  const wrappers = model.wrappers.map((each) => (each instanceof ProxyWrapper ? wrapper : each));
  model.wrappers = wrappers.includes(wrapper) ? wrappers : [...wrappers, wrapper];
}

/** Finds now the faults that need no construction to be seen. */
function checkAgainstModel(model: ComponentInfo, advice: Advice): void {
  if (model.source.kind === 'alias') {
    throw invalid(
      `${advice.behaviour.name} cannot intercept ${model.label}, which is an alias.`,
      'Put it on the component that the alias stands for.',
    );
  }
  const chains = new Chains([advice], model.label, model.lifecycleMethods);
  if (model.source.kind === 'instance') checkTarget(model.source.value, chains, model.fields);
  if (model.implementation === undefined || advice.behaviour.refuse === undefined) return;

  for (const [key, method] of inheritedMethods(model.implementation.prototype)) {
    const refusal = chains.route(key).outside.length > 0 && chains.refusal(advice, key, method);
    if (refusal) throw refusal;
  }
}

class ProxyWrapper implements Wrapper {
  readonly role = 'interceptor';
  readonly dependencies: readonly Dependency[];
  readonly #advice: readonly Advice[];
  /** By component, because the closed forms of an open generic share their wrappers. */
  readonly #chains = new WeakMap<ComponentInfo, Chains>();

  constructor(advice: readonly Advice[]) {
    this.#advice = advice;
    this.dependencies = dependencyLists(advice).flat();
  }

  wrap(instance: unknown, values: unknown[], component: ComponentInfo): unknown {
    let chains = this.#chains.get(component);
    // A later option, such as startable(), may have declared more lifecycle methods.
    if (chains?.lifecycleMethods !== component.lifecycleMethods) {
      chains = new Chains(this.#advice, component.label, component.lifecycleMethods);
      this.#chains.set(component, chains);
    }
    checkTarget(instance, chains, component.fields);
    return proxyFor(instance, chains, values);
  }
}
