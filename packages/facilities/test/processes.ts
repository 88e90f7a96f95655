import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

/** Runs one of the programs. `printed` waits for some output, and `exited` gives all of it. */
export function launchProgram(name, args = [], flags = []) {
  const child = spawn(process.execPath, [...flags, join(__dirname, 'programs', name), ...args]);
  children.push(child);
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => (stderr += text));
  const exited = once(child, 'close').then(([code]) => ({ code, stderr, lines: stdout.trim().split('\n') }));

  const printed = async (pattern) => {
    while (!pattern.test(stdout)) {
      const early = await Promise.race([once(child.stdout, 'data').then(() => undefined), exited]);
      if (early) throw new Error(`exited with ${early.code} before printing ${pattern}\n${stderr}`);
    }
    return pattern.exec(stdout);
  };
  return { child, printed, exited };
}
