import type { Finding } from '../errors/barbican-error';
import type { Annotation, ComponentInfo, Json } from './component';

/**
 * Makes a key under which a facility stores a value on a component. Each call makes a new key. `describe` shows the
 * value in `container.describe()`, and `check` may report an error in `verify()`.
 *
 * @example
 * ```ts
 * const Team = annotation<string>('team', (team) => team);
 * container.register(Component.for(Invoices).with((model) => model.annotate(Team, 'billing')));
 * ```
 */
export function annotation<A>(
  name: string,
  describe?: (value: A) => Json,
  check?: (value: A, component: ComponentInfo) => Finding | undefined,
): Annotation<A> {
  return { name, describe, check };
}
