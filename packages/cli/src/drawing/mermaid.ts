import { captionOf, type Diagram, type Edge, type Node } from './diagram';
import { framesOf } from './groups';
import { FAULT, INK, TONES } from './palette';

const ARROWS: Record<Edge['kind'], string> = { direct: '-->', deferred: '-.->', interceptor: '-.-o' };

/** The graph as a Mermaid flowchart. */
export function toMermaid(diagram: Diagram): string {
  const { nodes, edges } = diagram;
  const styled = (name: string, style: string, members: Node[]) =>
    members.length === 0 ? [] : [`classDef ${name} ${style}`, `class ${members.map(({ id }) => `n${id}`)} ${name}`];
  const statements = [
    ...nodes.map((node) => `n${node.id}("${captionOf(node).map(escape).join('<br>')}")`),
    ...framesOf(diagram).flatMap(({ name, members }, index) => [
      `subgraph g${index}["${escape(name)}"]`,
      ...members.map((id) => `  n${id}`),
      'end',
    ]),
    ...edges.map(({ from, to, kind }) => `n${from} ${ARROWS[kind]} n${to}`),
    ...Object.entries(TONES).flatMap(([tone, { line, fill }]) => {
      const members = nodes.filter((node) => node.tone === tone);
      return styled(tone, `fill:${fill},stroke:${line},color:${INK}`, members);
    }),
    ...styled(
      'fault',
      `stroke:${FAULT},stroke-width:3px`,
      nodes.filter(({ errors }) => errors.length > 0),
    ),
  ];
  return `flowchart LR\n${statements.map((statement) => `  ${statement}\n`).join('')}`;
}

/**
 * Even in quotes, Mermaid reads HTML, Markdown, icons, formulas and its own `direction` statement, so only what is
 * known to be inert is left as it is. It finds formulas (`$$`) and icons (`fa:fa-`) even when they are escaped,
 * so an invisible joiner breaks those up.
 */
function escape(text: string): string {
  return text
    .replace(/\$(?=\$)|:(?=fa-)/g, '$&\u2060')
    .replace(/[^\p{L}\p{N} (),·]|(?<=direction) |(?<=^\d+)\)|^ /gu, (char) => `#${char.codePointAt(0)};`);
}
