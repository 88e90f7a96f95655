/** HTML that is known to be safe. Anything else that goes into {@link html} is text. */
export class Markup {
  constructor(readonly source: string) {}
}

type Part = Markup | string | number | false | readonly Part[];

/** Fills a template, escaping every part that is not markup already. `false` leaves nothing. */
export function html(template: TemplateStringsArray, ...parts: Part[]): Markup {
  const tidy = template.map((piece) => piece.replace(/\n\s*/g, '\n'));
  return new Markup(tidy.reduce((done, piece, index) => done + render(parts[index - 1]!) + piece));
}

/** Data for the page's script. Its element ends at the first `</script`, whatever the quotes. */
export function dataElement(id: string, value: unknown): Markup {
  const json = JSON.stringify(value).replaceAll('<', '\\u003c');
  return new Markup(`<script id="${id}" type="application/json">${json}</script>`);
}

function render(part: Part): string {
  if (part === false) return '';
  if (part instanceof Markup) return part.source;
  if (typeof part === 'object') return part.map(render).join('');
  return String(part).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
