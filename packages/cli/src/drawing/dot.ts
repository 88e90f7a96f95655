import { captionOf, type Diagram, type Edge, type Node } from './diagram';
import { framesOf } from './groups';
import { FAULT, INK, TONES } from './palette';

const EDGE_STYLES: Record<Edge['kind'], string> = {
  direct: '',
  deferred: ' [style=dashed]',
  interceptor: ' [style=dotted, arrowhead=odiamond]',
};

/** The graph in Graphviz's language. */
export function toDot(diagram: Diagram): string {
  const { nodes, edges } = diagram;
  const statements = [
    'rankdir=LR',
    `node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11, fontcolor="${INK}"]`,
    'edge [color="#7c8798"]',
    ...nodes.map(nodeStatement),
    ...framesOf(diagram).map(
      ({ name, members }, index) =>
        `subgraph cluster_${index} { label="${escape(name)}"; fontname="Helvetica"; color="#98a2b3"; ${members.map((id) => `n${id}`).join('; ')} }`,
    ),
    ...edges.map(({ from, to, kind }) => `n${from} -> n${to}${EDGE_STYLES[kind]}`),
  ];
  return `digraph barbican {\n${statements.map((statement) => `  ${statement};\n`).join('')}}\n`;
}

function nodeStatement(node: Node): string {
  const { line, fill } = TONES[node.tone];
  const border = node.errors.length > 0 ? `color="${FAULT}", penwidth=2.5` : `color="${line}"`;
  return `n${node.id} [label="${captionOf(node).map(escape).join('\\n')}", fillcolor="${fill}", ${border}]`;
}

/** Graphviz reads both backslash sequences and HTML entities in a label. */
function escape(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
