import type { Description } from '@barbican/core';
import type { WhyCall } from '../call';
import { title, traitsOf } from '../components';
import { Refusal } from '../refusal';
import { printable, printableLines } from '../wording';
import { type Candidate, type Consumer, explain, type Explanation, type Reason } from './explanation';
import { json, type Outcome } from './outcome';

const REASONS: Record<Reason, string> = {
  only: 'It is the only component that provides this service.',
  first: 'It wins because it was registered first.',
  default: 'It wins because it is marked asDefault().',
  lastDefault: 'It wins because it is the last one marked asDefault().',
  fallbacks: 'It wins because the next candidate is marked asFallback().',
  closed: 'It wins because a closed registration beats an open generic.',
  openDecorator: 'It wins because an open decorator wraps closed registrations too.',
  child: "It wins because a child container's components shadow its parent's.",
  selector: 'A selector chooses among the candidates at each resolve.',
  missing: 'Nothing provides it.',
};

/** Says which component wins a service and why, who needs it, and what intercepts it. */
export function why(description: Description, call: WhyCall): Outcome {
  const services = explain(description, call.name);
  if (services.length === 0) throw unknown(description, call.name);
  const faulty = services.some(({ errors }) => errors.length > 0);
  if (call.json) return { output: json({ ok: !faulty, services }), faulty };

  const namesakes = services.filter(({ service }) => service === call.name).length;
  const preface = namesakes > 1 ? [`${namesakes} different keys are called ${printable(call.name)}.`] : [];
  return { output: `${[...preface, ...services.map((each) => tell(each, description))].join('\n\n')}\n`, faulty };
}

function tell({ service, winner, reason, candidates, consumers, errors }: Explanation, { components }: Description) {
  const titleOf = (id: number) => title(components[id]!);
  const candidateRow = (candidate: Candidate, index: number) => [
    `${index + 1}. ${title(candidate)}`,
    [...traitsOf(candidate), ...(candidate.decorator ? ['decorator'] : [])].join(', '),
  ];
  const consumerRow = ({ id, site, dependency, targets }: Consumer) => [
    titleOf(id),
    site,
    targets.length > 0 ? `${dependency} → ${targets.map(titleOf).join(', ')}` : dependency,
  ];
  const interceptorRows = candidates
    .filter(({ interceptors }) => interceptors.length > 0)
    .map((candidate) => [title(candidate), candidate.interceptors.join(', ')]);

  return [
    `${printable(winner === null ? service : `${service} → ${title(winner)}`)}\n  ${REASONS[reason]}`,
    ...(candidates.length > 0 ? [section('Candidates, in order', candidates.map(candidateRow))] : []),
    section('Needed by', consumers.map(consumerRow)),
    ...(candidates.length > 0 ? [section('Interceptors, outermost first', interceptorRows)] : []),
    ...errors.map(({ message }) => `error ${printableLines(message)}`),
  ].join('\n\n');
}

/** A heading over rows in aligned columns. */
function section(heading: string, rows: string[][]): string {
  const cells = (rows.length > 0 ? rows : [['none']]).map((row) => row.map(printable));
  const widths = cells[0]!.map((_, column) => Math.max(...cells.map((row) => row[column]!.length)));
  const lines = cells.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ')}`.trimEnd());
  return [heading, ...lines].join('\n');
}

function unknown({ services, components }: Description, name: string): Refusal {
  const known = new Set(
    [...services.map((each) => each.name), ...components.flatMap((c) => [c.label, c.name ?? []])].flat(),
  );
  const near = [...known].filter((each) => resembles(each.toLowerCase(), name.toLowerCase())).slice(0, 5);
  const remedy = near.length > 0 ? `Did you mean ${near.join(', ')}?` : 'barbican graph shows them all.';
  return new Refusal(`no service or component is called "${name}".\n  ${remedy}`);
}

/** Whether `typed` is a part of `known`, or differs from it in one short stretch, as a slip of the hand does. */
function resembles(known: string, typed: string): boolean {
  if (known.includes(typed)) return true;
  const shorter = Math.min(known.length, typed.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && known[head] === typed[head]) head++;
  while (head + tail < shorter && known.at(-1 - tail) === typed.at(-1 - tail)) tail++;
  return head + tail >= Math.max(known.length - 2, typed.length - 2, 2);
}
