import { decoratorFrom, type HookDecorator } from '@barbican/core';
import { checkDuration, checkOptions, invalidRegistration } from '../bad-input';
import { needsStart } from '../startables/start';
import { HealthChecks, type HealthCheckOptions } from './health-check';
import { Validators } from './validate';

/**
 * Marks a method that checks the environment, such as whether a server answers or a folder is writable. The check fails
 * if the method throws, rejects or returns `false`. `start` and {@link validateEnvironment} run it.
 *
 * @example
 * ```ts
 * class Uploads {
 *   @Validate()
 *   async folderIsWritable() {
 *     await access('uploads', constants.W_OK);
 *   }
 * }
 * ```
 */
export function Validate(): HookDecorator;
export function Validate(...misplaced: unknown[]): HookDecorator {
  if (misplaced.length > 0) {
    throw invalidRegistration('Validate() takes no arguments.', 'Write @Validate(), with the parentheses.');
  }
  return decoratorFrom((model, { member }) => {
    if (member === undefined) {
      throw invalidRegistration(`@Validate() is on the class ${model.label}.`, 'Put it on the method that checks.');
    }
    const members = model.annotation(Validators) ?? [];
    if (!members.includes(member)) model.annotate(Validators, [...members, member]);
    needsStart(model);
  });
}

/**
 * Marks a method of a singleton that says whether the service can do its work now. `host.health()` and the readiness
 * probe call it with an `AbortSignal`. The check fails if the method throws, rejects, returns `false` or times out.
 *
 * @example
 * ```ts
 * class Database {
 *   @HealthCheck({ timeoutMs: 500 })
 *   async ping() {
 *     await pool.query('SELECT 1');
 *   }
 * }
 * ```
 */
export function HealthCheck(options: HealthCheckOptions = {}): HookDecorator {
  if (arguments.length > 1) {
    throw invalidRegistration('HealthCheck() was used as a decorator.', 'Write @HealthCheck(), with the parentheses.');
  }
  checkOptions(options, ['timeoutMs'], 'HealthCheck', invalidRegistration);
  checkDuration(options.timeoutMs, 'timeoutMs', 'HealthCheck', invalidRegistration);
  return decoratorFrom((model, { member }) => {
    if (member === undefined) {
      throw invalidRegistration(`@HealthCheck() is on the class ${model.label}.`, 'Put it on the method that checks.');
    }
    model.annotate(HealthChecks, new Map(model.annotation(HealthChecks)).set(member, options));
    needsStart(model);
  });
}
