// A meter runs one cell's program in this process and returns its figures. Times are nanoseconds of CPU time,
// and sizes are bytes.

import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { KEPT } from '../works/program.mjs';
import { median } from './median.mjs';

const MS = 1e6;
const OTHER_SCENES_MS = 50;
const SETTLING_MS = 20;
const SAMPLES = 9;

const elapsed = () => performance.now() * MS;

/** Of all the process's threads, so the garbage collector and the compiler count, and other processes do not. */
function cpuTime() {
  // Windows counts it in steps of 16 ms, which is longer than a sample.
  if (process.platform === 'win32') return elapsed();
  const { user, system } = process.cpuUsage();
  return (user + system) * 1_000;
}

const load = async (file) => (await import(pathToFileURL(file).href)).default;

async function timePerOperation(operation, count, { kept, now }) {
  // V8 holds every WeakRef's target until the turn ends, so one endless turn would punish a library that uses them.
  await nextTurn();
  const start = now();
  await operation(count, kept);
  return (now() - start) / count;
}

/**
 * Runs an operation for about `ms`, and returns its best time. The batches stay short so that V8 optimises the loop's
 * function as a whole, not by replacing it on the stack. The first ones are too short for the CPU's clock.
 */
async function warmUp(operation, settings, ms) {
  const end = settings.now() + ms * MS;
  let count = KEPT;
  let best = Infinity;
  do {
    const time = await timePerOperation(operation, count, { ...settings, now: elapsed });
    best = Math.min(best, time);
    if (time * count < settings.batchMs * MS) count *= 2;
  } while (settings.now() < end);
  return best;
}

async function throughput(work, file, effort) {
  const { warmUpMs = 100, batchMs = 1, sampleMs = 8, clock } = work;
  const others = await Promise.all((await load(file)).map((scene) => scene()()));
  const operation = others.pop();
  const kept = Array.from({ length: KEPT });
  const settings = { kept, batchMs, now: clock === 'elapsed' ? elapsed : cpuTime };
  const check = async () => {
    await operation(KEPT, kept.fill(undefined));
    work.check(kept);
  };

  for (const other of others) await warmUp(other, settings, OTHER_SCENES_MS / others.length);
  await check();

  let best = await warmUp(operation, settings, effort * warmUpMs);
  for (let previous = Infinity; best < previous * 0.95;) {
    previous = best;
    best = Math.min(best, await warmUp(operation, settings, SETTLING_MS));
  }

  const count = Math.ceil((effort * sampleMs * MS) / best);
  const samples = [];
  while (samples.length < SAMPLES) samples.push(await timePerOperation(operation, count, settings));
  // Checked again because a library may run other code once it is hot.
  await check();
  return { time: median(samples) };
}

async function boot(work, file) {
  const start = cpuTime();
  const [scene] = await load(file);
  const built = await scene()();
  const time = cpuTime() - start;
  work.check(built);
  return { time };
}

/** V8 goes on optimising what ran before on other threads, and that would count towards what is measured next. */
async function untilIdle() {
  for (let tries = 0; tries < 10; tries++) {
    const before = cpuTime();
    await pause(SETTLING_MS);
    if (cpuTime() - before < (SETTLING_MS / 10) * MS) return;
  }
}

async function cold(work, file) {
  const [scene] = await load(file);
  const register = scene();
  await untilIdle();
  const start = cpuTime();
  const results = register()();
  const time = cpuTime() - start;
  work.check(results);
  return { time };
}

async function importing(_work, file) {
  const start = cpuTime();
  await load(file);
  return { time: cpuTime() - start };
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
  for (let round = 0; round < 20; round++) other().verify();

  const samples = [];
  while (samples.length < SAMPLES) {
    const fresh = register();
    // The compiler's and the collector's threads are still at work, and their time would count.
    await pause(20);
    const start = cpuTime();
    fresh.verify();
    samples.push(cpuTime() - start);
  }

  // Until this turn ends, V8 holds the target of every WeakRef.
  await nextTurn();
  const before = heapInUse();
  const container = register();
  container.verify();
  const bytes = heapInUse() - before;
  work.check(container);
  return { time: median(samples), bytes };
}

/** For work that runs other processes, and so measures itself in elapsed time. */
const own = (work, file) => work.measure(file);

export const meters = { throughput, boot, cold, import: importing, size, verify, own };
