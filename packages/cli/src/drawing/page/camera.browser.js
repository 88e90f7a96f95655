// Pan and zoom.

const MARGIN = 36;
const MAX_SCALE = 3;
/** The largest scale that framing chooses, and the smallest at which names can still be read. */
const COMFORTABLE = 1.15;
const READABLE = 0.6;
/** A pointer that moves fewer pixels than this is clicking, not dragging. */
const SLOP = 4;

export class Camera {
  #canvas;
  #world;
  #everything;
  #view = { x: 0, y: 0, scale: 1 };
  #pointers = new Map();
  #travelled = 0;

  /** `everything` gives the boxes that there are to see. `onClick` gets the element under a click that was not a drag. */
  constructor(canvas, world, everything, onClick) {
    this.#canvas = canvas;
    this.#world = world;
    this.#everything = everything;
    canvas.addEventListener('wheel', (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      if (this.#pointers.size === 0) this.#travelled = 0;
      this.#pointers.set(event.pointerId, this.#pointOf(event));
    });
    addEventListener('pointermove', (event) => this.#drag(event));
    for (const type of ['pointerup', 'pointercancel']) {
      addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    canvas.addEventListener('click', (event) => this.#travelled < SLOP && onClick(event.target));
  }

  /** Shows all of `boxes`. */
  frame(boxes = this.#everything()) {
    if (boxes.length > 0) this.#show(this.#viewOf(boxes));
  }

  /** Whether all of `boxes` can be shown at once, at a size that can be read. */
  fits(boxes) {
    return this.#viewOf(boxes).scale >= READABLE;
  }

  /** Shows `boxes` at a size that can be read, without moving if it need not. If they do not fit, `focus` does. */
  reveal(boxes, focus) {
    if (this.#view.scale >= READABLE && boxes.every((box) => this.#sees(box))) return;
    this.#show(this.fits(boxes) ? this.#viewOf(boxes) : this.#viewOf([focus], READABLE));
  }

  /** Keeps the point `at` still. */
  zoom(factor, at = { x: this.#canvas.clientWidth / 2, y: this.#canvas.clientHeight / 2 }) {
    if (this.#everything().length === 0) return;
    const { x, y, scale } = this.#view;
    const smallest = Math.min(this.#viewOf(this.#everything()).scale / 2, scale);
    const ratio = Math.min(Math.max(scale * factor, smallest), MAX_SCALE) / scale;
    this.#show({ x: at.x - (at.x - x) * ratio, y: at.y - (at.y - y) * ratio, scale: scale * ratio });
  }

  pan(dx, dy) {
    this.#show({ ...this.#view, x: this.#view.x + dx, y: this.#view.y + dy });
  }

  #wheel(event) {
    event.preventDefault();
    // A pinch on a trackpad arrives as a wheel with Ctrl held, in much smaller steps. Some wheels count in lines.
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30);
    this.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 500)), this.#pointOf(event));
  }

  #drag(event) {
    const before = this.#pointers.get(event.pointerId);
    if (before === undefined) return;
    const now = this.#pointOf(event);
    const other = [...this.#pointers.values()].find((point) => point !== before);
    this.#pointers.set(event.pointerId, now);
    this.#travelled += distance(before, now);
    if (other === undefined) this.pan(now.x - before.x, now.y - before.y);
    else this.zoom(distance(now, other) / distance(before, other) || 1, other);
  }

  #viewOf(boxes, largest = COMFORTABLE) {
    const left = Math.min(...boxes.map(({ x }) => x));
    const top = Math.min(...boxes.map(({ y }) => y));
    const right = Math.max(...boxes.map(({ x, width }) => x + width));
    const bottom = Math.max(...boxes.map(({ y, height }) => y + height));
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const room = (length) => Math.max(length - 2 * MARGIN, MARGIN);
    const scale = Math.min(room(width) / (right - left), room(height) / (bottom - top), largest);
    return { x: (width - (left + right) * scale) / 2, y: (height - (top + bottom) * scale) / 2, scale };
  }

  #sees(box) {
    const { x, y, scale } = this.#view;
    const within = (start, length, room) => start >= 0 && start + length * scale <= room;
    return (
      within(x + box.x * scale, box.width, this.#canvas.clientWidth) &&
      within(y + box.y * scale, box.height, this.#canvas.clientHeight)
    );
  }

  #show(view) {
    this.#view = view;
    this.#world.setAttribute('transform', `translate(${view.x} ${view.y}) scale(${view.scale})`);
    // From afar text is only noise, and the dearest thing to draw.
    this.#canvas.classList.toggle('distant', view.scale < 0.25);
  }

  #pointOf({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }
}

function distance(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
