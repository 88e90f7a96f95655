import { invalid } from '../errors/bad-input';
import { recordOn, type ClassRecord } from './record';

export type PlacementKind = 'class' | 'parameter' | 'field' | 'method';

/** Where a decorator was put, whichever dialect called it. */
export interface Placement {
  readonly kind: PlacementKind;
  readonly record: ClassRecord;
  readonly name: string | symbol | undefined;
  readonly index?: number;
  /** The only way to a `#private` member. */
  readonly access?: { get(instance: unknown): unknown; set(instance: unknown, value: unknown): void };
}

/** Reads a decorator's arguments, and refuses a place where it would do nothing. */
export function placementOf(decorator: string, allowed: readonly PlacementKind[], args: unknown[]): Placement {
  const [target, second, third] = args;
  const placement =
    typeof second === 'object' && second !== null
      ? standard(target, second as DecoratorContext)
      : legacy(target, second as Placement['name'], third as number | PropertyDescriptor | undefined);
  if (placement && allowed.includes(placement.kind)) return placement;
  const places = allowed.map((kind) => (kind === 'parameter' ? 'constructor parameter' : kind)).join(' or a ');
  throw invalid(
    `${decorator} belongs on a ${places}${allowed.length > 1 || allowed[0] !== 'class' ? ' that is not static' : ''}.`,
  );
}

function standard(target: unknown, context: DecoratorContext): Placement | undefined {
  if (context.kind === 'class') {
    return { kind: 'class', record: recordOn(context.metadata ?? (target as object)), name: undefined };
  }
  if (context.static || context.kind === 'getter') return undefined;
  if (!context.metadata) {
    throw invalid('this compiler gives decorators no metadata.', 'Use TypeScript 5.2 or later, or legacy decorators.');
  }
  return {
    kind: context.kind === 'method' ? 'method' : 'field',
    record: recordOn(context.metadata),
    name: context.name,
    access: context.private ? (context.access as Placement['access']) : undefined,
  };
}

function legacy(target: unknown, name: Placement['name'], third?: number | PropertyDescriptor): Placement | undefined {
  if (typeof target === 'function') {
    if (name !== undefined) return undefined;
    const record = recordOn(target);
    return typeof third === 'number'
      ? { kind: 'parameter', record, name, index: third }
      : { kind: 'class', record, name };
  }
  if (!target || name === undefined || typeof third === 'number') return undefined;
  const member = third ?? Object.getOwnPropertyDescriptor(target, name);
  if (member?.get && !member.set) return undefined;
  return { kind: typeof member?.value === 'function' ? 'method' : 'field', record: recordOn(target.constructor), name };
}
