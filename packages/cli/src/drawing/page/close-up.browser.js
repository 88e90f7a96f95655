// In a large graph a component's neighbours can lie screens apart. A close-up brings copies of them alongside it.

const GAP = { x: 150, y: 14 };
const ARROW = 8;

export class CloseUp {
  #layer;
  #cards;
  #lines;

  /** `cards` and `lines` are the elements of the graph's nodes and edges. */
  constructor(layer, cards, lines) {
    this.#layer = layer;
    this.#cards = cards;
    this.#lines = lines;
  }

  /** Stacks `left` and `right` beside `centre`, draws the `edges` that touch it, and returns the new boxes. */
  open(centre, left, right, edges) {
    const { x, width } = centre.box;
    const boxes = new Map([
      [centre.id, centre.box],
      ...stack(left, centre.box, (box) => x - GAP.x - box.width),
      ...stack(right, centre.box, () => x + width + GAP.x),
    ]);
    const lines = edges.flatMap(({ from, to }, index) =>
      from === centre.id || to === centre.id
        ? copy(this.#lines[index], 'd', curve(boxes.get(from), boxes.get(to)))
        : [],
    );
    const cards = [...boxes].map(([id, box]) => copy(this.#cards[id], 'transform', `translate(${box.x} ${box.y})`));
    this.#layer.replaceChildren(...lines, ...cards);
    return [...boxes.values()];
  }

  close() {
    this.#layer.replaceChildren();
  }
}

function stack(nodes, beside, xOf) {
  const height = nodes.reduce((sum, { box }) => sum + box.height + GAP.y, -GAP.y);
  let next = beside.y + (beside.height - height) / 2;
  return nodes.map(({ id, box }) => {
    const y = next;
    next += box.height + GAP.y;
    return [id, { ...box, x: xOf(box), y }];
  });
}

function curve(from, to) {
  const [x1, y1] = [from.x + from.width, from.y + from.height / 2];
  const [x2, y2] = [to.x - ARROW, to.y + to.height / 2];
  return `M${x1},${y1}C${x1 + GAP.x / 2},${y1} ${x2 - GAP.x / 2},${y2} ${x2},${y2}`;
}

function copy(original, attribute, value) {
  const made = original.cloneNode(true);
  made.setAttribute(attribute, value);
  return made;
}
