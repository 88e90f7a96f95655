import { median } from '../harness/median.mjs';

/**
 * Returns `find(workId, subjectId, { figure, way })`, which gives `{ subject, way, value }`: the median of a figure
 * over the passes, for the subject's best way unless one is named. It gives undefined for what was not measured.
 */
export function resultsOf(cells) {
  const measured = cells.filter(({ readings, failure }) => readings.length > 0 && !failure);
  return (workId, subject, { figure = 'time', way } = {}) =>
    fastestFirst(
      measured
        .filter((cell) => cell.work.id === workId && cell.subject === subject)
        .filter((cell) => !way || !cell.way || cell.way === way)
        .map((cell) => ({ subject, way: cell.way, value: median(cell.readings.map((reading) => reading[figure])) })),
    )[0];
}

/** The results that exist, lowest first. */
export const fastestFirst = (results) => results.filter(Boolean).toSorted((a, b) => a.value - b.value);
