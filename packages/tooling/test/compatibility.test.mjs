/** Keeps the matrix's tables, its lock files and docs/compatibility.md in step, and tests the matrix's own checks. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installs, lockOf, locks } from '../matrix/installs.mjs';
import { columns, libraries } from '../matrix/libraries.mjs';
import { falseClaims } from '../matrix/libraries/claims.mjs';
import { tools } from '../matrix/tools.mjs';
import { attempt, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { optionalPeersOf, published, root } from '../src/workspace.mjs';

const page = readFileSync(join(root, 'docs/compatibility.md'), 'utf8');

/** The rows of the table under a heading, as `{ name, first, last }`. */
function rangesUnder(heading) {
  const section = page.split(/^## /m).find((text) => text.startsWith(heading));
  return [...section.matchAll(/^\|.*?\| `(.+?)` +\| ([\d.]+)(?: to ([\d.]+))? +\|/gm)].map(([, name, first, last]) => ({
    name,
    first,
    last: last ?? first,
  }));
}

const ascending = (versions) => versions.filter(Boolean).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
const within = (line) => expect.stringMatching(new RegExp(`^${line.replaceAll('.', '\\.')}(\\.|$)`));

describe('the supported versions', () => {
  it('cover every optional peer', () => {
    expect(Object.keys(libraries)).toEqual(expect.arrayContaining(published.flatMap(optionalPeersOf)));
  });

  it("are stated for each of the matrix's libraries", () => {
    const stated = rangesUnder('Libraries').map(({ name }) => name);
    expect(stated.sort()).toEqual(Object.keys(libraries).sort());
  });

  it.each(rangesUnder('Libraries'))('of $name are tested at both ends', ({ name, first, last }) => {
    const tested = ascending(Object.keys(columns).map((column) => libraries[name][column]));
    const firstInFull = [...first.split('.'), 0, 0].slice(0, 3).join('.');
    expect([tested[0], tested.at(-1)]).toEqual([firstInFull, within(last)]);
  });

  it("are stated for each of the matrix's tools", () => {
    const stated = new Set(rangesUnder('Tools').map(({ name }) => name));
    expect(stated).toEqual(new Set(Object.values(tools).map((packages) => Object.keys(packages)[0])));
  });

  it.each(rangesUnder('Tools'))('of $name are tested at both ends', ({ name, first, last }) => {
    const tested = ascending(Object.values(tools).map((packages) => packages[name]));
    expect([tested[0], tested.at(-1)]).toEqual([within(first), within(last)]);
  });
});

describe('the lock files, which `npm run matrix:update` writes', () => {
  it('are one for each install', () => {
    expect(new Set(readdirSync(locks))).toEqual(new Set(Object.keys(installs).map((name) => `${name}.json`)));
  });

  it.each(Object.entries(installs))('hold what %s asks for, from no particular registry', (name, packages) => {
    const text = readFileSync(lockOf(name), 'utf8');
    expect(JSON.parse(text).packages[''].dependencies).toEqual(packages);
    expect(text.match(/"resolved": "https?:.*/g)).toBeNull();
  });
});

describe("a run's claim to have tested a version", () => {
  const claimed = { node: 'v20.0.0', packages: { pg: '8.1.0' } };
  const load = (packages, node = 'v20.0.0') => ({ file: 'a.test.ts', node, packages });
  const right = ['pg', '8.1.0'];

  it.each([
    ['holds if the tests loaded it', [load([right]), load([])], []],
    ['fails if no test ran', [], ['No test loaded pg.']],
    ['fails if no test loaded the package', [load([['hono', '8.1.0']])], ['No test loaded pg.']],
    ['fails if another was loaded too', [load([right, ['pg', '8.2.0']])], ['a.test.ts loaded pg 8.2.0, not 8.1.0.']],
    ['fails on another Node', [load([right], 'v22.0.0')], ['a.test.ts ran on Node v22.0.0, not v20.0.0.']],
  ])('%s', (_what, loads, problems) => expect(falseClaims(claimed, loads)).toEqual(problems));
});

it("fails CI's run if a test is skipped", async () => {
  const scratch = scratchFolder('skips');
  const reporters = [join(root, 'packages/tooling/src/no-skips-reporter.mjs')];
  writeFiles(scratch, {
    'package.json': { jest: { reporters, transform: {}, watchman: false } },
    'a.test.js': "it('runs', () => {}); it.skip('needs a server', () => {});",
  });
  const { status, output } = await attempt(tool('jest'), [], { cwd: scratch });
  rmSync(scratch, { recursive: true });
  expect({ status, output }).toEqual({ status: 1, output: 'CI skips no test, but skipped:\n  needs a server\n' });
});
