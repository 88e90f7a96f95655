/** Runs the check behind `npm run reference:check` on a small entry. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { run, scratchFolder, writeFiles } from '../src/run.mjs';

const source = `
/**
 * Doubles a number.
 * @example
 * \`\`\`ts
 * twice(theReadersOwn);
 * twice('two');
 * \`\`\`
 */
export function twice(n: number): number { return 2 * n; }

/** Halves a number. */
export function half(n: number): number { return n / 2; }

export const bare = 1;
`;

// TypeDoc loads its plugin by itself, so it runs outside Jest.
const program = `
import { appendFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkReference } from ${JSON.stringify(new URL('../src/reference/reference.mjs', import.meta.url))};

const entries = [{ specifier: '@barbican/maths', source: resolve('index.ts') }];
const settings = { entries, tsconfig: resolve('tsconfig.json'), folder: resolve('reference') };
const updated = await checkReference({ ...settings, update: true });
appendFileSync('index.ts', '/** Added since. */ export const added = 2;');
writeFileSync('reference/removed.md', '');
writeFileSync('problems.json', JSON.stringify({ updated, changed: await checkReference(settings) }));
`;

let scratch, problems;
const read = (name) => readFileSync(join(scratch, name), 'utf8');

beforeAll(async () => {
  scratch = scratchFolder('reference');
  const paths = { '@barbican/maths': ['./index.ts'] };
  writeFiles(scratch, {
    'index.ts': source,
    'check.mjs': program,
    'package.json': { name: 'maths' },
    'tsconfig.json': { compilerOptions: { lib: ['es5'], types: [], paths } },
  });
  await run(process.execPath, ['check.mjs'], { cwd: scratch });
  problems = JSON.parse(read('problems.json'));
}, 120_000);

afterAll(() => rmSync(scratch, { recursive: true }));

it('writes a page for the entry, with no path or line number in it', () => {
  const page = read('reference/maths.md');

  expect(page).toMatch(/^# @barbican\/maths$[^]*function twice\(n: number\): number;[^]*Doubles a number\./m);
  expect(page).not.toContain('index.ts');
  expect(read('reference/README.md')).toContain('[`@barbican/maths`](maths.md)');
});

it('reports a missing comment, a missing example and an example that does not compile', () => {
  expect(problems.updated.sort()).toEqual([
    '@barbican/maths: bare has no doc comment.',
    '@barbican/maths: half has no @example.',
    expect.stringMatching(/^@barbican\/maths: line 2 of the example of twice does not compile\. .*'string'/),
  ]);
});

it('reports a page that has changed, and one whose entry is gone', () => {
  expect(problems.changed.filter((problem) => problem.includes('stale'))).toEqual([
    expect.stringContaining('maths.md'),
    expect.stringContaining('removed.md'),
  ]);
});
