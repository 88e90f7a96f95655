// A meter runs one cell's program in this process and returns its figures. Times are nanoseconds, sizes bytes.

import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { KEPT } from '../works/program.mjs';
import { median } from './median.mjs';

const MS = 1e6;
const OTHER_SCENES_MS = 50;
const SETTLING_MS = 20;
const SAMPLES = 9;

const now = () => performance.now() * MS;
const load = async (file) => (await import(pathToFileURL(file).href)).default;

async function timePerOperation(operation, count, kept) {
  // V8 holds every WeakRef's target until the turn ends, so one endless turn would punish a library that uses them.
  await nextTurn();
  const start = now();
  await operation(count, kept);
  return (now() - start) / count;
}

/**
 * Runs an operation for about `ms`, and returns its best time. The batches stay short so that V8 optimises the loop's
 * function as a whole, not by replacing it on the stack.
 */
async function warmUp(operation, kept, ms) {
  const end = now() + ms * MS;
  let count = KEPT;
  let best = Infinity;
  do {
    const time = await timePerOperation(operation, count, kept);
    best = Math.min(best, time);
    if (time * count < MS) count *= 2;
  } while (now() < end);
  return best;
}

async function throughput(work, file, effort) {
  const { warmUpMs = 100, sampleMs = 8 } = work;
  const others = (await load(file)).map((scene) => scene()());
  const operation = others.pop();
  const kept = Array.from({ length: KEPT });
  const check = async () => {
    await operation(KEPT, kept.fill(undefined));
    work.check(kept);
  };

  for (const other of others) await warmUp(other, kept, OTHER_SCENES_MS / others.length);
  await check();

  let best = await warmUp(operation, kept, effort * warmUpMs);
  for (let previous = Infinity; best < previous * 0.95;) {
    previous = best;
    best = Math.min(best, await warmUp(operation, kept, SETTLING_MS));
  }

  const count = Math.ceil((effort * sampleMs * MS) / best);
  const samples = [];
  while (samples.length < SAMPLES) samples.push(await timePerOperation(operation, count, kept));
  // Checked again because a library may run other code once it is hot.
  await check();
  return { time: median(samples) };
}

async function cold(work, file) {
  const start = now();
  const [scene] = await load(file);
  const register = scene();
  const defined = now();
  const results = register()();
  const end = now();
  work.check(results);
  return { time: end - defined, total: end - start };
}

async function importing(_work, file) {
  const start = now();
  await load(file);
  return { time: now() - start };
}

async function size(work, file) {
  const { build } = await import('esbuild');
  const { gzipSync } = await import('node:zlib');
  const outfile = file.replace(/mjs$/, 'min.mjs');
  await build({
    entryPoints: [file],
    outfile,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    tsconfigRaw: {},
  });
  work.check(await load(outfile));
  return { bytes: gzipSync(readFileSync(outfile), { level: 9 }).length };
}

function heapInUse() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function verify(work, file) {
  const [other, register] = (await load(file)).map((scene) => scene());
  // Unwarmed, the smaller graph would carry the cost of compiling the planner, and flatter the ratio.
  for (let round = 0; round < 10; round++) other().verify();
  const before = heapInUse();
  const container = register();
  const start = now();
  container.verify();
  const time = now() - start;
  const bytes = heapInUse() - before;
  work.check(container);
  return { time, bytes };
}

export const meters = { throughput, cold, import: importing, size, verify };
