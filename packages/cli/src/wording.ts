/** Spells out control characters, which a terminal would obey and a graph format may choke on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** {@link printable}, for text whose line breaks are meant. */
export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join('\n');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Joins words as a sentence would: `a, b or c`. */
export function listed(words: readonly string[], conjunction: string): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

/** A heading over rows in aligned columns. */
export function section(heading: string, rows: string[][]): string {
  const cells = (rows.length > 0 ? rows : [['none']]).map((row) => row.map(printable));
  const widths = cells[0]!.map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column]!.length), 0));
  const lines = cells.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ')}`.trimEnd());
  return [heading, ...lines].join('\n');
}
