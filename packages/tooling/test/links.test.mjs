/** Links that lead into the manual from outside it. The pages' own links are checked in docs.test.mjs. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { anchorsOf, relativeLinksOf } from '../src/docs/markdown.mjs';
import { folderOf, manifestIn, published, root } from '../src/workspace.mjs';

const read = (...path) => readFileSync(join(...path), 'utf8');

function isBroken(link) {
  const [page, anchor] = link.split('#');
  return !existsSync(join(root, page)) || (anchor !== undefined && !anchorsOf(read(root, page)).includes(anchor));
}

const pagesNamedIn = (text) => text.match(/\bdocs\/[\w/-]+\.md(#[\w-]+)?/g) ?? [];

it('keeps every page and heading that a release has linked to', () => {
  const links = read(root, 'packages/tooling/test/released-links.txt').trim().split('\n');

  expect(links).toContain('docs/lifestyles.md#disposal');
  expect(links.filter(isBroken)).toEqual([]);
});

it('lists every page of the manual in the README', () => {
  const linked = relativeLinksOf(read(root, 'README.md'));
  const pages = ['docs', 'docs/stacks'].flatMap((folder) =>
    readdirSync(join(root, folder)).map((name) => `${folder}/${name}`),
  );

  expect(pages.filter((page) => page.endsWith('.md') && !linked.includes(page))).toEqual([]);
});

it.each(published)('has every page and heading that the messages, comments and README of %s name', (name) => {
  const sources = readdirSync(join(folderOf(name), 'src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => read(folderOf(name), 'src', file));
  const links = [...sources, read(folderOf(name), 'README.md')].flatMap(pagesNamedIn);

  expect(links).not.toEqual([]);
  expect(links.filter(isBroken)).toEqual([]);
});

it.each([root, ...published.map(folderOf)].map((folder) => [manifestIn(folder).name, folder]))(
  'links the README of %s only to files in its tarball',
  (_, folder) => {
    const packed = ['README.md', 'LICENSE', 'package.json', ...manifestIn(folder).files].map((path) =>
      posix.join('/', path, '/'),
    );
    const targets = relativeLinksOf(read(folder, 'README.md')).map((link) => link.split('#')[0] || 'README.md');

    expect(targets.filter((target) => !packed.some((path) => `/${posix.normalize(target)}/`.startsWith(path)))).toEqual(
      [],
    );
  },
);
