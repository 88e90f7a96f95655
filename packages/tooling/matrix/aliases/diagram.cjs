// Draws a diagram with sprotty, edits it, and keeps the SVG after each step. Every command is built in a child container.
require('reflect-metadata');
const { Container, ContainerModule } = require('inversify');
const sprotty = require('sprotty');
const { MoveAction, SelectAction, UndoAction } = require('sprotty-protocol');

const { TYPES, configureModelElement } = sprotty;

const diagram = new ContainerModule((bind, unbind, isBound, rebind) => {
  const context = { bind, unbind, isBound, rebind };
  bind(TYPES.ModelSource).to(sprotty.LocalModelSource).inSingletonScope();
  rebind(TYPES.ILogger).to(sprotty.ConsoleLogger).inSingletonScope();
  rebind(TYPES.LogLevel).toConstantValue(sprotty.LogLevel.warn);
  configureModelElement(context, 'graph', sprotty.SGraphImpl, sprotty.SGraphView);
  configureModelElement(context, 'node', sprotty.SNodeImpl, sprotty.RectangularNodeView);
  configureModelElement(context, 'edge', sprotty.SEdgeImpl, sprotty.PolylineEdgeView);
  sprotty.configureViewerOptions(context, { needsClientLayout: false });
});

const node = (id, x) => ({ id, type: 'node', position: { x, y: 10 }, size: { width: 40, height: 20 } });
const children = [node('a', 10), node('b', 200), { id: 'ab', type: 'edge', sourceId: 'a', targetId: 'b' }];

async function picture() {
  for (let frame = 0; frame < 3; frame++) await new Promise(globalThis.requestAnimationFrame);
  return globalThis.document.querySelector('svg').outerHTML;
}

function findingsIn({ barbican }) {
  const diagnosis = barbican?.diagnose();
  return diagnosis && [...diagnosis.errors, ...diagnosis.warnings].map(({ code }) => code);
}

async function main() {
  const container = new Container();
  sprotty.loadDefaultModules(container);
  container.load(diagram);
  const before = findingsIn(container);
  await container.get(TYPES.ModelSource).setModel({ id: 'root', type: 'graph', children });
  const pictures = [await picture()];

  const dispatcher = container.get(TYPES.IActionDispatcher);
  await dispatcher.dispatch(SelectAction.create({ selectedElementsIDs: ['a'] }));
  await dispatcher.dispatch(MoveAction.create([{ elementId: 'b', toPosition: { x: 300, y: 70 } }], { animate: false }));
  pictures.push(await picture());
  await dispatcher.dispatch(UndoAction.create());
  pictures.push(await picture());
  return { pictures, findings: before && { before, after: findingsIn(container) } };
}

globalThis.drawn = main();
