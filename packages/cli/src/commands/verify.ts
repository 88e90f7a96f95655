import type { Description, Finding } from '@barbican/core';
import type { AppCall } from '../call';
import { counted, printableLines } from '../wording';
import { json, type Outcome } from './outcome';

/** Lists every error and warning. Only errors are faults. */
export function verify(description: Description | undefined, thrown: readonly Finding[], call: AppCall): Outcome {
  const errors = [...(description?.errors ?? []), ...thrown];
  const warnings = description?.warnings ?? [];
  const components = description?.components.length ?? null;
  const environment = environmentVerdict(description, thrown, call);
  const faulty = errors.length > 0;
  if (call.json) return { output: json({ ok: !faulty, components, environment, errors, warnings }), faulty };

  const subject = components === null ? 'The container could not be built' : counted(components, 'component');
  const paragraphs = [
    ...errors.map(({ message }) => `error ${message}`),
    ...warnings.map(({ message }) => `warning ${message}`),
    `${subject}: ${counted(errors.length, 'error')}, ${counted(warnings.length, 'warning')}.` +
      (environment === null ? '' : ` ${ENVIRONMENT[environment]}`),
  ];
  return { output: `${printableLines(paragraphs.join('\n\n'))}\n`, faulty };
}

const ENVIRONMENT = {
  valid: 'The environment is valid.',
  invalid: 'The environment is not valid.',
  skipped: 'The environment was not validated: mend the wiring first.',
};

function environmentVerdict(
  description: Description | undefined,
  thrown: readonly Finding[],
  { request }: AppCall,
): keyof typeof ENVIRONMENT | null {
  if (!request.environment) return null;
  if (description === undefined || description.errors.length > 0) return 'skipped';
  return thrown.length === 0 ? 'valid' : 'invalid';
}
