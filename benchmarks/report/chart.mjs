import { subjects } from '../subjects/index.mjs';
import { works } from '../works/index.mjs';
import { time, wayMark } from './format.mjs';
import { fastestFirst } from './results.mjs';
import { rivalsIn } from './targets.mjs';

const CHARTED = [
  'boot',
  'fastify',
  'disposing',
  'decorated',
  'async8',
  'graphs16',
  'singleton',
  'transient',
  'graph100',
  'intercept3',
];

const MARGIN = 24;
const TOP = 84;
const PANEL = { width: 426, height: 142 };
const BAR = { left: 104, longest: 230, height: 13, pitch: 19 };

const INK = '#1f2328';
const MUTED = '#59636e';
const colours = { barbican: '#0969da', peer: '#8c959f', baseline: '#d1d9e0' };

const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

function bar(result, row, slowest) {
  const { label, peer } = subjects[result.subject];
  const ours = result.subject === 'barbican';
  const colour = ours ? colours.barbican : peer ? colours.peer : colours.baseline;
  const style = ours ? `fill="${INK}" font-weight="600"` : '';
  const top = 11 + row * BAR.pitch;
  const length = Math.max(1, Math.round((BAR.longest * result.value) / slowest));
  return [
    text(BAR.left - 8, top + 11, label + wayMark(result), `text-anchor="end" ${style}`),
    `<rect x="${BAR.left}" y="${top}" width="${length}" height="${BAR.height}" fill="${colour}"/>`,
    text(BAR.left + length + 6, top + 11, time(result.value), style),
  ].join('');
}

function panel(find, workId, index) {
  const resultsOf = (ids) => fastestFirst(ids.map((id) => find(workId, id)));
  const results = fastestFirst([
    ...resultsOf(['barbican', 'hand', 'proxy']),
    ...resultsOf(rivalsIn(workId)).slice(0, 3),
  ]);
  const x = MARGIN + (index % 2) * PANEL.width;
  const y = TOP + Math.floor(index / 2) * PANEL.height;
  return [
    `<g transform="translate(${x} ${y})">`,
    text(0, 0, works.find(({ id }) => id === workId).title, `fill="${INK}" font-size="13" font-weight="600"`),
    ...results.map((result, row) => bar(result, row, results.at(-1).value)),
    '</g>',
  ].join('\n');
}

/** An SVG with one panel of bars for each work. It has its own background, so that it reads on a dark page too. */
export function chart(find) {
  const width = 2 * (MARGIN + PANEL.width);
  const height = TOP + Math.ceil(CHARTED.length / 2) * PANEL.height - 2 * MARGIN;
  const title = 'CPU time for one operation: shorter is better';
  const legend =
    'Barbican, the three fastest peers and hand-written code. Each panel has its own scale. † With a factory written for each class.';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img"`,
    `  font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12" fill="${MUTED}">`,
    `<title>${title}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>`,
    text(MARGIN, 32, title, `fill="${INK}" font-size="16" font-weight="600"`),
    text(MARGIN, 52, legend),
    ...CHARTED.map((workId, index) => panel(find, workId, index)),
    '</svg>\n',
  ].join('\n');
}
