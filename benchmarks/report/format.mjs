/** Three significant digits. */
export const number = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

const inUnits = (units) => (value) => {
  const power = Math.max(
    0,
    units.findLastIndex((_, index) => Math.abs(value) >= 999.5 * 1_000 ** (index - 1)),
  );
  return `${number(value / 1_000 ** power)} ${units[power]}`;
};

export const time = inUnits(['ns', 'µs', 'ms', 's']);
export const bytes = inUnits(['B', 'kB', 'MB', 'GB']);

/** Marks a peer's figure that came from a hand-written factory for each class. */
export const wayMark = ({ way }) => (way === 'factories' ? '†' : '');

/** A Markdown table that also reads well in a terminal. Columns after the first `textColumns` align right. */
export function table(header, rows, textColumns = 1) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...rows].map((row) => row[column].length)));
  const pad = (cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]));
  const rule = widths.map((width, column) => (column < textColumns ? '-' : ':').padStart(width, '-'));
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
