// Search, selection and the side panel. Names reach the document only as text nodes.
// The page runs the three browser files as one script, this one last.
/* global Camera, CloseUp */

const byId = (id) => document.getElementById(id);
const { nodes, edges, errors, warnings } = JSON.parse(byId('data').textContent);
const [canvas, panel, search] = ['canvas', 'panel', 'search'].map(byId);
const cards = [...canvas.querySelectorAll('.node')];
const lines = [...canvas.querySelectorAll('.edge')];
const boxesOf = (list) => list.map(({ box }) => box);
const isSearching = () => search.value.trim() !== '';
const alphabetical = [...nodes].sort((a, b) => a.title.localeCompare(b.title, 'en', { numeric: true }));

/** By node: the ids of what it needs, and of what needs it. */
const needs = nodes.map(() => new Set());
const consumers = nodes.map(() => new Set());
for (const { from, to } of edges) {
  needs[from].add(to);
  consumers[to].add(from);
}

// The boxes were sized with no font at hand. All lines are measured before any is changed, to lay out only once.
const tooWide = [...canvas.querySelectorAll('text')].filter((text) => text.getComputedTextLength() > text.dataset.room);
for (const text of tooWide) {
  text.setAttribute('textLength', text.dataset.room);
  text.setAttribute('lengthAdjust', 'spacingAndGlyphs');
}

const closeUp = new CloseUp(byId('close-up'), cards, lines);
const camera = new Camera(canvas, byId('world'), byId('graph').getBBox(), (target) => {
  const node = nodes[target.closest('.node')?.dataset.id];
  if (node === undefined) showList();
  else select(node);
});

/** Gives each node and edge its role in the picture. While any has one, the rest fade. */
function light(roleOfNode, roleOfEdge = () => '') {
  closeUp.close();
  cards.forEach((card, id) => (card.dataset.role = roleOfNode(id)));
  lines.forEach((line, index) => (line.dataset.role = roleOfEdge(edges[index])));
  canvas.classList.toggle('focused', isSearching() || cards.some((card) => card.dataset.role !== ''));
}

function reach(id, neighbours) {
  const reached = new Set([id]);
  for (const each of reached) for (const next of neighbours[each]) reached.add(next);
  return reached;
}

function select(node) {
  const below = reach(node.id, needs);
  const above = reach(node.id, consumers);
  light(
    (id) => {
      if (id === node.id) return 'selected';
      if (needs[node.id].has(id)) return 'need';
      if (consumers[node.id].has(id)) return 'consumer';
      return below.has(id) ? 'need indirect' : above.has(id) ? 'consumer indirect' : '';
    },
    ({ from, to }) => {
      if (from === node.id) return 'need';
      if (to === node.id) return 'consumer';
      return below.has(from) ? 'need indirect' : above.has(to) ? 'consumer indirect' : '';
    },
  );
  reveal(node);
  showDetails(node);
}

function reveal(node) {
  const right = alphabetical.filter((each) => each !== node && needs[node.id].has(each.id));
  const left = alphabetical.filter((each) => consumers[node.id].has(each.id) && !needs[node.id].has(each.id));
  const inPlace = boxesOf([node, ...left, ...right]);
  camera.reveal(camera.fits(inPlace) ? inPlace : closeUp.open(node, left, right, edges), node.box);
}

function showEverything() {
  closeUp.close();
  camera.frame();
}

function matches() {
  const words = search.value.toLowerCase().split(/\s+/);
  return alphabetical.filter(({ title, services, traits, interceptors }) => {
    const text = [title, ...services, ...traits, ...interceptors].join('\n').toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function button(className, action, ...children) {
  return Object.assign(element('button', className, ...children), { onclick: action });
}

function row(node, note = node.traits[0]) {
  const className = `row ${node.tone} ${node.errors.length > 0 ? 'faulty' : ''}`;
  return button(className, () => select(node), element('span', 'name', node.title), element('span', 'note', note));
}

function plainRow(text, note = '') {
  return element('div', 'row', element('span', 'name', text), element('span', 'note', note));
}

function finding(className, { message }, node) {
  return node
    ? button(`finding ${className}`, () => select(node), message)
    : element('div', `finding ${className}`, message);
}

function section(className, heading, rows) {
  if (rows.length === 0) return '';
  return element('section', className, element('h2', '', heading, element('span', 'note', rows.length)), ...rows);
}

function fillPanel(...children) {
  panel.replaceChildren(...children);
  panel.scrollTop = 0;
}

function showList() {
  const searching = isSearching();
  const found = matches();
  const ids = new Set(searching ? found.map(({ id }) => id) : []);
  light((id) => (ids.has(id) ? 'match' : ''));

  const rows = found.filter(({ tone }) => searching || tone !== 'missing').map((node) => row(node));
  if (searching) return fillPanel(section('matches', 'Matches', rows) || element('p', 'note', 'Nothing matches.'));
  const culprit = (index) => nodes.find((node) => node.errors.includes(index));
  const faults = errors.map((error, index) => finding('error', error, culprit(index)));
  const doubts = warnings.map((warning) => finding('warning', warning));
  fillPanel(
    section('errors', 'Errors', faults),
    section('warnings', 'Warnings', doubts),
    section('components', 'Components', rows) || element('p', 'note', 'Nothing is registered.'),
  );
}

function showDetails(node) {
  const sites = (from, to) =>
    nodes[from].dependencies.flatMap(({ site, targets }) => (targets.includes(to) ? site : [])).join(', ');
  const faults = node.errors.map((index) => finding('error', errors[index]));
  const services = node.services.map((service) => plainRow(service));
  const interceptors = node.interceptors.map((interceptor) => plainRow(interceptor));
  const below = [...needs[node.id]].map((id) => row(nodes[id], sites(node.id, id) || nodes[id].traits[0]));
  const above = [...consumers[node.id]].map((id) => row(nodes[id], sites(id, node.id)));
  const others = node.dependencies
    .filter(({ targets }) => targets.length === 0)
    .map(({ dependency, site }) => plainRow(dependency, site));
  fillPanel(
    button('back', showList, '← Back to the list'),
    element('h2', 'subject', node.title),
    element('p', `traits ${node.tone}`, ...node.traits.map((trait) => element('span', '', trait))),
    section('errors', 'Errors', faults),
    section('services', 'Provides', services),
    section('interceptors', 'Interceptors, outermost first', interceptors),
    section('needs', 'Needs', below),
    section('others', 'Needs, with no component', others),
    section('consumers', 'Needed by', above),
  );
}

function showMatches() {
  showList();
  if (isSearching()) camera.frame(boxesOf(matches()));
  else camera.frame();
}

const KEYS = {
  '/': () => search.select(),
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
    search.value = '';
    showList();
  } else if (event.target === search) {
    if (event.key !== 'Enter') return;
    const found = matches();
    const best = found.find(({ title }) => title.toLowerCase() === search.value.trim().toLowerCase()) ?? found[0];
    if (best !== undefined) select(best);
  } else if (Object.hasOwn(KEYS, event.key)) {
    event.preventDefault();
    KEYS[event.key]();
  }
});
search.addEventListener('input', showMatches);
byId('zoom-in').onclick = KEYS['+'];
byId('zoom-out').onclick = KEYS['-'];
byId('fit').onclick = showEverything;

showMatches();
