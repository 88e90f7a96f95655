import { largest, scaleOf, type Layout, type Size } from './geometry';
import { openGraphviz } from './graphviz';
import type { Scene } from './scenes';
import { shelve } from './shelves';
import { tile } from './tiles';

/** The smallest scale at which the names of a layered drawing are easy to read. */
const READABLE = 0.7;

/** A scene with more boxes or arrows than this never comes out readable, so Graphviz is not asked. */
const MAX_BOXES = 40;
const MAX_ARROWS = 80;

/** How many boxes Graphviz is given over all scenes, which bounds its time. The first scenes matter most. */
const BUDGET = 400;

/** Lays out each scene in layers where that can be read on one screen, and otherwise as tiles. */
export async function layOut(scenes: readonly Scene[], sizes: readonly Size[]): Promise<Layout[]> {
  if (sizes.length === 0) return [{ boxes: new Map(), paths: [], frames: [], size: { width: 0, height: 0 } }];
  const graphviz = await openGraphviz(sizes);
  if (scenes.length === 1) {
    const [scene] = scenes as [Scene];
    const whole = graphviz.layered(scene);
    const mayShelve = scaleOf(whole) < READABLE && scene.frames.length > 1 && whole.boxes.size <= MAX_BOXES;
    return [mayShelve && scene.arrows.length <= MAX_ARROWS ? largest([whole, shelve(scene, graphviz)]) : whole];
  }

  let spent = 0;
  return scenes.map((scene) => {
    const tiled = tile(scene, sizes);
    const { size } = tiled.boxes;
    if (size > MAX_BOXES || scene.arrows.length > MAX_ARROWS || (spent += size) > BUDGET) return tiled;
    const layout = graphviz.layered(scene);
    return scaleOf(layout) >= Math.min(READABLE, scaleOf(tiled)) ? layout : tiled;
  });
}
