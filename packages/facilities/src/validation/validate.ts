import {
  annotation,
  decoratorFrom,
  exactly,
  type ComponentInfo,
  type Container,
  type HookDecorator,
} from '@barbican/core';
import { checkContainer, invalidRegistration } from '../bad-input';
import { combine, type Failure } from '../failures';

type Member = string | symbol;

const Validators = annotation<readonly Member[]>('validators', (members) => members.map(String));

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
  });
}

/** Runs the `@Validate` methods of the container's components, and rejects with every failure at once. */
export async function validateEnvironment(container: Container): Promise<void> {
  checkContainer(container, 'validateEnvironment');
  await validate(container, container.components());
}

/** Components are validated concurrently; the methods of one, in order. */
export async function validate(container: Container, components: readonly ComponentInfo[]): Promise<void> {
  const validated = components.filter((component) => component.annotation(Validators));
  const failures = (await Promise.all(validated.map((component) => failuresOf(container, component)))).flat();
  if (failures.length === 0) return;
  const checks = failures.length === 1 ? '1 check' : `${failures.length} checks`;
  throw combine('VALIDATION_FAILED', failures, `${checks} of the environment failed.`);
}

async function failuresOf(container: Container, component: ComponentInfo): Promise<Failure[]> {
  const failures: Failure[] = [];
  const fail = (what: string) => (error: unknown) => void failures.push({ component: component.label, what, error });

  // A scope lets scoped components take part, and ends whatever was built only to be asked.
  const scope = container.createScope();
  await scope.resolveAsync(exactly(component)).then(
    async (instance) => {
      for (const member of component.annotation(Validators)!) {
        await call(instance, member).catch(fail(`${component.label}.${String(member)}()`));
      }
    },
    fail(`${component.label} could not be built`),
  );
  await scope.dispose().catch(fail(`${component.label} could not be disposed`));
  return failures;
}

async function call(instance: unknown, member: Member): Promise<void> {
  const passed = await (instance as Record<Member, () => unknown>)[member]!();
  if (passed === false) throw new Error(`${String(member)}() returned false`);
}
