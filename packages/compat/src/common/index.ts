export { Binding, type Constraint, type Instance, type Lifetime, type Provider } from './binding';
export { Bindings } from './bindings';
export { blueprintOf, isOptional } from './components';
export { keyOf, unsupported } from './keys';
export { dependencyFor, NAME, requestsIn, requestsOf, type Request, type Tag } from './requests';
export { currentResolution, type Resolution } from './resolution';
export type { Rules } from './rules';
export { andThen, inTurn, isThenable } from './waiting';
