// Search, selection and the address. The page runs the browser files as one script, this one last.
/* global addressOf, byId, Camera, closeUpOf, consumers, isGroup, itemAt, items, lineageOf, needs, Panel, reach, sceneOf, search, Stage */

const [canvas, query] = ['canvas', 'search'].map(byId);
const isSearching = () => query.value.trim() !== '';

/** The component that is selected, or the group that is open. */
let selection;

const stage = new Stage(byId('graph'));
const panel = new Panel(visit);
const camera = new Camera(
  canvas,
  byId('world'),
  () => stage.bounds,
  (target) => {
    const item = items[target.closest('.node')?.dataset.id];
    if (item !== undefined) visit(item);
    else if (selection !== undefined && !isGroup(selection)) visit(items[selection.parent]);
  },
);

/** Selects an item, and puts it in the address, so that the view can be shared and the browser can go back. */
function visit(item) {
  if (item !== undefined && isGroup(item)) query.value = '';
  show(item);
  if (itemAt(location.hash) !== item) location.hash = addressOf(item);
}

function show(item) {
  selection = item;
  panel.showTrail(item);
  if (item === undefined || isGroup(item)) showGroup(item);
  else showComponent(item);
}

/** Returns whether the scene is a new one. */
function enter(scene) {
  const isNew = scene !== stage.scene;
  // Text that is hidden for distance cannot be measured.
  if (isNew) canvas.classList.remove('distant');
  stage.show(scene);
  byId('hint').textContent = hintFor(scene);
  return isNew;
}

function hintFor({ centre, boxes, omitted }) {
  const more = omitted > 0 ? ` The list has ${omitted} more.` : '';
  if (centre) return `What needs it is on the left, and what it needs is on the right.${more}`;
  if (!boxes.some(({ id }) => isGroup(items[id]))) return '';
  return `Click a group to open it. Point at a box to see its arrows. A number counts dependencies.${more}`;
}

function showGroup(group) {
  if (enter(sceneOf(group))) camera.frame();
  const found = isSearching() ? search(query.value) : [];
  const lit = new Set(found.flatMap(lineageOf));
  stage.light((item) => (lit.has(item) ? 'match' : ''));
  canvas.classList.toggle('focused', isSearching());
  if (isSearching()) panel.showMatches(found);
  else if (group === undefined) panel.showOverview();
  else panel.showGroup(group);
}

/** Shows a component where it stands if all its neighbours can be read there, and otherwise in a close-up. */
function showComponent(node) {
  const home = sceneOf(items[node.parent]);
  const near = new Set([node.id, ...needs[node.id], ...consumers[node.id]]);
  const inPlace = home.boxes.filter(({ id }) => near.has(id));
  const scene = inPlace.length === near.size && camera.fits(inPlace) ? home : closeUpOf(node);
  if (enter(scene)) camera.frame();
  camera.reveal(scene === home ? inPlace : scene.boxes, stage.boxes.get(node.id));
  lightUp(node);
  panel.showComponent(node);
}

function lightUp(node) {
  const [below, above] = [needs, consumers].map((neighbours) => reach(node.id, neighbours));
  const sides = new Map(stage.scene.arrows.flatMap(({ from, to }) => (to === node.id ? [[from, 'consumer']] : [])));
  for (const { from, to } of stage.scene.arrows) if (from === node.id) sides.set(to, 'need');
  const indirect = (need, consumer) =>
    below.has(need) ? 'need indirect' : above.has(consumer) ? 'consumer indirect' : '';
  stage.light(
    ({ id }) => (id === node.id ? 'selected' : (sides.get(id) ?? indirect(id, id))),
    ({ from, to }) => (from === node.id ? 'need' : to === node.id ? 'consumer' : indirect(from, to)),
  );
  canvas.classList.add('focused');
}

/** Leaves a close-up for the scene in which its component stands. */
function showEverything() {
  if (stage.scene.centre) {
    enter(sceneOf(items[selection.parent]));
    lightUp(selection);
  }
  camera.frame();
}

function showMatches() {
  if (selection !== undefined) visit(undefined);
  else show(undefined);
  const lit = [...stage.boxes.values()].filter(({ id }) => stage.cards.get(id).dataset.role === 'match');
  camera.frame(isSearching() && !lit.some(({ id }) => isGroup(items[id])) ? lit : undefined);
}

const KEYS = {
  '/': () => query.select(),
  '+': () => camera.zoom(1.4),
  '=': () => camera.zoom(1.4),
  '-': () => camera.zoom(1 / 1.4),
  0: showEverything,
  ArrowLeft: () => camera.pan(80, 0),
  ArrowRight: () => camera.pan(-80, 0),
  ArrowUp: () => camera.pan(0, 80),
  ArrowDown: () => camera.pan(0, -80),
};

addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === 'Escape') {
    query.value = '';
    visit(undefined);
  } else if (event.target === query) {
    if (event.key !== 'Enter') return;
    const found = search(query.value);
    const typed = query.value.trim();
    const best =
      found.find(({ title }) => title === typed) ??
      found.find(({ title }) => title.toLowerCase() === typed.toLowerCase()) ??
      found[0];
    if (best !== undefined) visit(best);
  } else if (Object.hasOwn(KEYS, event.key)) {
    event.preventDefault();
    KEYS[event.key]();
  }
});
addEventListener('hashchange', () => itemAt(location.hash) !== selection && show(itemAt(location.hash)));
query.addEventListener('input', showMatches);
byId('zoom-in').onclick = KEYS['+'];
byId('zoom-out').onclick = KEYS['-'];
byId('fit').onclick = showEverything;

show(itemAt(location.hash));
