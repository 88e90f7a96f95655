import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const program = fileURLToPath(new URL('programs/many-children.mjs', import.meta.url));

describe.each(['inversify', 'tsyringe'])('children of %s that are never disposed', (library) => {
  // Tokens for keys of their own pass through a weak table, which keeps the largest size that it has had.
  it.each([
    ['the same keys', 1.5e6],
    ['own keys', 7e6],
  ])('leave the heap flat, with %s', async (kind, limit) => {
    const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', program, library, kind]);
    expect(parseInt(stdout)).toBeLessThan(limit);
  });
});
