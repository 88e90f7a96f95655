import { consumersFirst } from './columns';
import { boundsOf, frameAround, largest, type Box, type Layout, type Size } from './geometry';
import { CROWDED, type Scene } from './scenes';

const LOOSE = { x: 52, y: 16 };
const TIGHT = { x: 26, y: 9 };
/** Between the open group and its neighbours, where the counts of the arrows go. */
const MOAT = 110;

/**
 * Packs a scene to the shape of the screen, for when a layered drawing would be too small to read. The boxes run down
 * the columns with consumers first, so most arrows still point right. The page draws those as plain curves.
 */
export function tile({ inside, consumers, needs, arrows, frames }: Scene, sizes: readonly Size[]): Layout {
  const order = consumersFirst(inside, arrows);
  const spacing = inside.length > CROWDED ? TIGHT : LOOSE;

  const layoutWith = (count: number): Layout => {
    const boxes = new Map<number, Box>();
    let x = 0;
    const stack = (ids: readonly number[], gap: number): void => {
      if (ids.length === 0) return;
      const width = ids.reduce((widest, id) => Math.max(widest, sizes[id]!.width), 0);
      let y = -ids.reduce((height, id) => height + sizes[id]!.height + spacing.y, -spacing.y) / 2;
      for (const id of ids) {
        boxes.set(id, { x, y, width, height: sizes[id]!.height });
        y += sizes[id]!.height + spacing.y;
      }
      x += width + gap;
    };
    stack(consumers, MOAT);
    const rows = Math.ceil(order.length / count);
    for (let start = 0; start < order.length; start += rows) stack(order.slice(start, start + rows), spacing.x);
    x += MOAT - spacing.x;
    stack(needs, 0);
    const outlines = frames.map(({ members }) => frameAround(members.map((id) => boxes.get(id)!)));
    return { boxes, paths: [], frames: outlines, size: boundsOf([...boxes.values(), ...outlines]) };
  };
  const tries = Array.from({ length: Math.ceil(Math.sqrt(order.length)) }, (_, index) => layoutWith(index + 1));
  return largest(tries);
}
