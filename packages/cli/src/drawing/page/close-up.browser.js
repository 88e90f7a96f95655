// In a large graph a component's neighbours can lie screens apart, or in closed groups. A close-up shows them beside it.
/* global byTitle, consumers, edges, isGroup, items, needs, seenFrom */

const GAP = { x: 150, y: 12, caption: 16 };
/** As many boxes as fit beside the component. Past that, groups stand for their members; past that, the list does. */
const MAX_BESIDE = 12;

/** A scene of `centre`, with what needs it on the left and what it needs on the right. */
export function closeUpOf(centre) {
  const others = (ids) => [...ids].filter((id) => id !== centre.id).map((id) => items[id]);
  const left = standIns(
    centre,
    others(consumers[centre.id]).filter(({ id }) => !needs[centre.id].has(id)),
  );
  const right = standIns(centre, others(needs[centre.id]));
  // A group that is on both sides is drawn once.
  const rightSide = new Set(right.values());
  const sides = [[...new Set(left.values())].filter((item) => !rightSide.has(item)), [...rightSide]];

  const arrows = new Map();
  const standIn = (id) => (left.get(id) ?? right.get(id) ?? centre).id;
  for (const edge of edges.filter(({ from, to }) => from === centre.id || to === centre.id)) {
    const [from, to] = [standIn(edge.from), standIn(edge.to)];
    const key = `${from} ${to} ${isGroup(items[from]) || isGroup(items[to]) ? '' : edge.kind}`;
    arrows.set(key, { ...edge, from, to, count: (arrows.get(key)?.count ?? 0) + 1 });
  }
  const weight = ({ id }) => (arrows.get(`${id} ${centre.id} `) ?? arrows.get(`${centre.id} ${id} `))?.count ?? 0;
  const [before, after] = sides.map((side) =>
    side.sort((a, b) => weight(b) - weight(a) || byTitle(a, b)).slice(0, MAX_BESIDE),
  );

  const boxes = [
    ...stack([centre], () => 0),
    ...stack(before, ({ width }) => -GAP.x - width),
    ...stack(after, () => centre.card.width + GAP.x),
  ];
  const shown = new Set(boxes.map(({ id }) => id));
  return {
    centre,
    boxes,
    frames: [],
    arrows: [...arrows.values()].filter(({ from, to }) => shown.has(from) && shown.has(to)),
    omitted: sides[0].length + sides[1].length + 1 - boxes.length,
  };
}

/** For each of these nodes, by id, the box that stands for it. */
function standIns(centre, nodes) {
  const levels = [
    (node) => node,
    (node) => (node.parent === centre.parent ? node : items[node.parent]),
    (node) => items[node.parent] ?? node,
  ];
  const fitting = levels.find((level) => new Set(nodes.map(level)).size <= MAX_BESIDE);
  const outermost = (node) => (node.parent === centre.parent ? (items[node.parent] ?? node) : seenFrom(centre, node));
  return new Map(nodes.map((node) => [node.id, (fitting ?? outermost)(node)]));
}

function stack(column, xOf) {
  const captionOf = (item) => items[item.parent]?.title;
  const above = (item) => (captionOf(item) !== undefined && !isGroup(item) ? GAP.caption : 0);
  let y = -column.reduce((sum, item) => sum + above(item) + item.card.height + GAP.y, -GAP.y) / 2;
  return column.map((item) => {
    const { width, height } = item.card;
    const box = {
      id: item.id,
      x: xOf(item.card),
      y: y + above(item),
      width,
      height,
      caption: above(item) > 0 && captionOf(item),
    };
    y = box.y + height + GAP.y;
    return box;
  });
}
