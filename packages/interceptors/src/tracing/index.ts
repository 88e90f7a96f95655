import { isDependency, type ComponentOption, type Dependency, type OptionDecorator } from '@barbican/core';
import { SpanStatusCode, type Attributes, type Span, type SpanKind, type Tracer } from '@opentelemetry/api';
import { aspectDecorator, aspectOption, type Aspect } from '../aspect';
import type { InterceptOptions, Invocation } from '../interceptor';
import { checkParentheses, filterRules, invalid, readOptions, typeName, type Rule } from '../options';
import { observe } from '../outcome';
import { checkApiVersion, globalTracer } from './provider';

/** The options of `@Traced` and `traced`. */
export interface TraceOptions<T = unknown> extends InterceptOptions<T> {
  /** A tracer, or the dependency that gives one. Default: one from the global provider. */
  readonly tracer?: Tracer | Dependency<Tracer>;
  /** The spans' name. Default: `Component.method`. */
  readonly name?: string;
  /** The kind of each span. Default: `SpanKind.INTERNAL`. */
  readonly kind?: SpanKind;
  /** Added to every span. */
  readonly attributes?: Attributes;
}

const rules: Record<keyof TraceOptions, Rule> = {
  tracer: [
    (tracer) => isDependency(tracer) || isTracer(tracer),
    'the result of getTracer(), or a key that provides it',
  ],
  name: [(name) => typeof name === 'string', 'a string'],
  kind: [(kind) => typeof kind === 'number', 'a SpanKind'],
  attributes: [(attributes) => typeof attributes === 'object', 'an object'],
  ...filterRules,
};

/**
 * Runs each call of a class's methods, or of one method, in an OpenTelemetry span.
 *
 * @example
 * ```ts
 * class Checkout {
 *   @Traced({ attributes: { provider: 'card' } })
 *   async pay() {}
 * }
 * ```
 */
export function Traced(options: TraceOptions = {}): OptionDecorator {
  checkParentheses('@Traced', options, arguments.length);
  return aspectDecorator(tracing(options), options);
}

/**
 * A registration option that runs each call of a component's methods in a span, as `@Traced` does.
 *
 * @example
 * ```ts
 * container.register(Component.for(Checkout).with(traced()));
 * ```
 */
export function traced<T = unknown>(options: TraceOptions<NoInfer<T>> = {}): ComponentOption<T> {
  return aspectOption(tracing(options), options);
}

function tracing(options: Omit<TraceOptions, 'methods'>): Aspect {
  const { tracer, name, kind, attributes } = readOptions(options, rules, 'Traced');
  checkApiVersion();

  const inSpan = (chosen: Tracer | undefined, invocation: Invocation): unknown => {
    const call = `${invocation.component}.${String(invocation.method)}`;
    return (chosen ?? globalTracer()).startActiveSpan(
      name ?? call,
      { kind, attributes: { 'code.function.name': call, ...attributes } },
      (span) => observe(invocation, (failed, value) => end(span, failed, value)),
    );
  };
  return {
    name: 'Traced',
    dependencies: isDependency(tracer) ? [tracer] : [],
    create(...resolved) {
      const chosen = resolved.length > 0 ? checkTracer(resolved[0]) : (tracer as Tracer | undefined);
      return { intercept: (invocation) => inSpan(chosen, invocation) };
    },
  };
}

function isTracer(given: unknown): given is Tracer {
  return typeof (given as Tracer | undefined)?.startActiveSpan === 'function';
}

function checkTracer(tracer: unknown): Tracer {
  if (isTracer(tracer)) return tracer;
  throw invalid(
    `the tracer of Traced is ${typeName(tracer)} with no startActiveSpan method.`,
    'Give the result of getTracer(), or a key that provides it.',
  );
}

function end(span: Span, failed: boolean, value: unknown): void {
  try {
    if (!failed) return;
    span.setStatus({ code: SpanStatusCode.ERROR });
    // Anything can be thrown, and reading it can throw again. The span is marked and ended all the same.
    const error = typeof (value as Error | undefined)?.message === 'string' ? (value as Error) : String(value);
    span.setStatus({ code: SpanStatusCode.ERROR, message: typeof error === 'string' ? error : error.message });
    span.recordException(error);
  } finally {
    span.end();
  }
}
