import {
  annotation,
  BarbicanError,
  type ComponentInfo,
  type ComponentModel,
  type Dependency,
  type Finding,
  type Wrapper,
} from '@barbican/core';
import { outermostFirst, type Advice } from './advice';
import { Chains, dependencyLists } from './chains';
import { invalid } from './options';
import { inheritedMethods, type MethodKey, type Procedure } from './proxy/members';
import { checkTarget, proxyFor } from './proxy/wrap';
import { shared } from './shared';

/** A component's advice, in the order it was added. */
const Interceptors = /* @__PURE__ */ annotation<readonly Advice[]>(
  'interceptors',
  (advice) =>
    outermostFirst(advice).flatMap(({ behaviour: { name }, methods, test }) =>
      test ? `${name} (some methods)` : (methods?.map((method) => `${name} (${String(method)})`) ?? name),
    ),
  (_advice, component) => olderCopyOn(component),
);

/**
 * Every copy of this package attaches advice with the code of the first that was loaded. Advice is plain data, so a
 * component still gets one wrapper and one proxy, and the rules of order and displacement hold across the copies.
 */
const first = /* @__PURE__ */ shared('attachment', () => ({ Interceptors, addToModel, wrapAlone, olderCopyOn }));

/** Adds advice to a component. However much there is, it all goes into one wrapper, and so into one proxy. */
export function addAdvice(model: ComponentModel, advice: Advice): void {
  first.addToModel(model, advice);
}

/** The proxy of an object that is no component. */
export function proxyWithAdvice(target: object, advice: readonly Advice[], label: string): unknown {
  return first.wrapAlone(target, advice, label);
}

/** The advice for calls from outside, outermost first, around each method that is known without construction. */
export function adviceAround(component: ComponentInfo): Map<MethodKey, readonly Advice[]> {
  const advice = component.annotation(first.Interceptors);
  if (advice === undefined) return new Map();
  const chains = new Chains(advice, component.label, component);
  const keys = [...declaredMethods(component).keys(), ...chains.named];
  return new Map(keys.map((key) => [key, chains.route(key).outside.map((index) => advice[index]!)]));
}

/** The components that a copy of this package intercepts which is too old to share its work with this one. */
export function olderCopiesAmong(components: readonly ComponentInfo[]): Finding[] {
  return components.flatMap((component) => first.olderCopyOn(component) ?? []);
}

/** Such a copy registers nothing, so only its wrapper gives it away. Its policies would repeat a commit made here. */
function olderCopyOn({ label, wrappers }: ComponentInfo): Finding | undefined {
  const isOlder = (wrapper: Wrapper) =>
    !(wrapper instanceof ProxyWrapper) && wrapper.role === 'interceptor' && wrapper.constructor.name === 'ProxyWrapper';
  if (!wrappers.some(isOlder)) return undefined;
  return {
    code: 'INVALID_REGISTRATION',
    path: [label],
    message:
      `${label} is intercepted by an older copy of @barbican/interceptors, which cannot work with this one.\n` +
      '  Keep one: `npm ls @barbican/interceptors barbican` lists them, and `npm dedupe` merges them.',
  };
}

/** Throws the first of the findings, for code that runs without `verify()`. */
export function refuseOlderCopies(components: readonly ComponentInfo[]): void {
  const [found] = olderCopiesAmong(components);
  if (found) throw new BarbicanError(found.code, found.message);
}

function addToModel(model: ComponentModel, added: Advice): void {
  checkAgainstModel(model, added);
  const advice = [...(model.annotation(Interceptors) ?? []), added];
  model.annotate(Interceptors, advice);

  const wrapper = new ProxyWrapper(advice);
  const wrappers = model.wrappers.map((each) => (each instanceof ProxyWrapper ? wrapper : each));
  model.wrappers = wrappers.includes(wrapper) ? wrappers : [...wrappers, wrapper];
}

function wrapAlone(target: object, advice: readonly Advice[], label: string): unknown {
  const chains = new Chains(advice, label);
  checkTarget(target, chains, []);
  return proxyFor(target, chains, []);
}

function declaredMethods({ implementation }: ComponentInfo): Map<MethodKey, Procedure> {
  return implementation === undefined ? new Map() : inheritedMethods(implementation.prototype);
}

/** Finds now the faults that need no construction to be seen. */
function checkAgainstModel(model: ComponentInfo, advice: Advice): void {
  if (model.source.kind === 'alias') {
    throw invalid(
      `${advice.behaviour.name} cannot intercept ${model.label}, which is an alias.`,
      'Put it on the component that the alias stands for.',
    );
  }
  const chains = new Chains([advice], model.label, model);
  if (model.source.kind === 'instance') checkTarget(model.source.value, chains, model.fields);
  if (advice.behaviour.refuse === undefined && advice.test === undefined) return;

  for (const [key, method] of declaredMethods(model)) {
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
  #latest: Chains | undefined;

  constructor(advice: readonly Advice[]) {
    this.#advice = advice;
    this.dependencies = dependencyLists(advice).flat();
  }

  wrap(instance: unknown, values: unknown[], component: ComponentInfo): unknown {
    let chains = this.#latest?.info === component ? this.#latest : this.#chains.get(component);
    // A later option, such as startable(), may have declared more lifecycle methods.
    if (chains?.lifecycleMethods !== component.lifecycleMethods) {
      refuseOlderCopies([component]);
      chains = new Chains(this.#advice, component.label, component);
      this.#chains.set(component, chains);
    }
    this.#latest = chains;
    checkTarget(instance, chains, component.fields);
    return proxyFor(instance, chains, values);
  }
}
