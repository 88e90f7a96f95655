export { createProxy, Intercept, interceptedBy, interceptWhere, type InterceptorSource } from './intercept';
export type { InterceptOptions, Interceptor, Invocation } from './interceptor';
export { loggerPerComponent } from './logger-per-component';
export { Logged, logged, Logger, type LogOptions } from './logging';
