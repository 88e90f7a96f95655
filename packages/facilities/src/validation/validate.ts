import { annotation, BarbicanError, exactly, type ComponentInfo, type Container } from '@barbican/core';
import { checkContainer } from '../bad-input';
import { combine, type Failure } from '../failures';
import { within } from '../startables/deadline';

type Member = string | symbol;

export const Validators = annotation<readonly Member[]>('validators', (members) => members.map(String));

/**
 * Runs the `@Validate` methods of the container's components, without starting anything. If any fail, it rejects with
 * one `VALIDATION_FAILED` that lists them all.
 *
 * @example
 * ```ts
 * await validateEnvironment(container);
 * ```
 */
export async function validateEnvironment(container: Container): Promise<void> {
  checkContainer(container, 'validateEnvironment');
  await validate(container, container.components());
}

/**
 * Components are validated concurrently; the methods of one, in order. When `signal` fires, it rejects at once, with
 * the names of the components that are still being checked and the failures so far.
 */
export async function validate(
  container: Container,
  components: readonly ComponentInfo[],
  signal?: AbortSignal,
): Promise<void> {
  const found = new Map(components.filter(isValidated).map((component) => [component, [] as Failure[]]));
  const pending = new Set(found.keys());
  const validations = [...found].map(([component, failures]) =>
    validateOne(container, component, failures).then(() => pending.delete(component)),
  );
  await within(Infinity, Promise.all(validations), signal).catch((error: unknown) => {
    if (!signal?.aborted) throw error;
  });

  const failures = [...found.values()].flat();
  if (pending.size > 0) {
    const labels = [...pending].map(({ label }) => label);
    const details = { path: labels.slice(0, 1), errors: failures.map((each) => combine('VALIDATION_FAILED', [each])) };
    throw new BarbicanError('VALIDATION_FAILED', `It was still checking ${labels.join(', ')}.`, details);
  }
  if (failures.length === 0) return;
  const checks = failures.length === 1 ? '1 check' : `${failures.length} checks`;
  throw combine('VALIDATION_FAILED', failures, `${checks} of the environment failed.`);
}

export function isValidated(component: ComponentInfo): boolean {
  return component.annotation(Validators) !== undefined;
}

async function validateOne(container: Container, component: ComponentInfo, failures: Failure[]): Promise<void> {
  const fail = (what: string) => (error: unknown) => void failures.push({ component: component.label, what, error });

  // A scope lets scoped components take part, and disposes whatever was built only for the check.
  const scope = container.createScope();
  await scope.resolveAsync(exactly(component)).then(
    async (instance) => {
      for (const member of component.annotation(Validators)!) {
        await callCheck(instance, member).catch(fail(`${component.label}.${String(member)}()`));
      }
    },
    fail(`${component.label} could not be built`),
  );
  await scope.dispose().catch(fail(`${component.label} could not be disposed`));
}

/** Calls a method that checks something, and rejects if it fails. */
export async function callCheck(instance: unknown, member: Member, ...args: unknown[]): Promise<void> {
  const passed = await (instance as Record<Member, (...args: unknown[]) => unknown>)[member]!(...args);
  if (passed === false) throw new Error(`${String(member)}() returned false`);
}
