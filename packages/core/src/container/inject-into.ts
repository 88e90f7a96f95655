import { isObject } from '../decorators/disposer';
import { applyFields, lineageOf } from '../decorators/reflection';
import { unexpected } from '../errors/bad-input';
import { isClass, createToken } from '../keys/key';
import { missingParameter } from '../planning/arguments';
import { unbound } from '../planning/needs';
import { Model, NONE } from '../registration/model';
import { assignFields } from '../execution/activation';
import { complete } from '../execution/completion';
import { nest, openGraph, type Caller } from '../execution/construction';
import { errorOf, Failure } from '../execution/failure';
import { completeGraph, run } from '../execution/graph';
import { gather } from '../execution/interpreter';
import type { ScopeState } from '../execution/scopes';

/** Fills the `@Inject` fields of an object that the container did not build, and does not own. */
export function injectInto<T extends object>(object: T, scope: ScopeState & Caller): T {
  if (!isObject(object)) throw unexpected('The argument of injectInto()', object, 'an object');
  const type: unknown = Object.getPrototypeOf(object)?.constructor;
  const model = new Model({
    services: [createToken(isClass(type) && type.name ? type.name : 'Object')],
    name: undefined,
    precedence: 'normal',
    source: { kind: 'factory', create: () => object, async: false },
    deps: NONE,
    lifestyle: 'transient',
    options: [(draft) => applyFields(draft, lineageOf(type))],
  });
  const node = scope.container.planner.planAlone(model).root;
  const graph = openGraph(scope, node.binding, false);
  try {
    const fault = node.fault ?? missingParameter(node, NONE) ?? unbound(node);
    if (fault) throw new Failure(fault);
    return run(graph, () => {
      const construction = nest(node, graph);
      run(construction, () => {
        assignFields(node, object, gather(node.edges, construction));
        complete(construction);
      });
      return completeGraph(graph, scope, object);
    }) as T;
  } catch (thrown) {
    throw errorOf(thrown, scope);
  }
}
