import { checkSettings, unexpected } from '../errors/bad-input';
import { BarbicanError, lines } from '../errors/barbican-error';
import type { Caller } from '../execution/construction';
import { checkArgs, EntryPoint } from '../execution/entry-point';
import { optional, parameter, subjectOf, unforward, type Arguments, type Dependency } from '../keys/dependency';
import { checkKey, isClass, isKey, nameOf, type Class, type Key } from '../keys/key';
import type { Planner } from '../planning/planner';
import { Model, NONE } from '../registration/model';
import { recipeOf } from '../registration/registration';

/** What `create` gives to the class that it builds. `V` holds the types of the provided values. */
export interface CreateOptions<V extends readonly unknown[] = readonly unknown[]> {
  /** Values for its `parameter()` dependencies, by name. */
  readonly args?: Arguments;
  /** Values for keys that the class itself depends on. Its dependencies do not see them, and they are never disposed. */
  readonly provide?: { readonly [I in keyof V]: readonly [Key<V[I]>, NoInfer<V[I]>] };
}

/** The plan of a class that is given values for `keys`. They reach it as arguments, so one plan serves every call. */
interface Creation {
  readonly keys: readonly Key[];
  readonly provided: readonly Provided[];
  readonly entryPoint: EntryPoint;
}

/** The parameter that stands in for one dependency on a provided key. */
interface Provided {
  readonly name: string;
  /** The key's position in the list. */
  readonly index: number;
  readonly isLazy: boolean;
}

/** The plans that a container has made for `create` since it last changed. */
export type Creations = WeakMap<Class, Creation[]>;

const isPair = (given: unknown): boolean => Array.isArray(given) && given.length === 2;

/** Builds a class as a transient, without registering it. */
export function create(type: Class, options: CreateOptions, caller: Caller, cache: { creations?: Creations }): unknown {
  if (!isClass(type)) throw unexpected('The argument of create()', type, 'a class');
  checkSettings(options, 'create()', ['args', 'provide']);
  const { args, provide = NONE } = options;
  checkArgs(args);
  if (!Array.isArray(provide) || !provide.every(isPair))
    throw unexpected('The provide of create()', provide, 'a list of [key, value] pairs');

  let creation = cache.creations
    ?.get(type)
    ?.find(({ keys }) => keys.length === provide.length && keys.every((key, index) => key === provide[index][0]));
  if (!creation) {
    const keys = provide.map(([key]): Key => key);
    creation = plan(type, keys, caller.scope.container.planner);
    const creations = (cache.creations ??= new WeakMap());
    if (!creation.entryPoint.plan.fault) creations.set(type, [...(creations.get(type) ?? NONE), creation]);
  }
  if (provide.length === 0) return creation.entryPoint.resolve(caller, args);

  const values: Record<string, unknown> = { ...args };
  for (const { name, index, isLazy } of creation.provided) {
    const value: unknown = provide[index][1];
    values[name] = isLazy ? () => value : value;
  }
  return creation.entryPoint.resolve(caller, values);
}

function plan(type: Class, keys: readonly Key[], planner: Planner): Creation {
  // A class that is registered under its own key is built as that registration says.
  const registered = planner.registry.candidates(type).find(({ recipe: { source } }) => isOf(source, type));
  const model = planner.registry.contributed(new Model(registered?.recipe ?? recipeOf(type)));
  model.implementWith(type);
  model.lifestyle = 'transient';
  const provided = provideFor(model, keys);
  return { keys, provided, entryPoint: new EntryPoint(planner.planAlone(model)) };
}

const isOf = (source: Model['source'], type: Class): boolean => source.kind === 'class' && source.type === type;

/** Turns the dependencies of `model` on `keys` into parameters. */
function provideFor(model: Model, keys: readonly Key[]): Provided[] {
  const provided: Provided[] = [];
  const standIn = (dependency: Dependency): Dependency => {
    const index = keys.indexOf(subjectOf(dependency) as Key);
    if (index < 0) return dependency;
    const kinds = kindsOf(dependency);
    const name = `provide[${index}] #${provided.length}`;
    provided.push({ name, index, isLazy: kinds.includes('lazy') });
    return kinds[0] === 'optional' ? optional(parameter(name)) : parameter(name);
  };
  model.dependencies = model.dependencies.map(standIn);
  model.fields = model.fields.map((field) => ({ ...field, dependency: standIn(field.dependency) }));

  keys.forEach((key, index) => {
    checkKey(key, 'A key in the provide of create()');
    if (provided.some((one) => one.index === index)) return;
    const what = keys.indexOf(key) < index ? 'twice' : `to ${model.label}, which does not depend on it directly`;
    const remedy = 'Remove it from the list. To give it to a whole graph, register it in a child container.';
    throw new BarbicanError('INVALID_PARAMETER', lines(`create() provides ${nameOf(key)} ${what}.`, remedy));
  });
  return provided;
}

/** The `optional` and `lazy` around a key, outermost first. */
function kindsOf(dependency: Dependency): string[] {
  const outer = unforward(dependency);
  return !isKey(outer) && 'dependency' in outer ? [outer.kind, ...kindsOf(outer.dependency)] : [];
}
