import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const generated = fileURLToPath(new URL('../dist', import.meta.url));
const measure = fileURLToPath(new URL('../measure.mjs', import.meta.url));

/** Writes the program of each chosen work for each chosen subject, and returns these cells. */
export function writeCells(works, subjectIds) {
  mkdirSync(generated, { recursive: true });
  return works.flatMap((work) =>
    work.entrants
      .filter(({ subject }) => subjectIds.includes(subject))
      .map((entrant) => {
        const { subject, way } = entrant;
        const id = [work.id, subject, way].filter(Boolean).join('.');
        const file = join(generated, `${id}.mjs`);
        writeFileSync(file, work.program(entrant));
        return { id, work, subject, way, file, readings: [], failure: undefined };
      }),
  );
}

async function read(cell, { effort, env }) {
  const flags = cell.work.kind === 'verify' ? ['--expose-gc'] : [];
  try {
    const { stdout } = await promisify(execFile)(process.execPath, [...flags, measure, cell.file, String(effort)], {
      env: { ...process.env, NODE_ENV: 'production', ...env },
      timeout: 120_000,
    });
    cell.readings.push(JSON.parse(stdout));
  } catch (error) {
    cell.failure = error.stderr || error.message;
  }
}

/**
 * Fills in the cells' readings, one process at a time. Every pass visits every cell, in the opposite order to the pass
 * before, so that a slow spell of the machine falls on all subjects alike. It stops after `passes`, or when another pass
 * would not fit into `minutes`, and returns how many it made.
 */
export async function runPasses(cells, { passes, minutes, onProgress, ...settings }) {
  const start = performance.now();
  const fitsAfter = (made) => made === 0 || ((performance.now() - start) / made) * (made + 1) <= minutes * 60_000;
  let pass = 0;
  for (; pass < passes && fitsAfter(pass); pass++) {
    for (const cell of pass % 2 === 0 ? cells : cells.toReversed()) {
      if (cell.failure || (cell.work.exact && pass > 0)) continue;
      onProgress(`pass ${pass + 1}: ${cell.id}`);
      for (let count = 0; count < (cell.work.processes ?? 1); count++) await read(cell, settings);
    }
  }
  return pass;
}
