/**
 * Fails if docs/reference is stale, an export is undocumented or an example does not compile.
 * With `--update`, rewrites the pages first.
 */
import { join } from 'node:path';
import { entriesOf, libraries, root } from '../workspace.mjs';
import { checkReference } from './reference.mjs';

const problems = await checkReference({
  entries: libraries.flatMap(entriesOf),
  tsconfig: join(root, 'tsconfig.json'),
  folder: join(root, 'docs/reference'),
  update: process.argv.includes('--update'),
});
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
