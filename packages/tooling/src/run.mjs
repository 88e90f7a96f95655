import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { root } from './workspace.mjs';

/** The path of a command that the repository installs. */
export const tool = (name) => join(root, 'node_modules/.bin', name);

/** Runs a command to its end. `output` is standard output and standard error together. */
export async function attempt(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], killSignal: 'SIGKILL', ...options });
  const result = { stdout: '', output: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (result.output += text));
  }
  const [code, signal] = await once(child, 'close');
  return { ...result, status: code ?? signal };
}

/** Runs a command that must succeed, and gives its standard output. */
export async function run(command, args, options) {
  const { status, stdout, output } = await attempt(command, args, options);
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} ended with ${status}:\n${output}`);
  return stdout;
}

/** A new, empty folder outside the checkout, from which nothing that the checkout has installed can be found. */
export const scratchFolder = (purpose) => realpathSync(mkdtempSync(join(tmpdir(), `barbican-${purpose}-`)));

/** Writes `{ 'a/b.txt': text }` under `folder`. A value that is not text is written as JSON. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  }
}
