import type { ComponentInfo, MethodName } from '@barbican/core';

/** Code that runs around the methods of a service. */
export interface Interceptor {
  /** What it returns or throws is what the caller gets. */
  intercept(invocation: Invocation): unknown;
}

/** One call, as one interceptor sees it. */
export interface Invocation {
  /** The instance, without its proxy. */
  readonly target: object;
  readonly method: string | symbol;
  /** Change or replace them before `proceed()`. Interceptors further out keep their own. */
  args: unknown[];
  /** What messages call the component: its class, or else its first service. */
  readonly component: string;
  /** The registered component, with its services, name and annotations. `createProxy` has none. */
  readonly info?: ComponentInfo | undefined;
  /** Runs the rest of the chain once, with the current `args`. Call it never, repeatedly or after an `await`. */
  proceed(): unknown;
}

/** Which calls are intercepted. */
export interface InterceptOptions<T = unknown> {
  /** Only these methods, or those whose name passes this test. Default: all of them. */
  readonly methods?: readonly MethodName<T>[] | ((name: string) => boolean);
  /** Also the calls that the instance makes on itself, as `this.method()`. Default: only calls from outside. */
  readonly selfCalls?: boolean;
}
