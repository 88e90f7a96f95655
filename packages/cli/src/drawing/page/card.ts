import type { Node } from '../diagram';
import type { Box, Size } from './layout';
import { html, type Markup } from './markup';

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

interface Line {
  readonly style: keyof typeof STYLES;
  readonly text: string;
}

/** The room that a node's card needs. */
export function sizeOf(node: Node): Size {
  const lines = linesOf(node);
  const widths = lines.map(({ style, text }) => STYLES[style].indent + STYLES[style].size * ems(text));
  return {
    width: Math.max(Math.ceil(Math.max(...widths)) + 2 * PADDING.x, MIN_WIDTH),
    height: lines.reduce((sum, { style }) => sum + STYLES[style].height, 2 * PADDING.y),
  };
}

/** A node as SVG. */
export function card(node: Node, { x, y, width, height }: Box): Markup {
  const faulty = node.errors.length > 0;
  let bottom = PADDING.y;
  const lines = linesOf(node).map(({ style, text }) => {
    const { size, height, indent } = STYLES[style];
    const middle = (bottom += height) - height / 2;
    return html`${style === 'interceptors' && html`<use href="#intercepted" x="${PADDING.x + 4}" y="${middle}" />`}
      <text
        class="${style}"
        x="${PADDING.x + indent}"
        y="${middle}"
        font-size="${size}"
        data-room="${width - 2 * PADDING.x - indent}"
        >${text}</text
      >`;
  });
  const badges = [...(faulty ? ['fault'] : []), ...(node.startable ? ['startable'] : [])];
  const classes = ['node', node.tone, ...(faulty ? ['faulty'] : [])].join(' ');
  return html`<g class="${classes}" data-id="${node.id}" transform="translate(${x.toFixed(1)} ${y.toFixed(1)})">
    <rect width="${width}" height="${height}" rx="8" />
    ${lines} ${badges.map((badge, index) => html`<use href="#${badge}" x="${width - 12 - 20 * index}" />`)}
  </g>`;
}

function linesOf({ title, services, traits, interceptors }: Node): Line[] {
  const lines: Line[] = [
    { style: 'title', text: title },
    { style: 'detail', text: services.length > 0 ? `provides ${services.join(', ')}` : '' },
    { style: 'detail', text: traits.join(' · ') },
    ...abridged(interceptors).map((text): Line => ({ style: 'interceptors', text })),
  ];
  return lines.filter(({ text }) => text !== '').map(({ style, text }) => ({ style, text: shortened(text) }));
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
