import Module from 'node:module';
import { basename } from 'node:path';
import type * as Core from '@barbican/core';
import type {
  Annotation,
  ComponentInfo,
  ComponentModel,
  ComponentOption,
  Container,
  Description,
} from '@barbican/core';
import { callersOf } from './engine';
import { isBarbican } from './sources';

type Calls = readonly NodeJS.CallSite[];

/** A component, and the calls that registered it. */
export interface Tracked {
  readonly component: ComponentInfo;
  readonly calls: Calls;
}

const ANNOTATION = 'barbican.tracked';

/**
 * Notes where each component is registered. It wraps core's public functions as the application loads them, in the
 * command's own process, so core has no code for this and any other process pays nothing.
 */
export class Tracker {
  /** The container that the application last verified itself. If that threw, there is no other way to reach it. */
  lastVerified: Container | undefined;
  readonly #calls = new WeakMap<ComponentInfo, Calls>();
  readonly #watched = new WeakSet<object>();
  /** It has no `describe` except while the command looks, so the application's own `describe()` does not show it. */
  readonly #annotation: { -readonly [K in keyof Annotation<ComponentInfo>]: Annotation<ComponentInfo>[K] } = {
    name: ANNOTATION,
  };
  /** The calls that led to the `register()` or `replace()` that is running. */
  #registering: Calls = [];

  /** Node loads core as CommonJS, however it is imported. */
  start(): void {
    const prototype = Module.prototype as unknown as { load(this: Module, file: string): void };
    const { load } = prototype;
    const wrap = (exports: Partial<typeof Core>): void =>
      void (exports.Container && this.#wrap(exports as typeof Core));
    prototype.load = function (file) {
      load.call(this, file);
      if (basename(file) === 'index.cjs' && isBarbican(file)) wrap(this.exports);
    };
    // For @barbican/compat, which registers a binding only when its container is next used.
    const locate = (): ComponentOption => this.#noting(callersOf(locate));
    Object.defineProperty(globalThis, Symbol.for('barbican.locate'), { value: locate });
  }

  /** What `container.describe()` gives, and the component behind each of its ids. */
  describe(container: Container): { description: Description; tracked: (Tracked | undefined)[] } {
    try {
      // A bundle has its own copy of core, which was never wrapped. Its classes can still be found.
      this.#watch(container);
    } catch {
      // It has resolved a singleton, which can no longer be annotated.
    }
    const seen: ComponentInfo[] = [];
    this.#annotation.describe = (component) => seen.push(component) - 1;
    const description = container.describe();
    delete this.#annotation.describe;

    const tracked = description.components.map(({ annotations }) => {
      const component = seen[annotations[ANNOTATION] as number];
      Reflect.deleteProperty(annotations, ANNOTATION);
      return component && { component, calls: this.#calls.get(component.closes ?? component) ?? [] };
    });
    return { description, tracked };
  }

  #wrap({ Component, Container }: typeof Core): void {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the wrappers are methods, with a `this` of their own
    const tracker = this;
    const begin = Component.for;
    Component.for = function located(...keys: Parameters<typeof begin>) {
      return begin(...keys).with(tracker.#noting(callersOf(located)));
    } as typeof begin;

    const methods = Container.prototype as unknown as Record<string, (this: Container, ...args: unknown[]) => unknown>;
    for (const name of ['register', 'replace']) {
      const original = methods[name]!;
      methods[name] = function located(...args) {
        tracker.#watch(this);
        const outer = tracker.#registering;
        tracker.#registering = callersOf(located);
        try {
          return original.apply(this, args);
        } finally {
          tracker.#registering = outer;
        }
      };
    }
    const { install, verify } = Container.prototype;
    // Before any installer runs, since one that fails takes back the contributors that came in its time.
    Container.prototype.install = function (...installers) {
      tracker.#watch(this);
      return install.apply(this, installers);
    };
    Container.prototype.verify = function () {
      verify.call((tracker.lastVerified = this));
    };
  }

  #noting(calls: Calls): ComponentOption {
    return (model) => void this.#calls.set(model, calls);
  }

  #watch(container: Container): void {
    if (this.#watched.has(container)) return;
    container.contribute((model: ComponentModel) => {
      if (!this.#calls.has(model)) this.#calls.set(model, this.#registering);
      model.annotate(this.#annotation, model);
    });
    this.#watched.add(container);
  }
}
