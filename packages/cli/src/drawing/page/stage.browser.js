// Draws a scene as SVG. Names reach the document only as text nodes.
/* global isGroup, items, typesetting */

const ARROW = 8;
/** With more arrows than this, they fade until the pointer picks a box, and only the heaviest show their count. */
const MAX_PLAIN_ARROWS = 40;
const HEAVIEST = 12;
/** Where along its arrow a count may go, best first. */
const SHARES = [0.5, 0.62, 0.38, 0.74, 0.26, 0.86, 0.14, 0.93, 0.07, 0.97, 0.03];

export class Stage {
  /** The scene on show, its boxes by id, and the elements of its cards and arrows. */
  scene;
  boxes = new Map();
  cards = new Map();
  arrows = new Map();
  #layer;
  #extent;

  constructor(layer) {
    this.#layer = layer;
    layer.addEventListener('pointerover', ({ target }) => this.#point(Number(target.closest('.node')?.dataset.id)));
    layer.addEventListener('pointerleave', () => this.#point(NaN));
  }

  /** All that there is to see. */
  get bounds() {
    return this.boxes.size === 0 ? [] : [this.#extent];
  }

  show(scene) {
    if (scene === this.scene) return;
    this.scene = scene;
    this.boxes = new Map(scene.boxes.map((box) => [box.id, box]));
    this.cards = new Map(scene.boxes.map((box) => [box.id, card(items[box.id], box)]));
    this.arrows = new Map(scene.arrows.map((arrow) => [arrow, this.#arrow(arrow)]));
    const isDense = scene.isTiled && scene.arrows.length > MAX_PLAIN_ARROWS;
    this.#layer.setAttribute('class', isDense ? 'dense' : '');
    this.#layer.style.setProperty('--faded', Math.max(Math.min(24 / scene.arrows.length, 0.5), 0.12));
    this.#layer.replaceChildren(...scene.frames.map(frame));
    for (const [line] of this.arrows.values()) this.#layer.append(line);
    for (const element of this.cards.values()) this.#layer.append(element);
    this.#count();
    fitText(this.#layer);
    this.#extent = this.#layer.getBBox();
  }

  /** Gives each box and arrow its role in the picture. */
  light(roleOfBox, roleOfArrow = () => '') {
    for (const [id, element] of this.cards) element.dataset.role = roleOfBox(items[id]);
    for (const [arrow, elements] of this.arrows)
      for (const element of elements) element.dataset.role = roleOfArrow(arrow);
  }

  #arrow({ from, to, kind, count, path }) {
    const d = path ?? curve(this.boxes.get(from), this.boxes.get(to));
    const line = svg('path', { class: `edge ${kind}`, d });
    line.style.setProperty('--weight', Math.min(1 + Math.log2(count) / 3, 3));
    return [line];
  }

  /** Writes on each arrow of a group how many dependencies it stands for, where that hides no box and no other count. */
  #count() {
    const boxes = [...this.boxes.values()];
    const taken = [...boxes];
    const isDense = this.#layer.classList.contains('dense');
    const counted = [...this.arrows]
      .filter(([{ from, to }]) => isGroup(items[from]) || isGroup(items[to]))
      .sort(([a], [b]) => b.count - a.count);
    const labels = counted.map(([{ from, to, count }, elements], rank) => {
      const size = { width: 10 + 7 * String(count).length, height: 15 };
      // In a close-up all arrows meet at the centre, so a count keeps to the other end.
      const centre = this.scene.centre?.id;
      const shares = to === centre ? [0.1] : from === centre ? [0.9] : SHARES;
      const spots = spotsOn(elements[0], shares, size);
      const clear = spots.find((it) => !taken.some((other) => overlap(it, other)));
      const spot = clear ?? spots.find((it) => !boxes.some((box) => overlap(it, box))) ?? spots[0];
      const isHeavy = rank < HEAVIEST && count > 1 && clear !== undefined;
      if (isHeavy || !isDense) taken.push(spot);

      const label = svg('g', { class: 'count', transform: `translate(${spot.x} ${spot.y})` });
      label.append(svg('rect', { ...size, rx: 7.5 }), svg('text', { x: size.width / 2, y: size.height / 2 }, count));
      elements.push(label);
      for (const element of elements) element.classList.toggle('heavy', isHeavy);
      return label;
    });
    for (const label of labels) this.#layer.append(label);
  }

  /** Picks out the arrows of the box under the pointer, and the boxes at their other ends. */
  #point(id) {
    const near = new Map(this.cards.has(id) ? [[id, 'self']] : []);
    for (const [{ from, to }, elements] of this.arrows) {
      const side = from === id ? 'need' : to === id ? 'consumer' : '';
      for (const element of elements) element.dataset.near = side;
      if (side !== '' && from !== to) near.set(from === id ? to : from, side);
    }
    for (const [other, element] of this.cards) element.dataset.near = near.get(other) ?? '';
    this.#layer.classList.toggle('pointed', near.size > 0);
  }
}

function svg(tag, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function card(item, { x, y, width, height, caption }) {
  const { padding, styles } = typesetting;
  const { lines, badges } = item.card;
  const classes = ['node', item.tone ?? 'group', badges.includes('fault') ? 'faulty' : ''];
  const made = svg('g', { class: classes.join(' '), 'data-id': item.id, transform: `translate(${x} ${y})` });
  made.append(svg('rect', { width, height, rx: isGroup(item) ? 3 : 8 }));
  // The tab of a folder, which says that the box opens.
  if (isGroup(item)) made.append(svg('path', { class: 'tab', d: 'M0 2v-5q0-2 2-2h28l5 5H2z' }));
  let bottom = lines.reduce((room, [style]) => room - styles[style].height, height) / 2;
  for (const [style, text] of lines) {
    const { size, height: leading, indent } = styles[style];
    const middle = (bottom += leading) - leading / 2;
    if (style === 'interceptors') made.append(svg('use', { href: '#intercepted', x: padding.x + 4, y: middle }));
    const room = width - 2 * padding.x - indent;
    made.append(
      svg('text', { class: style, x: padding.x + indent, y: middle, 'font-size': size, 'data-room': room }, text),
    );
  }
  if (caption)
    made.append(svg('text', { class: 'caption', x: 3, y: -8, 'font-size': 11, 'data-room': width - 6 }, caption));
  made.append(...badges.map((badge, index) => svg('use', { href: `#${badge}`, x: width - 12 - 20 * index })));
  return made;
}

function frame({ x, y, width, height, name }) {
  return svg(
    'g',
    { class: 'frame', transform: `translate(${x} ${y})` },
    svg('rect', { width, height, rx: 10 }),
    svg('text', { x: 12, y: 15, 'data-room': width - 24 }, name),
  );
}

/** The boxes were sized with no font at hand. All lines are measured before any is changed, to lay out only once. */
function fitText(layer) {
  const tooWide = [...layer.querySelectorAll('[data-room]')].filter(
    (text) => text.getComputedTextLength() > text.dataset.room,
  );
  for (const text of tooWide) {
    text.setAttribute('textLength', text.dataset.room);
    text.setAttribute('lengthAdjust', 'spacingAndGlyphs');
  }
}

/** From the side of `from` that faces `to`. Within a column, it swings out to the right. */
function curve(from, to) {
  const [y1, y2] = [from.y + from.height / 2, to.y + to.height / 2];
  const [right1, right2] = [from.x + from.width, to.x + to.width];
  if (to.x < right1 && from.x < right2) {
    const swing = Math.max(right1, right2) + Math.min(24 + Math.abs(y2 - y1) / 12, 48);
    return `M${right1},${y1 - 5}C${swing},${y1 - 5} ${swing},${y2 + 5} ${right2 + ARROW},${y2 + 5}`;
  }
  // An arrow that runs back keeps a little lower, clear of one that runs forward between the same boxes.
  const [x1, x2, drop] = to.x >= right1 ? [right1, to.x - ARROW, 0] : [from.x, right2 + ARROW, 10];
  const middle = (x1 + x2) / 2;
  return `M${x1},${y1 + drop}C${middle},${y1 + drop} ${middle},${y2 + drop} ${x2},${y2 + drop}`;
}

function spotsOn(line, shares, size) {
  const length = line.getTotalLength();
  return shares.map((share) => {
    const { x, y } = line.getPointAtLength(length * share);
    return { x: x - size.width / 2, y: y - size.height / 2, ...size };
  });
}

function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
