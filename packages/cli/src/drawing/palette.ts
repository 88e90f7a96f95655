/** The colour of each lifestyle, the same in every format. Red is kept for faults. */
export const TONES = {
  singleton: { line: '#3b6fd4', fill: '#e8effc' },
  transient: { line: '#2f9461', fill: '#e4f5ec' },
  scoped: { line: '#c9820e', fill: '#fdf1da' },
  perResolve: { line: '#1494a6', fill: '#dff4f7' },
  boundTo: { line: '#c0549c', fill: '#fae8f4' },
  pooled: { line: '#86901c', fill: '#f2f4d8' },
  custom: { line: '#6b7686', fill: '#edeff3' },
  missing: { line: '#d92d3a', fill: '#ffffff' },
};

export type Tone = keyof typeof TONES;

export const FAULT = TONES.missing.line;
export const INK = '#1c2433';

/** A lifestyle may carry its arguments, as in `boundTo(Window)`. */
export function toneOf(lifestyle: string): Tone {
  const family = lifestyle.replace(/\(.*/s, '');
  return family !== 'missing' && Object.hasOwn(TONES, family) ? (family as Tone) : 'custom';
}
