import { createHash } from 'node:crypto';
import type { LocatedFinding } from '../../inspection/protocol';
import { formatOrigin } from '../../locations/location';
import { counted } from '../../wording';
import type { Diagram } from '../diagram';
import { TONES } from '../palette';
import { groupCard, nodeCard, TYPESETTING } from './card';
import { ARROW_LENGTH } from './geometry';
import { layOut } from './layout';
import { dataElement, html, Markup } from './markup';
import { CROWDED, outlineOf } from './scenes';
import camera from './camera.browser.js?text';
import closeUp from './close-up.browser.js?text';
import explorer from './explorer.browser.js?text';
import graphStyles from './graph.css?text';
import model from './model.browser.js?text';
import pageStyles from './page.css?text';
import panel from './panel.browser.js?text';
import stage from './stage.browser.js?text';

/** The browser reads CRLF as LF before it checks the hash, and a checkout on Windows may have CRLF. */
const SCRIPT = [model, camera, stage, closeUp, panel, explorer].join('\n').replaceAll('\r\n', '\n');

const TONE_STYLES = Object.entries(TONES).map(([tone, { line }]) => `.${tone} { --tone: ${line}; }`);

/** Nothing can be fetched, and no script but ours can run, whatever a name holds. */
const POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`,
].join('; ');

const SYMBOLS = html`
  <g id="startable"><circle r="8" /><path d="M-2.5-4 4.5 0-2.5 4z" /></g>
  <g id="fault"><circle r="8" /><path d="M-1.1-4.8h2.2v6h-2.2zM-1.1 2.6h2.2v2.2h-2.2z" /></g>
  <path id="intercepted" d="M0-4.5 4.5 0 0 4.5-4.5 0z" />
  ${['plain', 'need', 'consumer'].map(
    (role) =>
      html`<marker id="arrow-${role}" markerUnits="userSpaceOnUse" orient="auto" overflow="visible">
        <path d="M0-3.5 ${ARROW_LENGTH} 0 0 3.5z" />
      </marker>`,
  )}
`;

/** The graph as one page that needs nothing else. It is laid out here, so the browser only has to show it. */
export async function toPage(diagram: Diagram, name: string): Promise<string> {
  const data = await dataOf(diagram);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${name} · Barbican</title>
        ${new Markup(`<style>${[pageStyles, graphStyles, ...TONE_STYLES].join('\n')}</style>`)}
      </head>
      <body>
        <aside>
          <header>
            <h1>${name}</h1>
            <p id="summary">${summary(diagram)}</p>
            <input id="search" type="search" placeholder="Search  ( / )" aria-label="Search" autocomplete="off" />
          </header>
          <div id="panel"></div>
        </aside>
        <main>
          <div id="bar">
            <div id="trail"></div>
            <p id="hint"></p>
          </div>
          <svg id="canvas" role="img" aria-label="Dependency graph">
            <defs>${SYMBOLS}</defs>
            <g id="world">
              <g id="graph"></g>
            </g>
          </svg>
          <nav>
            <button id="zoom-in" aria-label="Zoom in">+</button>
            <button id="zoom-out" aria-label="Zoom out">−</button>
            <button id="fit">Fit</button>
          </nav>
          <footer>${legend(diagram, data.scenes.length > 1)}</footer>
        </main>
        ${dataElement('data', data)} ${new Markup(`<script type="module">${SCRIPT}</script>`)}
      </body>
    </html>`;
  return `${page.source}\n`;
}

/** What model.browser.js reads. */
async function dataOf(diagram: Diagram) {
  const { nodes, edges, errors, warnings } = diagram;
  const { groups, parents, scenes } = outlineOf(diagram);
  const indexes = new Map(errors.map((error, index) => [error, index]));
  const crowded = new Set(scenes.flatMap(({ inside }) => (inside.length > CROWDED ? inside : [])));
  const items = [
    ...nodes.map((node) => {
      const { location, registration, ...rest } = node;
      const origin = formatOrigin({ location, registration });
      return { ...rest, origin, card: nodeCard(node), errors: node.errors.map((error) => indexes.get(error)) };
    }),
    ...groups.map(({ id, name, kind, members }) => {
      const components = members.map((member) => nodes[member]!).filter(({ tone }) => tone !== 'missing');
      const summary = counted(components.length, 'component');
      const faulty = components.some((node) => node.errors.length > 0);
      return { id, title: name, kind, summary, card: groupCard(name, summary, faulty, crowded.has(id)) };
    }),
  ].map((item) => ({ ...item, parent: parents[item.id] }));

  const layouts = await layOut(
    scenes,
    items.map(({ card }) => card),
  );
  const laidOut = scenes.map(({ group, inside, omitted, arrows, frames }, index) => {
    const layout = layouts[index]!;
    return {
      group,
      inside,
      omitted,
      isTiled: layout.paths.length === 0,
      boxes: [...layout.boxes].map(([id, box]) => ({ id, ...box })),
      arrows: arrows.map((arrow, position) => ({ ...arrow, path: layout.paths[position] })),
      frames: frames.map(({ name }, position) => ({ name, ...layout.frames[position]! })),
    };
  });
  const shown = (finding: LocatedFinding) => ({ message: finding.message, origin: formatOrigin(finding) });
  return {
    items,
    edges,
    scenes: laidOut,
    errors: errors.map(shown),
    warnings: warnings.map(shown),
    typesetting: TYPESETTING,
  };
}

function summary({ nodes, errors, warnings }: Diagram): string {
  const components = nodes.filter(({ tone }) => tone !== 'missing');
  return [
    counted(components.length, 'component'),
    counted(errors.length, 'error'),
    counted(warnings.length, 'warning'),
  ].join(' · ');
}

/** Explains only what this graph shows. */
function legend({ nodes, edges }: Diagram, hasGroups: boolean): Markup {
  const entry = (sample: Markup, text: string) =>
    html`<span><svg viewBox="-10 -10 20 20">${sample}</svg>${text}</span>`;
  const badge = (id: string) => html`<use href="#${id}" />`;
  const line = (classes: string) => html`<path class="sample ${classes}" d="M-10 0H10" />`;
  const swatch = (tone: string) => html`<rect class="swatch ${tone}" x="-7" y="-7" width="14" height="14" rx="4" />`;
  return html`
    ${hasGroups && entry(swatch('group'), 'group')}
    ${Object.keys(TONES).map((tone) => nodes.some((node) => node.tone === tone) && entry(swatch(tone), tone))}
    ${nodes.some(({ startable }) => startable) && entry(badge('startable'), 'startable')}
    ${nodes.some(({ interceptors }) => interceptors.length > 0) && entry(badge('intercepted'), 'intercepted')}
    ${nodes.some(({ errors }) => errors.length > 0) && entry(badge('fault'), 'fault')}
    ${edges.some(({ kind }) => kind === 'direct') && entry(line('direct'), 'needs')}
    ${edges.some(({ kind }) => kind === 'deferred') && entry(line('deferred'), 'needs later')}
    ${edges.some(({ kind }) => kind === 'interceptor') && entry(line('interceptor'), 'for an interceptor')}
  `;
}
