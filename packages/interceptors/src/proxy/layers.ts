import type { Chains } from '../chains';
import type { Interceptor } from '../interceptor';
import type { Link } from './invocation';
import type { MethodKey, Procedure } from './members';

/** One component's chains, with the interceptors of one instance. A proxy has several only if it was wrapped again. */
export interface Layer {
  readonly chains: Chains;
  /** In step with `chains.advice`. */
  readonly interceptors: readonly (Interceptor | undefined)[];
  readonly inner: Layer | undefined;
}

/** The chain around one method, or `undefined` if it is empty. */
export function link(
  layer: Layer | undefined,
  key: MethodKey,
  calls: 'outside' | 'self',
  method: Procedure,
): Link | undefined {
  if (layer === undefined) return undefined;
  const { chains, interceptors, inner } = layer;
  const indexes = chains.route(key)[calls];
  let next = link(inner, key, calls, method);
  for (let position = indexes.length - 1; position >= 0; position--) {
    const index = indexes[position]!;
    const interceptor = interceptors[index];
    if (interceptor === undefined) continue;
    const refusal = chains.refusal(chains.advice[index]!, key, method);
    next = { interceptor: refusal ? throwing(refusal) : interceptor, chains, next };
  }
  return next;
}

export function isNamed(layer: Layer | undefined, key: MethodKey): boolean {
  return layer !== undefined && (layer.chains.named.includes(key) || isNamed(layer.inner, key));
}

/** Whether `behaviour` is already at work in these layers. */
export function carries(layer: Layer | undefined, behaviour: object): boolean {
  if (layer === undefined) return false;
  const { chains, interceptors, inner } = layer;
  return (
    chains.advice.some((each, index) => each.behaviour === behaviour && interceptors[index]) ||
    carries(inner, behaviour)
  );
}

/** Reading a member must not throw, so a refusal that could not be made at registration waits for the call. */
function throwing(error: Error): Interceptor {
  return {
    intercept() {
      throw error;
    },
  };
}
