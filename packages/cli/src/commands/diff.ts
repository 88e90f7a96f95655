import type { DiffCall } from '../call';
import type { FullReport } from '../inspection/protocol';
import { formatLocation, type Location } from '../locations/location';
import { printable, section } from '../wording';
import { changesBetween, type Changes } from './changes';
import { json, remarkOn, type Outcome } from './outcome';

interface Table {
  readonly heading: string;
  readonly columns: readonly string[];
  readonly rows: string[][];
}

/** Says what has changed in the wiring since a saved graph. A change is no fault, unless the call is strict. */
export function diff({ description, origins }: FullReport, call: DiffCall): Outcome {
  const changes = changesBetween(call.before, description, origins);
  const tables = tablesOf(changes).filter(({ rows }) => rows.length > 0);
  const changed = tables.length > 0;
  const faulty = description.errors.length > 0 || (call.strict && changed);
  const remark = remarkOn(description);
  if (call.format === 'json') return { output: json({ ok: !faulty, changed, ...changes }), remark, faulty };

  const parts = tables.map(call.format === 'markdown' ? markdown : text);
  return { output: `${changed ? parts.join('\n\n') : 'No changes.'}\n`, remark, faulty };
}

function tablesOf({ added, removed, winners, lifestyles, dependencies, interceptors }: Changes): Table[] {
  const place = (location: Location | undefined): string => (location ? formatLocation(location) : '');
  const chain = (names: string[]): string => names.join(', ') || 'none';
  return [
    {
      heading: 'Components added',
      columns: ['Component', 'Lifestyle', 'Where'],
      rows: added.map((it) => [it.component, it.lifestyle, place(it.location)]),
    },
    {
      heading: 'Components removed',
      columns: ['Component', 'Lifestyle'],
      rows: removed.map((it) => [it.component, it.lifestyle]),
    },
    {
      heading: 'Winners',
      columns: ['Service', 'Before', 'After'],
      rows: winners.map((it) => [it.service, it.before ?? 'none', it.after ?? 'none']),
    },
    {
      heading: 'Lifestyles',
      columns: ['Component', 'Before', 'After'],
      rows: lifestyles.map((it) => [it.component, it.before, it.after]),
    },
    {
      heading: 'Dependencies',
      columns: ['Component', 'Change'],
      rows: dependencies.flatMap((it) => [
        ...it.removed.map((point) => [it.component, `- ${point}`]),
        ...it.added.map((point) => [it.component, `+ ${point}`]),
      ]),
    },
    {
      heading: 'Interceptors',
      columns: ['Component', 'Before', 'After'],
      rows: interceptors.map((it) => [it.component, chain(it.before), chain(it.after)]),
    },
  ];
}

function text({ heading, columns, rows }: Table): string {
  const isChange = columns.includes('After');
  return section(heading, isChange ? rows.map(([subject, before, after]) => [subject!, `${before} → ${after}`]) : rows);
}

function markdown({ heading, columns, rows }: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [
    `### ${heading}`,
    '',
    line(columns),
    line(columns.map(() => '---')),
    ...rows.map((row) => line(row.map(code))),
  ].join('\n');
}

/** As code, a name is neither markup, nor a link, nor a mention of a person. */
function code(name: string): string {
  if (name === '') return '';
  const longest = Math.max(0, ...(name.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  const padding = longest > 0 ? ' ' : '';
  return fence + padding + printable(name).replace(/(\\*)\|/g, '$1$1\\|') + padding + fence;
}
