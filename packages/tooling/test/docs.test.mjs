/** Compiles and runs the code in the manual. For some pages only: `PAGES="README.md docs/web.md" npm run jest -- docs`. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { anchorsOf, codeOf, relativeLinksOf } from '../src/docs/markdown.mjs';
import { attempt, run, scratchFolder, tool, writeFiles } from '../src/run.mjs';
import { compilerOptions, linkedProject } from '../src/user-project.mjs';
import { root } from '../src/workspace.mjs';

const read = (page) => readFileSync(join(root, page), 'utf8');

const everyPage = () =>
  [
    'README.md',
    'CONTRIBUTING.md',
    ...readdirSync(join(root, 'packages')).map((name) => `packages/${name}/README.md`),
    ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`),
  ].filter((page) => page.endsWith('.md') && existsSync(join(root, page)));

const pages = (process.env.PAGES?.split(/[\s,]+/) ?? everyPage()).map((page) => ({ page, ...codeOf(read(page)) }));

let scratch, project, compilerErrors;

beforeAll(async () => {
  scratch = scratchFolder('docs');
  project = linkedProject(scratch);
  for (const { page, files } of pages) writeFiles(join(project, page), files);
  writeFiles(project, { 'tsconfig.json': { compilerOptions: compilerOptions('legacy') }, 'empty.ts': '' });
  const { status, output } = await attempt(tool('tsc'), ['--pretty', 'false'], { cwd: project });
  compilerErrors = status === 0 ? [] : output.trim().split(/\n(?! )/);
}, 300_000);

afterAll(() => rmSync(scratch, { recursive: true }));

it('has no compiler error outside the pages', () => {
  expect(compilerErrors.filter((error) => !pages.some(({ page }) => error.startsWith(`${page}/`)))).toEqual([]);
});

describe.each(pages)('$page', ({ page, scripts }) => {
  it('compiles', () => {
    expect(compilerErrors.filter((error) => error.startsWith(`${page}/`))).toEqual([]);
  });

  for (const script of scripts) {
    it(
      `runs ${script}`,
      () => run(process.execPath, [script], { cwd: join(project, page), timeout: 110_000 }),
      120_000,
    );
  }
});

/** The matrix runs the code of the stack guides, and `reference:check` compiles that of the reference. */
const pagesWithOnlyLinksChecked = ['docs/stacks', 'docs/reference'].flatMap((folder) =>
  readdirSync(join(root, folder)).map((name) => `${folder}/${name}`),
);

const anchors = new Map();
const anchorsIn = (page) => anchors.get(page) ?? anchors.set(page, anchorsOf(read(page))).get(page);

it.each([...pages.map(({ page }) => page), ...pagesWithOnlyLinksChecked])(
  '%s links only to files and headings that exist',
  (page) => {
    const broken = relativeLinksOf(read(page)).filter((link) => {
      const [path, anchor] = decodeURI(link).split('#');
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(root, target))) return true;
      return anchor !== undefined && target.endsWith('.md') && !anchorsIn(target).includes(anchor);
    });
    expect(broken).toEqual([]);
  },
);
