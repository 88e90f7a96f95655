import { parseArgs } from 'node:util';
import { subjects } from '../subjects/index.mjs';
import { works } from '../works/index.mjs';

const workIds = works.map(({ id }) => id);
const subjectIds = Object.keys(subjects);

export const usage = `Usage: node benchmarks/run.mjs [options]

  --only a,b       these works: ${workIds.join(' ')}
  --subjects a,b   these subjects: ${subjectIds.join(' ')}
  --passes n       how often to measure each cell (default 3)
  --minutes n      make as many passes as fit into this time, and at least one
  --readings       also print each pass's reading of each cell
  --smoke          only check that each cell gives the right result
  --write          rewrite the results in docs/performance.md, and their chart
  --help`;

function choose(flag, text, known) {
  const chosen = text?.split(',') ?? known;
  const unknown = chosen.find((id) => !known.includes(id));
  if (unknown !== undefined) throw new Error(`${flag} does not know "${unknown}".`);
  return chosen;
}

/** The command line's options. Throws when they make no sense. */
export function readOptions(args) {
  const text = { type: 'string' };
  const flag = { type: 'boolean' };
  const settings = { only: text, subjects: text, passes: text, minutes: text };
  const { values } = parseArgs({
    args,
    options: { ...settings, readings: flag, smoke: flag, write: flag, help: flag },
  });

  const minutes = Number(values.minutes ?? Infinity);
  if (!(minutes > 0)) throw new Error('--minutes takes a number above 0.');
  const passes = Number(values.passes ?? (values.smoke ? 1 : values.minutes ? Number.MAX_SAFE_INTEGER : 3));
  if (!Number.isInteger(passes) || passes < 1) throw new Error('--passes takes a whole number from 1 up.');
  if (values.write && (values.only || values.subjects || values.smoke)) {
    throw new Error('--write needs a full run, without --only, --subjects or --smoke.');
  }
  const only = choose('--only', values.only, workIds);
  const chosenWorks = works.filter(({ id }) => only.includes(id));
  const chosenSubjects = choose('--subjects', values.subjects, subjectIds);
  if (!chosenWorks.some(({ entrants }) => entrants.some(({ subject }) => chosenSubjects.includes(subject)))) {
    throw new Error('None of these subjects does any of these works.');
  }
  return { ...values, passes, minutes, works: chosenWorks, subjects: chosenSubjects };
}
