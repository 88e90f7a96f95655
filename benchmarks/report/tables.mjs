import { subjects } from '../subjects/index.mjs';
import { works } from '../works/index.mjs';
import { bytes, number, table, time, wayMark } from './format.mjs';
import { verdictsOf } from './targets.mjs';

const titleOf = (workId) => works.find(({ id }) => id === workId).title;
const labelOf = (result) => subjects[result.subject].label + wayMark(result);
const formatOf = (figure) => (figure === 'bytes' ? bytes : time);

function verdictRow({ work, baseline, note, figure, speed, cost, limit, aim, own, rival, ratio, met, againstClasses }) {
  const title = titleOf(work) + (note ? `, ${note}` : '');
  const verdict = met ? 'yes' : '**no**';
  if (limit) return [title, '', `≤ ${bytes(limit)}`, bytes(aim), bytes(own.value), verdict, ''];
  const measure = speed ? 'speed' : figure === 'bytes' ? 'memory' : 'time';
  return [
    title,
    baseline ? titleOf(baseline) : labelOf(rival),
    `${speed ? '≥' : '≤'} ${speed ?? cost}× the ${measure}`,
    aim ? `${aim}×` : '',
    `${number(ratio)}×`,
    verdict,
    againstClasses ? `${number(againstClasses.ratio)}×` : '',
  ];
}

function targetTable(find) {
  const rows = verdictsOf(find).map(verdictRow);
  return rows.length > 0 && table(['Work', 'Against', 'Target', 'Aim', 'Measured', 'Met', 'Without †'], rows, 3);
}

/** Subjects down and `[heading, workId, figure]` columns across, without the rows and columns that are empty. */
function figureTable(find, allColumns) {
  const ids = Object.keys(subjects);
  const columns = allColumns.filter(([, work]) => ids.some((id) => find(work, id)));
  const cell = (id, [, work, figure]) => {
    const result = find(work, id, { figure });
    return result ? formatOf(figure)(result.value) + wayMark(result) : '';
  };
  const rows = ids
    .filter((id) => columns.some(([, work]) => find(work, id)))
    .map((id) => [subjects[id].label, ...columns.map((column) => cell(id, column))]);
  return rows.length > 0 && table(['', ...columns.map(([heading]) => heading)], rows);
}

const sections = {
  'Real work': [
    ['Boot', 'boot'],
    ['Fastify request', 'fastify'],
    ['Scope with a disposer', 'disposing'],
    ['With a decorated method', 'decorated'],
    ['8 async graphs', 'async8'],
  ],
  'Time to resolve': [
    ['Singleton', 'singleton'],
    ['Transient', 'transient'],
    ['10 nodes', 'graph10'],
    ['100 nodes', 'graph100'],
    ['16 graphs', 'graphs16'],
    ['Request', 'request'],
    ['Child for each call', 'child'],
    ['All of 10', 'all'],
    ['Async graph', 'async'],
  ],
  'Interception, factories and transactions': [
    ['1 interceptor', 'intercept1'],
    ['3 interceptors', 'intercept3'],
    ['Mixed graph', 'mixed'],
    ['Typed factory', 'factory'],
    ['Transaction', 'transaction'],
  ],
  'Start-up and size': [
    ['Cold start', 'cold'],
    ['Import alone', 'import'],
    ['Minimal app', 'size', 'bytes'],
  ],
  Verification: [
    ['1,000: time', 'verify1k'],
    ['10,000: time', 'verify10k'],
    ['1,000: memory', 'verify1k', 'bytes'],
    ['10,000: memory', 'verify10k', 'bytes'],
  ],
  'The command, on 3,000 components': [
    ['Loading alone', 'commandLoad'],
    ['verify', 'commandVerify'],
    ['graph', 'commandGraph'],
    ['graph: memory', 'commandGraph', 'bytes'],
  ],
};

/** Everything that was measured, as Markdown. */
export function tables(find) {
  const figures = Object.entries(sections).map(([heading, columns]) => [heading, figureTable(find, columns)]);
  return [['Targets', targetTable(find)], ...figures]
    .filter(([, body]) => body)
    .map(([heading, body]) => `### ${heading}\n\n${body}`)
    .join('\n\n');
}

/** One line for each cell, with every pass's reading, to show how far the figures can be trusted. */
export function readings(cells) {
  const show = (reading) =>
    Object.entries(reading)
      .map(([figure, value]) => formatOf(figure)(value))
      .join(' / ');
  return table(
    ['Cell', 'Readings'],
    cells.map((cell) => [cell.id, cell.readings.map(show).join(', ')]),
    2,
  );
}
