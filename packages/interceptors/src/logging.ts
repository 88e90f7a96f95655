import type { ComponentOption, OptionDecorator } from '@barbican/core';
import { aspectDecorator, aspectOption, type Aspect } from './aspect';
import type { InterceptOptions, Invocation } from './interceptor';
import { aFlag, checkParentheses, filterRules, oneOf, readOptions } from './options';
import { isPromise, observe } from './outcome';
import { sharedToken } from './shared';

/** A logger with pino's call shape: fields first, then the message. */
export interface Logger {
  /** Writes a line at debug level. */
  debug(fields: object, message?: string): void;
  /** Writes a line at info level. */
  info(fields: object, message?: string): void;
  /** Writes a warning. */
  warn(fields: object, message?: string): void;
  /** Writes an error. */
  error(fields: object, message?: string): void;
}

/**
 * The key of the logger that `@Logged` and `logged` write to. Register one yourself.
 *
 * @example
 * ```ts
 * container.register(Component.for(Logger).instance(console));
 * ```
 */
export const Logger = /* @__PURE__ */ sharedToken<Logger>(
  'Logger',
  'Register one: container.register(Component.for(Logger).instance(pino())).',
);

const rules = { level: oneOf(['debug', 'info', 'warn', 'error']), args: aFlag, result: aFlag, ...filterRules };

/** The options of `@Logged` and `logged`. */
export interface LogOptions<T = unknown> extends InterceptOptions<T> {
  /** The level of calls that succeed. Default: `'info'`. Calls that fail are always errors. */
  readonly level?: 'debug' | 'info' | 'warn' | 'error';
  /** Log the arguments. Off by default, since they may be secret. */
  readonly args?: boolean;
  /** Log the result. Off by default, since it may be secret. */
  readonly result?: boolean;
}

/**
 * Logs each call of a class's methods, or of one method, with its duration and outcome. It writes to `Logger`.
 *
 * @example
 * ```ts
 * class Payments {
 *   @Logged({ args: true })
 *   async charge(cents: number) {}
 * }
 * ```
 */
export function Logged(options: LogOptions = {}): OptionDecorator {
  checkParentheses('@Logged', options, arguments.length);
  return aspectDecorator(logging(options), options);
}

/**
 * A registration option that logs each call of a component's methods, as `@Logged` does.
 *
 * @example
 * ```ts
 * container.register(Component.for(Payments).with(logged({ level: 'debug' })));
 * ```
 */
export function logged<T = unknown>(options: LogOptions<NoInfer<T>> = {}): ComponentOption<T> {
  return aspectOption(logging(options), options);
}

const boundComponents = /* @__PURE__ */ new WeakMap<Logger, unknown>();

/** The component that a pino child adds to each line itself. Given it again, pino would write the key twice. */
function boundComponent(logger: Logger & { bindings?: unknown }): unknown {
  if (typeof logger.bindings !== 'function') return undefined;
  if (!boundComponents.has(logger)) boundComponents.set(logger, logger.bindings()?.component);
  return boundComponents.get(logger);
}

function logging(options: Omit<LogOptions, 'methods'>): Aspect<[typeof Logger]> {
  const { level = 'info', args: logsArgs, result: logsResult } = readOptions(options, rules, 'Logged');

  const log = (logger: Logger, invocation: Invocation): unknown => {
    const started = performance.now();
    return observe(invocation, (failed, value) => {
      const { component } = invocation;
      const method = String(invocation.method);
      const fields = {
        ...(boundComponent(logger) !== component && { component }),
        method,
        durationMs: Math.round((performance.now() - started) * 1000) / 1000,
        outcome: failed ? 'error' : 'ok',
        ...(logsArgs && { args: invocation.args }),
        // `err` is the key whose value pino prints with its stack.
        ...(failed ? { err: value } : logsResult && { result: value }),
      };
      const written: unknown = logger[failed ? 'error' : level](
        fields,
        `${component}.${method}${failed ? ' failed' : ''}`,
      );
      if (isPromise(written)) written.catch(() => {});
    });
  };
  return {
    name: 'Logged',
    dependencies: [Logger],
    create: (logger) => ({ intercept: (invocation) => log(logger, invocation) }),
  };
}
