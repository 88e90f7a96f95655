/** Keeps the tables of docs/errors.md in step with the codes that the packages can raise. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf, published, root } from '../src/workspace.mjs';

// A string of several capital words is a code wherever it stands. One word may be SQL or a signal, so its place decides.
const SEVERAL_WORDS = /['`]([A-Z]+(?:_[A-Z]+)+)[':]/g;
const ONE_WORD = /(?:\bcode: |\b(?:BarbicanError|super|warn|warning)\(\s*)'([A-Z]+)'/g;
const OTHERS_OWN = /^(ERR_|SQLITE_|(MODULE_NOT_FOUND|ABORT_ERR|MULTI_INJECT)$)/;
const FIRST_CELL = /^\| `([A-Z_]+)` +\|/gm;

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code);

function sourcesOf(name) {
  const folder = join(folderOf(name), 'src');
  return readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(join(folder, file), 'utf8'));
}

it('lists each code of the sources once in docs/errors.md, and no other', () => {
  const raised = published
    .flatMap(sourcesOf)
    .flatMap((source) => [...matches(source, SEVERAL_WORDS), ...matches(source, ONE_WORD)])
    .filter((code) => !OTHERS_OWN.test(code));
  const listed = matches(readFileSync(join(root, 'docs/errors.md'), 'utf8'), FIRST_CELL);

  expect(raised).toEqual(expect.arrayContaining(['CYCLE', 'NOT_REGISTERED']));
  expect(listed.sort()).toEqual([...new Set(raised)].sort());
});
