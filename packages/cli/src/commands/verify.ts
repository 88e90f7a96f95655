import { relative, resolve, sep } from 'node:path';
import type { AppCall } from '../call';
import type { LocatedFinding, Report } from '../inspection/protocol';
import { formatOrigin } from '../locations/location';
import { counted, printable, printableLines } from '../wording';
import { json, type Outcome } from './outcome';

type Severity = 'error' | 'warning';

/** Lists every error and warning. Only errors are faults, unless the call is strict. */
export function verify(report: Report, call: AppCall): Outcome {
  const { description, errors, warnings } = report;
  const components = description?.components.length ?? null;
  const environment = environmentVerdict(report, call);
  const faulty = errors.length > 0 || (call.strict && warnings.length > 0);
  if (call.format === 'json')
    return { output: json({ ok: !faulty, components, environment, errors, warnings }), faulty };

  const subject = components === null ? 'The container could not be built' : counted(components, 'component');
  const summary = [
    `${subject}: ${counted(errors.length, 'error')}, ${counted(warnings.length, 'warning')}.`,
    ...(environment === null ? [] : [ENVIRONMENT[environment]]),
    ...(faulty && errors.length === 0 ? ['With --strict, a warning is a fault.'] : []),
  ].join(' ');
  const isGithub = call.format === 'github';
  const write = (severity: Severity) => (finding: LocatedFinding) =>
    isGithub ? annotation(severity, finding, call.request.app) : paragraph(severity, finding);
  const parts = [...errors.map(write('error')), ...warnings.map(write('warning')), summary];
  return { output: `${parts.join(isGithub ? '\n' : '\n\n')}\n`, faulty };
}

/** A finding as text. One about a configuration file has named its place already. */
export function paragraph(severity: Severity, finding: LocatedFinding): string {
  const origin = formatOrigin(finding);
  const isNamed = origin === '' || finding.message.includes(`${origin}:`);
  return `${severity} ${printableLines(finding.message)}${isNamed ? '' : `\n  at ${printable(origin)}`}`;
}

/** A workflow command of GitHub Actions. It takes one line, so no name can start a command of its own. */
function annotation(severity: Severity, { code, message, location }: LocatedFinding, app: string): string {
  const escape = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
  const property = (text: string): string => escape(printable(text), /[%:,]/g);
  // GitHub looks for the file from the root of the repository, wherever the step runs.
  const root = process.env.GITHUB_WORKSPACE || process.cwd();
  const file = relative(root, resolve(location?.file ?? app)).replaceAll(sep, '/');
  const place = `file=${property(file)},line=${location?.line ?? 1}`;
  return `::${severity} ${place},title=${property(code)}::${escape(printableLines(message), /[%\n]/g)}`;
}

const ENVIRONMENT = {
  valid: 'The environment is valid.',
  invalid: 'The environment is not valid.',
  skipped: 'The environment was not validated: fix the wiring first.',
};

function environmentVerdict({ description, errors }: Report, { request }: AppCall): keyof typeof ENVIRONMENT | null {
  if (!request.environment) return null;
  if (description === undefined || description.errors.length > 0) return 'skipped';
  return errors.length === 0 ? 'valid' : 'invalid';
}
