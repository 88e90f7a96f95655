import { types } from 'node:util';
import { BarbicanError, Component, Container, isKey, token, type Class } from '@barbican/core';
import type { ModulesContainer } from '@nestjs/core';

/** What a class's Barbican decorators ask of the container that builds it. */
interface Requests {
  readonly names: readonly string[];
  /** Whether an instance from a container would be a proxy. */
  readonly isIntercepted: boolean;
}

const requests = new WeakMap<Class, Requests>();

/** Throws if Nest builds a class whose Barbican decorators, such as `@Transactional`, would therefore do nothing. */
export function refuseIdleDecorators(nest: ModulesContainer): void {
  const found = new Set<Class>();
  for (const { providers, controllers, injectables, middlewares } of nest.values()) {
    for (const list of [providers, controllers, injectables, middlewares]) {
      for (const { metatype, inject, instance } of list.values()) {
        const type = inject ? unwrappedClassOf(instance) : metatype;
        if (!isClass(type)) continue;
        const { names, isIntercepted } = requestsOf(type);
        // A factory may have got its result from a container. Only a missing proxy shows that it did not.
        if (inject ? isIntercepted : names.length > 0) found.add(type);
      }
    }
  }
  if (found.size === 0) return;
  const lines = [...found].map((type) => `${type.name}: ${requestsOf(type).names.join(', ')}`);
  throw new BarbicanError(
    'UNSUPPORTED_OPERATION',
    [
      'Nest builds these classes itself, so their Barbican decorators would do nothing.',
      ...lines,
      "Register each provider in the container, and move it from Nest's providers to the exports of BarbicanModule.forRoot().",
      'In a controller, guard or middleware, move the decorated methods to such a provider.',
    ].join('\n  '),
    { path: [[...found][0]!.name] },
  );
}

const isClass = (given: unknown): given is Class => typeof given === 'function' && isKey(given);

function unwrappedClassOf(instance: unknown): unknown {
  if (typeof instance !== 'object' || instance === null || types.isProxy(instance)) return undefined;
  return Object.getPrototypeOf(instance)?.constructor;
}

function requestsOf(type: Class): Requests {
  let known = requests.get(type);
  if (!known) requests.set(type, (known = read(type)));
  return known;
}

/** A decorator shows in what it does to the class's component, so this registers the class in a container of its own. */
function read(type: Class): Requests {
  const container = new Container().register(Component.for(token('Provider')).implementedBy(type));
  const { wrappers, lifecycleMethods, onCreate, onDestroy } = container.components()[0]!;
  const annotations = Object.entries(container.describe().components[0]!.annotations);
  const names = annotations.flatMap(([name, value]) =>
    Array.isArray(value) ? value.map((item) => (name === 'interceptors' ? String(item) : `${name} (${item})`)) : name,
  );
  if (lifecycleMethods.length > 0) names.push(`lifecycle hooks (${lifecycleMethods.map(String).join(', ')})`);
  if (names.length === 0 && wrappers.length + onCreate.length + onDestroy.length > 0) names.push('a custom decorator');
  return { names, isIntercepted: wrappers.some(({ role }) => role === 'interceptor') };
}
