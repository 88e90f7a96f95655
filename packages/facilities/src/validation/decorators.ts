import { decoratorFrom, type HookDecorator } from '@barbican/core';
import { checkDuration, checkOptions, invalidRegistration } from '../bad-input';
import { needsStart } from '../startables/start';
import { HealthChecks, type HealthCheckOptions } from './health-check';
import { Validators } from './validate';

/**
 * Marks a method that checks the environment: that a server answers, or a folder is writable. It fails by throwing,
 * rejecting or returning `false`. {@link validateEnvironment} and `start` run it.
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
 * Marks a method of a singleton that says whether the service can do its work now. It is given an `AbortSignal`, and
 * fails by throwing, rejecting, returning `false` or running out of time. `host.health()` and the readiness probe run it.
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
