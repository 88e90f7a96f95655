import {
  annotation,
  Component,
  defineDependency,
  generic,
  isKey,
  optional,
  token,
  typeArgument,
  type ComponentInfo,
  type Container,
  type Dependency,
  type Token,
} from '@barbican/core';
import { Logger } from './logging';
import { invalid } from './options';
import { shared } from './shared';

/** A convention may make a child logger a consumer of `Logger` too. Giving it a child in turn would never end. */
const IsChildLogger = /* @__PURE__ */ shared('IsChildLogger', () => annotation<true>('childLogger'));

/**
 * An installer that gives each consumer of `Logger`, including `@Logged`, the result of `logger.child({ component })`.
 * If the logger has no `child` method, the field is added to each call instead.
 *
 * @example
 * ```ts
 * container.install(loggerPerComponent());
 * ```
 */
export function loggerPerComponent(): (container: Container) => void {
  if (arguments.length > 0) {
    throw invalid('loggerPerComponent takes no arguments.', 'Write container.install(loggerPerComponent()).');
  }
  return (container) => {
    const ChildLogger = generic<(component: string) => Token<Logger>>('ChildLogger');
    /** Stands for `Logger` itself, since a resolver's answer is not offered to the resolvers again. */
    const ParentLogger = token<Logger>('Logger');
    const childOf = childCache();

    container.register(
      Component.for(ChildLogger)
        .usingFactory(
          (parent, component) => childOf(parent!, component),
          [optional(ParentLogger), typeArgument<string>(0)],
        )
        .lifestyle('transient')
        .externallyOwned()
        .with((model) => model.annotate(IsChildLogger, true)),
    );

    /** A component of this container cannot see the `Logger` of a child container, so the consumer has to fetch it. */
    const fetchedBy = (consumer: ComponentInfo): Dependency => {
      const wanted = hasOptionalLogger(consumer) ? optional(ParentLogger) : ParentLogger;
      return defineDependency({
        name: 'Logger',
        targets: [{ dependency: ParentLogger, cycles: true }],
        create(resolver) {
          const parent = resolver.resolve(wanted);
          return parent && childOf(parent, consumer.label);
        },
      });
    };

    container.addResolver((dependency, consumer) => {
      if (dependency === ParentLogger) return Logger;
      if (dependency !== Logger || consumer === undefined) return undefined;
      // A decorator of Logger is part of the logger that the children are made from.
      if (consumer.services.includes(Logger) || consumer.annotation(IsChildLogger)) return undefined;
      if (!isRegisteredIn(container, consumer)) return fetchedBy(consumer);
      return container.has(Logger) ? ChildLogger(consumer.label) : undefined;
    });
  };
}

function isRegisteredIn(container: Container, component: ComponentInfo): boolean {
  const registered = component.closes ?? component;
  return registered.services.some((service) => container.components(service).includes(registered));
}

function hasOptionalLogger({ dependencies, fields }: ComponentInfo): boolean {
  return [...dependencies, ...fields.map(({ dependency }) => dependency)].some(
    (each) => !isKey(each) && each.kind === 'optional' && each.dependency === Logger,
  );
}

/** Makes one child for each logger and component, however many instances the component has. */
function childCache(): (parent: Logger, component: string) => Logger {
  const caches = new WeakMap<Logger, Map<string, Logger>>();
  return (parent, component) => {
    let children = caches.get(parent);
    if (children === undefined) caches.set(parent, (children = new Map()));
    let child = children.get(component);
    if (child === undefined) children.set(component, (child = createChild(parent, component)));
    return child;
  };
}

function createChild(parent: Logger & { child?(bindings: object): Logger | undefined }, component: string): Logger {
  const at =
    (level: keyof Logger) =>
    (first: unknown, ...rest: [message?: string]) => {
      // Like pino, it takes an error or a bare message in the place of the fields.
      if (typeof first === 'string') return parent[level]({ component }, first, ...(rest as []));
      return parent[level]({ component, ...(first instanceof Error ? { err: first } : (first as object)) }, ...rest);
    };
  // The mock of a logger has a `child` that gives nothing.
  return (
    parent.child?.({ component }) ?? { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') }
  );
}
