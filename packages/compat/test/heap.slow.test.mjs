import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const program = fileURLToPath(new URL('programs/many-children.mjs', import.meta.url));

// Tokens for keys of their own pass through a weak table, which keeps the largest size that it has had.
it.each([
  ['inversify', 'the same keys', 1.5e6],
  ['inversify', 'own keys', 7e6],
  ['tsyringe', 'the same keys', 1.5e6],
  ['tsyringe', 'own keys', 7e6],
  ['tsyringe', 'no plans', 1.5e6],
])('children of %s that are never disposed leave the heap flat, with %s', async (library, kind, limit) => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', program, library, kind]);
  expect(parseInt(stdout)).toBeLessThan(limit);
});
