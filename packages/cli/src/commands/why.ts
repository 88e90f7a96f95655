import type { WhyCall } from '../call';
import { title, traitsOf } from '../components';
import type { FullReport } from '../inspection/protocol';
import { formatLocation, type Origin } from '../locations/location';
import { unknownName } from '../names';
import { printable, section } from '../wording';
import { type Candidate, type Consumer, explain, type Explanation, type Reason } from './explanation';
import { json, type Outcome } from './outcome';
import { paragraph } from './verify';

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
  constrained: 'A binding that has a name or a tag answers only the requests that have it too.',
  missing: 'Nothing provides it.',
};

/** Says which component wins a service and why, who needs it, and what intercepts it. */
export function why(report: FullReport, call: WhyCall): Outcome {
  const services = explain(report, call.name);
  if (services.length === 0) throw unknownName(report.description, call.name);
  const faulty = services.some(({ errors }) => errors.length > 0);
  if (call.format === 'json') return { output: json({ ok: !faulty, services }), faulty };

  const namesakes = services.filter(({ service }) => service === call.name).length;
  const preface = namesakes > 1 ? [`${namesakes} different keys are called ${printable(call.name)}.`] : [];
  return { output: `${[...preface, ...services.map((each) => tell(each, report))].join('\n\n')}\n`, faulty };
}

function tell({ service, winner, reason, candidates, consumers, errors }: Explanation, report: FullReport) {
  const titleOf = (id: number) => title(report.description.components[id]!);
  const place = ({ location }: Origin) => (location ? formatLocation(location) : '');
  const candidateRow = (candidate: Candidate, index: number) => [
    `${index + 1}. ${title(candidate)}`,
    [...traitsOf(candidate), ...(candidate.decorator ? ['decorator'] : [])].join(', '),
    place(candidate),
  ];
  const consumerRow = ({ id, site, dependency, targets, location }: Consumer) => [
    titleOf(id),
    site,
    targets.length > 0 ? `${dependency} → ${targets.map(titleOf).join(', ')}` : dependency,
    place({ location }),
  ];
  const interceptorRows = candidates
    .filter(({ interceptors }) => interceptors.length > 0)
    .map((candidate) => [title(candidate), candidate.interceptors.join(', ')]);

  return [
    `${printable(winner === null ? service : `${service} → ${title(winner)}`)}\n  ${REASONS[reason]}`,
    ...(candidates.length > 0 ? [section('Candidates, in order', candidates.map(candidateRow))] : []),
    section('Needed by', consumers.map(consumerRow)),
    ...(candidates.length > 0 ? [section('Interceptors, outermost first', interceptorRows)] : []),
    ...errors.map((error) => paragraph('error', error)),
  ].join('\n\n');
}
