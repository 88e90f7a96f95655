/**
 * Prints what the real libraries do: `written` programs, or `random` ones from one seed to another. They run in a process
 * of their own, since version 8 is an ES module, and since versions 6 and 7 leave rejections unhandled.
 */
import 'reflect-metadata';
import { dialectOf, logOf, VERSIONS } from './dialect.mjs';
import { programOf, traceOf } from './random.mjs';
import { programs } from './written.mjs';

process.on('unhandledRejection', () => {});

const [kind, first, last] = process.argv.slice(2);
const results = {};
for (const version of VERSIONS) {
  const dialect = dialectOf(await import(`inversify${version}`), version);
  const note = (name, result) => ((results[name] ??= {})[version] = result);
  if (kind === 'written') {
    for (const { name, versions, run } of programs)
      if (versions.includes(version)) note(name, await logOf(run, dialect));
  } else {
    for (let seed = Number(first); seed <= Number(last); seed++) note(seed, await traceOf(programOf(seed), dialect));
  }
}
console.log(JSON.stringify(results));
