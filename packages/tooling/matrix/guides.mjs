/** Follows a guide in docs/stacks as its reader would. The page's own blocks are the project's files and commands. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { codeOf } from '../src/docs/markdown.mjs';
import { attempt, run, writeFiles } from '../src/run.mjs';
import { root } from '../src/workspace.mjs';
import { environmentWith, install } from './installs.mjs';
import { nodeFor, stacks } from './tools.mjs';

export const guideOf = (name) => readFileSync(join(root, 'docs/stacks', `${name}.md`), 'utf8');

/** Calls `check` until it stops throwing, and gives its result. */
export async function eventually(check, deadline = Date.now() + 120_000) {
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

/** A new project with the packed packages and a row of `stacks`. They are copied, since Turbopack follows no link out. */
async function emptyProject(tool) {
  const [modules, env] = await Promise.all([install(tool), environmentWith(nodeFor(tool))]);
  // Beside the folder that has the optional peers, a guide could use one without installing it.
  const folder = mkdtempSync(join(process.env.MATRIX_GUIDES, `${tool}-`));
  for (const source of [modules, join(process.env.MATRIX_SCRATCH, 'tarballs/node_modules')]) {
    cpSync(source, join(folder, 'node_modules'), { recursive: true, verbatimSymlinks: true });
  }
  writeFiles(folder, { 'package.json': { private: true, type: 'module', dependencies: stacks[tool] } });

  const { NODE_ENV: _mode, JEST_WORKER_ID: _worker, ...inherited } = env;
  return {
    cwd: folder,
    env: {
      ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !/_proxy$/i.test(name))),
      PATH: `${join(folder, 'node_modules/.bin')}:${env.PATH}`,
      NODE_OPTIONS: `--require ${JSON.stringify(fileURLToPath(new URL('loopback-only.cjs', import.meta.url)))}`,
      XDG_CONFIG_HOME: join(folder, '.config'),
      NEXT_TELEMETRY_DISABLED: '1',
      WRANGLER_SEND_METRICS: 'false',
      WRANGLER_SEND_ERROR_REPORTS: 'false',
      WRANGLER_HIDE_BANNER: 'true',
      CLOUDFLARE_CF_FETCH_ENABLED: 'false',
    },
  };
}

/** Starts a server, calls `use` with its `url` and its `output()` so far, and then stops it with all that it started. */
async function withServer([command, ...args], options, use) {
  const child = spawn(command, args, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  let text = '';
  const output = () => stripVTControlCharacters(text);
  const listening = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (chunk) => {
        text += chunk;
        const found = /(?:Local:|Ready on) +(http:\/\/127\.0\.0\.1:\d+)\/?\s/.exec(output());
        if (found) resolve(found[1]);
      });
    }
  });
  try {
    const url = await Promise.race([listening, closed.then(() => undefined)]);
    if (!url) throw new Error(`${command} ended before it listened.`);
    await use({ url, output });
  } catch (error) {
    throw new Error(`${error.message}\n\n${command} printed:\n${output()}`, { cause: error });
  } finally {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    await closed;
  }
}

/**
 * The project of a guide, with the files of every section but `alternatives`, which `adopt` writes over them.
 * A command must be one that the page gives. `extra` arguments are for a free port.
 */
export async function follow(name, { tool = `stack-${name}`, alternatives = [] } = {}) {
  const page = guideOf(name);
  const options = await emptyProject(tool);
  const sections = new Map(page.split(/^(?=## )/m).map((text) => [/^#+ (.*)/.exec(text)[1], text]));
  const adopt = (heading) => writeFiles(options.cwd, codeOf(sections.get(heading)).files);
  for (const heading of sections.keys()) if (!alternatives.includes(heading)) adopt(heading);

  const wordsOf = (line) => {
    if (![`\n${line}\n`, `\`${line}\``].some((text) => page.includes(text))) {
      throw new Error(`The guide does not give the command "${line}".`);
    }
    return line.replace(/^npx /, '').split(' ');
  };
  const through = (execute) => (line) => {
    const [command, ...args] = wordsOf(line);
    return execute(command, args, { ...options, timeout: 540_000 });
  };
  return {
    folder: options.cwd,
    adopt,
    run: through(run),
    attempt: through(attempt),
    serve: (line, extra, use) => withServer([...wordsOf(line), ...extra], options, use),
    edit(file, before, after) {
      const text = readFileSync(join(options.cwd, file), 'utf8');
      if (!text.includes(before)) throw new Error(`${file} does not contain "${before}".`);
      writeFiles(options.cwd, { [file]: text.replace(before, after) });
    },
  };
}
