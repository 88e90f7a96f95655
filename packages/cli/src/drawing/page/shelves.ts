import { consumersFirst } from './columns';
import { boundsOf, frameAround, largest, type Box, type Layout } from './geometry';
import type { Graphviz } from './graphviz';
import type { Scene } from './scenes';

const GAP = 34;

/**
 * Lays out each frame by itself, and sets the frames side by side in rows, consumers first. Laid out together, frames
 * leave most of the screen empty.
 */
export function shelve(scene: Scene, graphviz: Graphviz): Layout {
  const frameOf = new Map(scene.frames.flatMap(({ members }, index) => members.map((id) => [id, index])));
  const between = scene.arrows.map((arrow) => ({
    ...arrow,
    from: frameOf.get(arrow.from)!,
    to: frameOf.get(arrow.to)!,
  }));
  const parts = consumersFirst([...scene.frames.keys()], between).map((index) => {
    const arrows = scene.arrows.filter(({ from, to }) => frameOf.get(from) === index && frameOf.get(to) === index);
    const layout = graphviz.layered({ ...scene, inside: scene.frames[index]!.members, arrows, frames: [] });
    return { index, layout, frame: frameAround([...layout.boxes.values()]) };
  });

  const layoutWithin = (width: number): Layout => {
    const boxes = new Map<number, Box>();
    const frames: Box[] = [];
    let [x, y, bottom] = [0, 0, 0];
    for (const { index, layout, frame } of parts) {
      if (x > 0 && x + frame.width > width) [x, y] = [0, bottom + GAP];
      const [dx, dy] = [x - frame.x, y - frame.y];
      frames[index] = { ...frame, x, y };
      for (const [id, box] of layout.boxes) boxes.set(id, { ...box, x: box.x + dx, y: box.y + dy });
      [x, bottom] = [x + frame.width + GAP, Math.max(bottom, y + frame.height)];
    }
    return { boxes, frames, paths: [], size: boundsOf(frames) };
  };
  const tries = Array.from({ length: 20 }, (_, step) => layoutWithin(600 + 60 * step));
  return graphviz.routed(scene, largest(tries));
}
