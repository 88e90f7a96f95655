import { largest, scaleOf, type Layout, type Size } from './geometry';
import { openGraphviz, type Graphviz } from './graphviz';
import type { Scene } from './scenes';
import { shelve } from './shelves';
import { tile } from './tiles';

/** The smallest scale at which the names of a layered drawing are easy to read. */
const READABLE = 0.7;

/** The scale at which names can just be made out. */
const LEGIBLE = 0.5;

/** A scene with more boxes or arrows than this never comes out readable, so Graphviz is not asked. */
const MAX_BOXES = 40;
const MAX_ARROWS = 80;

/** How many boxes Graphviz is given over all scenes, which bounds its time. The first scenes matter most. */
const BUDGET = 400;

/** Lays out each scene in layers where that can be read on one screen, and otherwise as tiles. */
export async function layOut(scenes: readonly Scene[], sizes: readonly Size[]): Promise<Layout[]> {
  if (sizes.length === 0) return [{ boxes: new Map(), paths: [], frames: [], size: { width: 0, height: 0 } }];
  const graphviz = await openGraphviz(sizes);
  if (scenes.length === 1) return [layOutWhole(scenes[0]!, sizes, graphviz)];

  let spent = 0;
  return scenes.map((scene) => {
    const tiled = tile(scene, sizes);
    const { size } = tiled.boxes;
    if (size > MAX_BOXES || scene.arrows.length > MAX_ARROWS || (spent += size) > BUDGET) return tiled;
    const layout = graphviz.layered(scene);
    return scaleOf(layout) >= Math.min(READABLE, scaleOf(tiled)) ? layout : tiled;
  });
}

/** A graph that is small, or that nothing divides. One too large for any screen keeps its layers, to be zoomed into. */
function layOutWhole(scene: Scene, sizes: readonly Size[], graphviz: Graphviz): Layout {
  const whole = graphviz.layered(scene);
  if (scaleOf(whole) >= READABLE) return whole;
  if (scene.frames.length > 1) return largest([whole, shelve(scene, graphviz)]);
  const tiled = tile(scene, sizes);
  return scaleOf(whole) < LEGIBLE && scaleOf(tiled) >= LEGIBLE ? tiled : whole;
}
