import { isObject } from '../decorators/disposer';
import { applyFields, lineageOf } from '../decorators/reflection';
import { unexpected } from '../errors/bad-input';
import { isClass, createToken } from '../keys/key';
import { openGraph, type Lifetime } from '../ownership/frame';
import { missingParameter } from '../planning/arguments';
import { unbound } from '../planning/needs';
import { Model, NONE } from '../registration/model';
import { assignFields, settle, settleGraph } from './activation';
import { errorOf, Failure } from './failure';
import { gather, open, run } from './interpreter';

/** Fills the `@Inject` fields of an object that the container did not build, and does not own. */
export function injectInto<T extends object>(object: T, lifetime: Lifetime): T {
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
  const node = lifetime.container.planner.planAlone(model);
  const graph = openGraph(lifetime, node.unit);
  try {
    const fault = node.fault ?? missingParameter(node, NONE) ?? unbound(node);
    if (fault) throw new Failure(fault);
    return run(graph, () => {
      const frame = open(node, graph);
      run(frame, () => {
        assignFields(node, object, gather(node.edges, frame) as unknown[]);
        settle(frame, node.owns);
      });
      return settleGraph(graph, object);
    }) as T;
  } catch (thrown) {
    throw errorOf(thrown, lifetime);
  }
}
