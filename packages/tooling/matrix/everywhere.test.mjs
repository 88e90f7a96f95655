/** One program, installed from the tarballs, gives one output under every compiler and on every runtime. */
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { launchBrowser } from '../browser.cjs';
import { attempt, run, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { emptyProject, expectedOutput, instructions, shell, writeProgram } from '../src/trial.mjs';
import { commandOf, environmentWith, install } from './installs.mjs';
import { link } from './projects.mjs';
import { tools } from './tools.mjs';

const env = await environmentWith('node-20');
const node = async (version) => [join(await install(`node-${version}`), 'node/bin/node')];

const runtimes = {
  'Node 20': await node(20),
  'Node 22': await node(22),
  'Node 24': await node(24),
  Bun: [await commandOf('bun', 'bun')],
  Deno: [await commandOf('deno', 'deno'), 'run'],
};

const esbuild = [await commandOf('esbuild', 'esbuild'), '--bundle', '--minify', '--target=es2022', '--format=esm'];

/** Each turns `src` into `dist`. `metadata` is what docs/getting-started.md says of it under legacy decorators. */
const compilers = {
  'TypeScript 5.9': { command: [await commandOf('typescript-5.9', 'tsc')], metadata: true },
  'TypeScript 6': { command: [tool('tsc')], metadata: true },
  'TypeScript 7': { command: [await commandOf('typescript-7', 'tsc')], metadata: true },
  esbuild: { command: [...esbuild, 'src/main.ts', 'src/inferred.ts', '--outdir=dist'], metadata: false },
  swc: {
    command: [await commandOf('swc', 'swc'), 'src', '--out-dir', 'dist', '--strip-leading-paths'],
    metadata: true,
  },
};

/** These run TypeScript as it is. */
const interpreters = {
  tsx: { command: [await commandOf('tsx', 'tsx')], metadata: false },
  Bun: { command: runtimes.Bun, metadata: true },
  Deno: { command: [...runtimes.Deno, '--sloppy-imports'], metadata: true },
};

let scratch, project, browser;

const launch = ([command, ...args], cwd, ...more) => run(command, [...args, ...more], { cwd, env });

function programFor(name, dialect) {
  const folder = writeProgram(join(project, `${name.replace(/\W/g, '-')}-${dialect}`), dialect);
  const swc = JSON.parse(instructions('swc', 'json'));
  if (dialect === 'standard') swc.jsc.transform = { decoratorVersion: '2022-03' };
  writeFiles(folder, { '.swcrc': swc });
  return folder;
}

/** Serves a script under a policy without `unsafe-eval`, and gives what it logs. */
async function inChromium(script) {
  const files = {
    '/': ['text/html', '<script type="module" src="/main.js"></script>'],
    '/main.js': ['text/javascript', `${script}\ntry { new Function(''); console.log('eval is allowed'); } catch {}`],
  };
  const server = createServer((request, response) => {
    const [type, body] = files[request.url] ?? ['text/plain', ''];
    response
      .writeHead(200, { 'content-type': `${type}; charset=utf-8`, 'content-security-policy': "script-src 'self'" })
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  try {
    let output = '';
    const done = new Promise((resolve, reject) => {
      page.on('pageerror', reject).on('console', (message) => {
        if (message.type() === 'log') output += `${message.text()}\n`;
        if (message.text() === 'done') resolve();
      });
    });
    await Promise.all([page.goto(`http://127.0.0.1:${server.address().port}`), done]);
    return output;
  } finally {
    await page.close();
    server.close();
  }
}

function runsEverywhere(folder, main) {
  it.each(Object.keys(runtimes))('runs on %s', async (runtime) => {
    expect(await launch(runtimes[runtime], folder(), main)).toBe(expectedOutput);
  });

  it('runs in Chromium, under a Content-Security-Policy', async () => {
    expect(await inChromium(await launch(esbuild, folder(), main))).toBe(expectedOutput);
  });
}

beforeAll(async () => {
  scratch = scratchFolder('matrix');
  project = emptyProject(scratch);
  await shell(instructions('From tarballs'), project);
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

it.each([
  ...[20, 22, 24].map((major) => [`Node ${major}`, runtimes[`Node ${major}`], tools[`node-${major}`].node]),
  ['Bun', runtimes.Bun, tools.bun.bun],
  ['Deno', runtimes.Deno, tools.deno.deno],
  ['TypeScript 5.9', compilers['TypeScript 5.9'].command, 'Version 5.9.'],
  ['TypeScript 6', compilers['TypeScript 6'].command, 'Version 6.'],
  ['TypeScript 7', compilers['TypeScript 7'].command, 'Version 7.'],
  ['esbuild', esbuild, tools.esbuild.esbuild],
  ['swc', compilers.swc.command, tools.swc['@swc/core']],
  ['tsx', interpreters.tsx.command, tools.tsx.tsx],
])('has the version of %s that it claims', async (_name, [command], version) => {
  // swc prints its version and then exits with 1.
  expect((await attempt(command, ['--version'], { env })).stdout).toContain(version);
});

describe.each(['legacy', 'standard'])('%s decorators', (dialect) => {
  const inference = (metadata) => (metadata && dialect === 'legacy' ? 'inferred\n' : 'MISSING_METADATA\n');

  describe.each(Object.entries(compilers))('compiled by %s', (name, { command, metadata }) => {
    let folder;
    beforeAll(() => launch(command, (folder = programFor(name, dialect))));

    runsEverywhere(() => folder, 'dist/main.js');

    it('infers dependencies only from metadata', async () => {
      expect(await launch([process.execPath], folder, 'dist/inferred.js')).toBe(inference(metadata));
    });
  });

  it.each(Object.entries(interpreters))('runs from source on %s', async (name, { command, metadata }) => {
    const folder = programFor(name, dialect);
    expect(await launch(command, folder, 'src/main.ts')).toBe(expectedOutput);
    expect(await launch(command, folder, 'src/inferred.ts')).toBe(inference(metadata));
  });
});

describe('plain JavaScript', () => {
  let folder;
  beforeAll(() => void (folder = programFor('none', 'plain')));

  runsEverywhere(() => folder, 'src/main.js');
});

// The command takes the project's own compiler if it can, and a newer Node would strip types by itself.
describe.each([
  ['Node 20', 'typescript-5.2'],
  ['Node 22', 'typescript-5.9'],
  ['Node 24', 'typescript-7'],
])('the command, on %s with %s', (runtime, compiler) => {
  it.each([
    ['legacy', 'module'],
    ['standard', 'commonjs'],
  ])('loads sources with %s decorators, as "type": "%s"', async (dialect, type) => {
    const folder = writeProgram(join(project, `command-${compiler}-${dialect}`), dialect, { type });
    link(await install(compiler), ['typescript'], folder);
    const command = [...runtimes[runtime], join(project, 'node_modules/.bin/barbican')];
    expect(await launch(command, folder, 'why', 'src/app.ts', 'Postbox')).toContain('Courier');
  });
});
