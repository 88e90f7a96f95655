import { BarbicanError, token, type Annotation, type Container, type Key } from '@barbican/core';
import type { ModulesContainer } from '@nestjs/core';
import { refuseIdleDecorators } from './idle-decorators';
import { lifestyleOf } from './lifestyles';

/** `@barbican/facilities` notes its `start` function on each component that relies on it. */
const Start: Annotation<(container: Container) => Promise<unknown>> = /* @__PURE__ */ token.for('barbican.start');

/** A container's life in one Nest application. Nest closes nothing after a failed boot, so a failure disposes it here. */
export class Application {
  readonly #container: Container;
  readonly #nest: ModulesContainer;
  readonly #users = new Set<object>();
  #started: Promise<void> | undefined;
  #failed: Promise<never> | undefined;
  #isRunning = false;

  constructor(container: Container, nest: ModulesContainer) {
    this.#container = container;
    this.#nest = nest;
  }

  /** Checks all that can be checked before anything is built. */
  async open(exported: readonly Key[]): Promise<this> {
    try {
      refuseDisposed(this.#container);
      this.#container.verify();
      for (const key of exported) refuseScoped(key, this.#container);
      refuseIdleDecorators(this.#nest);
      return this;
    } catch (error) {
      return this.#fail(error);
    }
  }

  async resolve(key: Key): Promise<unknown> {
    try {
      return await this.#container.resolveAsync(key);
    } catch (error) {
      // In a running application, this fails only the request or the lazy module that asked for a transient.
      if (this.#isRunning) throw error;
      return this.#fail(error);
    }
  }

  start(): Promise<void> {
    return (this.#started ??= this.#start().catch((error: unknown) => this.#fail(error)));
  }

  /** Returns a function to call at shutdown. The container is disposed once all such functions have been called. */
  enter(): () => Promise<void> {
    const leave = async (): Promise<void> => {
      this.#users.delete(leave);
      if (this.#users.size === 0) await this.#container.dispose();
    };
    this.#users.add(leave);
    return leave;
  }

  async #start(): Promise<void> {
    // Only now has Nest added its middleware, and called its factories.
    refuseIdleDecorators(this.#nest);
    const container = this.#container;
    const start = container
      .components()
      .find((component) => component.annotation(Start))
      ?.annotation(Start);
    await (start ? start(container) : container.warmUp());
    this.#isRunning = true;
  }

  /** Exports are resolved concurrently. They all report the first failure, and not the disposal that follows from it. */
  #fail(error: unknown): Promise<never> {
    return (this.#failed ??= this.#container.dispose().then(
      () => Promise.reject(error),
      (disposal: unknown) => {
        const message = `${String(error)}\n  Disposing the container then failed too: ${String(disposal)}`;
        throw new BarbicanError('START_FAILED', message, { cause: error, errors: [error, disposal] });
      },
    ));
  }
}

function refuseDisposed(container: Container): void {
  try {
    container.register();
  } catch (cause) {
    throw new BarbicanError(
      'DISPOSED',
      'the container of BarbicanModule has been disposed, as it is when an application closes.\n' +
        '  Create a new container, and call forRoot() again, for each application or test.',
      { cause },
    );
  }
}

function refuseScoped(key: Key, container: Container): void {
  if (!lifestyleOf(key, container).isScoped) return;
  throw new BarbicanError(
    'UNSUPPORTED_OPERATION',
    `BarbicanModule cannot export ${key.name}, which is scoped: Nest never says when a request's providers may be disposed.\n` +
      `  Export a singleton that depends on jobOf(${key.name}, 'method') or ambient(${key.name}) instead.`,
    { path: [key.name] },
  );
}
