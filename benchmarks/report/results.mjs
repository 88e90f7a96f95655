/**
 * Returns `find(workId, subjectId, { figure, way })`, which gives `{ subject, way, value }`: the lowest reading of a
 * figure, for the subject's best way unless one is named. It gives undefined for what was not measured.
 *
 * A busy neighbour slows a whole process down, in CPU time too, and nothing speeds one up. A median over a few passes
 * would often set one subject's slow spell against another's quiet one.
 */
export function resultsOf(cells) {
  const measured = cells.filter(({ readings, failure }) => readings.length > 0 && !failure);
  return (workId, subject, { figure = 'time', way } = {}) =>
    fastestFirst(
      measured
        .filter((cell) => cell.work.id === workId && cell.subject === subject)
        .filter((cell) => !way || !cell.way || cell.way === way)
        .map((cell) => ({
          subject,
          way: cell.way,
          value: Math.min(...cell.readings.map((reading) => reading[figure])),
        })),
    )[0];
}

/** The results that exist, lowest first. */
export const fastestFirst = (results) => results.filter(Boolean).toSorted((a, b) => a.value - b.value);
