export interface Size {
  readonly width: number;
  readonly height: number;
}

/** `x` and `y` are its top left corner. */
export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

/** Where the parts of a scene go. */
export interface Layout {
  /** By id. */
  readonly boxes: ReadonlyMap<number, Box>;
  /** By arrow, as SVG path data that stops short of its target by {@link ARROW_LENGTH}. Without any, it is a curve. */
  readonly paths: readonly (string | undefined)[];
  /** By frame. */
  readonly frames: readonly Box[];
  /** The room that it takes, arrows included. */
  readonly size: Size;
}

export const ARROW_LENGTH = 8;

/** The room around the boxes in a frame, and above them for its name. */
export const FRAME = { margin: 12, label: 20 };

/** The canvas in a laptop's window, in pixels. */
const CANVAS: Size = { width: 920, height: 660 };

export function boundsOf(boxes: readonly Box[]): Box {
  const least = (read: (box: Box) => number): number => boxes.reduce((min, box) => Math.min(min, read(box)), Infinity);
  const [x, y] = [least((box) => box.x), least((box) => box.y)];
  return { x, y, width: -least((box) => -box.x - box.width) - x, height: -least((box) => -box.y - box.height) - y };
}

export function frameAround(boxes: readonly Box[]): Box {
  const { x, y, width, height } = boundsOf(boxes);
  const { margin, label } = FRAME;
  return { x: x - margin, y: y - margin - label, width: width + 2 * margin, height: height + 2 * margin + label };
}

/** How large a layout is drawn when all of it is in view. */
export function scaleOf({ size: { width, height } }: Layout): number {
  return Math.min(CANVAS.width / width, CANVAS.height / height);
}

/** The layout that is drawn largest. */
export function largest(layouts: readonly Layout[]): Layout {
  return layouts.reduce((best, layout) => (scaleOf(layout) > scaleOf(best) ? layout : best));
}
