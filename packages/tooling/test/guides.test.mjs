/** The matrix runs the guides in docs/stacks. This checks that it runs them on what they tell their readers to install. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { guideOf } from '../matrix/guides.mjs';
import { stacks } from '../matrix/tools.mjs';
import { root } from '../src/workspace.mjs';

const guides = readdirSync(join(root, 'docs/stacks')).map((file) => file.replace(/\.md$/, ''));

it.each(guides)('installs in the matrix exactly what the %s guide says to', (guide) => {
  const words = [...guideOf(guide).matchAll(/^npm install (?:--save-dev )?(.+)$/gm)].flatMap(([, line]) =>
    line.split(' '),
  );
  const wanted = words.map((word) => {
    const [name, range] = word.split(/(?!^)@/);
    return [name, range ? expect.stringMatching(`^${range}\\.`) : expect.any(String)];
  });
  const rows = Object.keys(stacks).filter((row) => row.startsWith(`stack-${guide.split('-')[0]}`));
  expect(rows).not.toEqual([]);
  for (const row of rows) expect(stacks[row]).toEqual(Object.fromEntries(wanted));
});
