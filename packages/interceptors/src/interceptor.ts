import type { ComponentInfo, MethodName } from '@barbican/core';

/**
 * Code that runs around the methods of a service.
 *
 * @example
 * ```ts
 * const announce: Interceptor = {
 *   intercept(invocation) {
 *     console.log(`calling ${String(invocation.method)}`);
 *     return invocation.proceed();
 *   },
 * };
 * ```
 */
export interface Interceptor {
  /** What it returns or throws is what the caller gets. */
  intercept(invocation: Invocation): unknown;
}

/** One call, as one interceptor sees it. */
export interface Invocation {
  /** The instance, without its proxy. */
  readonly target: object;
  /** The method's name or symbol. It is `'call'` if the service is itself a function. */
  readonly method: string | symbol;
  /** Change or replace them before `proceed()`. Interceptors further out keep their own. */
  args: unknown[];
  /** What messages call the component: its class, or else its first service. */
  readonly component: string;
  /** The registered component, with its services, name and annotations. `createProxy` has none. */
  readonly info?: ComponentInfo | undefined;
  /**
   * Runs the remaining interceptors and the method with the current `args`, and returns the result. You may skip it,
   * call it more than once, or call it after an `await`.
   */
  proceed(): unknown;
}

/** Which calls are intercepted. */
export interface InterceptOptions<T = unknown> {
  /** Intercepts only these methods, or those whose name passes this test. Default: all of them. */
  readonly methods?: readonly MethodName<T>[] | ((name: string) => boolean);
  /** Also intercepts the calls that the instance makes on itself, as `this.method()`. Default: `false`. */
  readonly selfCalls?: boolean;
}
