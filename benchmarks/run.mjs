// Measures the built Barbican packages beside their peers. docs/performance.md explains the method.

import { runPasses, writeCells } from './harness/cells.mjs';
import { startDatabase } from './harness/database.mjs';
import { readOptions, usage } from './harness/options.mjs';
import { installPeers } from './harness/peers.mjs';
import { writePage } from './report/page.mjs';
import { resultsOf } from './report/results.mjs';
import { readings, tables } from './report/tables.mjs';

function showProgress(line) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
}

async function measure({ works, subjects, passes, minutes, smoke }) {
  installPeers();
  const cells = writeCells(works, subjects);
  const database = cells.some(({ work }) => work.needsDatabase) ? await startDatabase() : undefined;
  try {
    const settings = { passes, minutes, effort: smoke ? 0.05 : 1, env: database?.env, onProgress: showProgress };
    return { cells, passes: await runPasses(cells, settings) };
  } finally {
    showProgress('');
    await database?.stop();
  }
}

/** Returns the exit code. A wrong result is a failure; a missed target is not, since it depends on the machine. */
async function main(args) {
  let options;
  try {
    options = readOptions(args);
  } catch (error) {
    console.error(`${error.message}\n\n${usage}`);
    return 2;
  }
  if (options.help) {
    console.log(usage);
    return 0;
  }

  const { cells, passes } = await measure(options);
  const failed = cells.filter(({ failure }) => failure);
  const find = resultsOf(cells);

  if (options.readings) console.log(`${readings(cells)}\n`);
  if (!options.smoke) console.log(`${tables(find)}\n\n† With a factory written by hand for each class.`);
  for (const { id, failure } of failed) console.error(`\n${id} failed:\n${failure}`);
  console.log(`${cells.length - failed.length} of ${cells.length} cells gave the right result.`);
  if (failed.length > 0) return 1;

  if (options.write) writePage(find, passes);
  return 0;
}

process.exitCode = await main(process.argv.slice(2));
