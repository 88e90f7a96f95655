import type { Finding } from '../errors/barbican-error';
import type { Annotation, ComponentInfo, Json } from './component';

/** Makes an annotation key. Identity counts, not the name. */
export function annotation<A>(
  name: string,
  describe?: (value: A) => Json,
  check?: (value: A, component: ComponentInfo) => Finding | undefined,
): Annotation<A> {
  return { name, describe, check };
}
