// The graph, as page.ts wrote it into the document. An item is a node or a group, and its id is its index.

export const byId = (id) => document.getElementById(id);
export const { items, edges, scenes, errors, warnings, typesetting } = JSON.parse(byId('data').textContent);

export const isGroup = (item) => item.kind !== undefined;
const collator = new Intl.Collator('en', { numeric: true });
export const byTitle = (a, b) => collator.compare(a.title, b.title);
export const alphabetical = items.toSorted(byTitle);

/** By node: the ids of what it needs, and of what needs it. */
export const needs = items.map(() => new Set());
export const consumers = items.map(() => new Set());
for (const { from, to } of edges) {
  needs[from].add(to);
  consumers[to].add(from);
}

/** An item and the groups that hold it, outermost first. */
export function lineageOf(item) {
  return item === undefined ? [] : [...lineageOf(items[item.parent]), item];
}

/** The scene that shows a group open. With no group, the first one. */
export function sceneOf(group) {
  return scenes.find((scene) => scene.group === group?.id);
}

/** What stands for `other` when seen from `item`: the outermost group that holds the one and not the other. */
export function seenFrom(item, other) {
  const own = lineageOf(item);
  return lineageOf(other).find((each) => !own.includes(each)) ?? other;
}

export function reach(id, neighbours) {
  const reached = new Set([id]);
  for (const each of reached) for (const next of neighbours[each]) reached.add(next);
  return reached;
}

export function search(query) {
  const words = query.toLowerCase().split(/\s+/);
  return alphabetical.filter(({ title, services = [], traits = [], interceptors = [] }) => {
    const text = [title, ...services, ...traits, ...interceptors].join('\n').toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

// An address names an item, not its id, so that a link still works when the graph is drawn again.
const addresses = new Map();
const addressed = new Map();
for (const item of items) {
  const name = isGroup(item)
    ? lineageOf(item)
        .map(({ title }) => title)
        .join('/')
    : item.title;
  const first = `#${isGroup(item) ? 'group' : 'component'}=${encodeURIComponent(name.toWellFormed?.() ?? name)}`;
  const namesakes = addressed.get(first) ?? addressed.set(first, []).get(first);
  addresses.set(item, namesakes.push(item) === 1 ? first : `${first}&n=${namesakes.length}`);
}

export const addressOf = (item) => addresses.get(item) ?? '';

export function itemAt(address) {
  const [first, number = 1] = address.split('&n=');
  return addressed.get(first)?.[number - 1];
}
