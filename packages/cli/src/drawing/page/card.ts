import type { Node } from '../diagram';
import type { Size } from './geometry';

const PADDING = { x: 12, y: 8 };
const MIN_WIDTH = 104;
/** What goes beyond these is cut. The side panel has it in full. */
const MAX_CHARACTERS = 44;
const MAX_INTERCEPTORS = 3;

const STYLES = {
  title: { size: 14, height: 19, indent: 0 },
  detail: { size: 11, height: 15, indent: 0 },
  interceptors: { size: 11, height: 15, indent: 13 },
};

/** What stage.browser.js needs to set a card's lines as they were measured here. */
export const TYPESETTING = { padding: PADDING, styles: STYLES };

type Line = readonly [style: keyof typeof STYLES, text: string];

/** What a box shows, and the room that it needs. */
export interface Card extends Size {
  readonly lines: readonly Line[];
  readonly badges: readonly ('fault' | 'startable')[];
}

export function nodeCard({ title, services, traits, interceptors, errors, startable }: Node): Card {
  const lines: Line[] = [
    ['title', title],
    ['detail', services.length > 0 ? `provides ${services.join(', ')}` : ''],
    ['detail', traits.join(' · ')],
    ...abridged(interceptors).map((text): Line => ['interceptors', text]),
  ];
  return cardOf(lines, errors.length > 0, startable);
}

/** Among a crowd of groups, a card is only a name. */
export function groupCard(name: string, summary: string, faulty: boolean, isCrowded: boolean): Card {
  const card = cardOf(
    [
      ['title', name],
      ['detail', isCrowded ? '' : summary],
    ],
    faulty,
    false,
  );
  return isCrowded ? { ...card, height: card.height - PADDING.y } : card;
}

function cardOf(all: readonly Line[], faulty: boolean, startable: boolean): Card {
  const lines = all.filter(([, text]) => text !== '').map(([style, text]): Line => [style, shortened(text)]);
  const widths = lines.map(([style, text]) => STYLES[style].indent + STYLES[style].size * ems(text));
  return {
    lines,
    badges: [...(faulty ? (['fault'] as const) : []), ...(startable ? (['startable'] as const) : [])],
    width: Math.max(Math.ceil(Math.max(...widths)) + 2 * PADDING.x, MIN_WIDTH),
    height: lines.reduce((sum, [style]) => sum + STYLES[style].height, 2 * PADDING.y),
  };
}

function abridged(items: readonly string[]): readonly string[] {
  const kept = MAX_INTERCEPTORS - 1;
  return items.length > MAX_INTERCEPTORS ? [...items.slice(0, kept), `and ${items.length - kept} more`] : items;
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > MAX_CHARACTERS ? `${characters.slice(0, MAX_CHARACTERS - 1).join('')}…` : text;
}

/** An estimate, since no font is at hand before the page opens. The page narrows any line that turns out wider. */
function ems(text: string): number {
  const widthOf = (char: string) => {
    if (/[ijl.,' ·]/.test(char)) return 0.3;
    if (/[ftrI()]/.test(char)) return 0.4;
    if (/[mwMW@%]/.test(char) || char > '\u024f') return 1;
    return /[\p{Lu}&]/u.test(char) ? 0.76 : 0.6;
  };
  return [...text].reduce((sum, char) => sum + widthOf(char), 0);
}
