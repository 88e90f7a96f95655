/** The manual's set-up for Prisma, which `npm test` cannot run, followed as a user would on the packed packages. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { startPostgres } from '../postgres.cjs';
import { tool } from '../src/run.mjs';
import { compilerOptions } from '../src/user-project.mjs';
import { root } from '../src/workspace.mjs';
import { link, projectWith } from './projects.mjs';

const page = readFileSync(join(root, 'docs/databases.md'), 'utf8');
const blockIn = (language) => new RegExp(`^\`{3}${language}\n([^]*?)^\`{3}$`, 'm').exec(page)[1];

let server;
beforeAll(async () => {
  server = await startPostgres();
  const admin = new pg.Client(server.url);
  await admin.connect();
  await admin.query('CREATE TABLE "Note" (text text PRIMARY KEY)').finally(() => admin.end());
});
afterAll(() => server.stop());

it("generates, compiles and runs the manual's Prisma example", async () => {
  const project = await projectWith('libraries-newest');
  link(join(root, 'node_modules'), ['@types/node'], project.folder);
  project.write({
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions: compilerOptions('legacy'), files: ['main.ts'] },
    'schema.prisma': blockIn('prisma'),
    'main.ts': blockIn('mts'),
  });
  // Generating needs no schema engine, but would download one unless it is given a path.
  const env = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1', DATABASE_URL: server.url };
  await project.run('prisma', ['generate'], { env });
  await project.run(tool('tsc'), []);
  expect((await project.run('node', ['main.js'], { env })).trim()).toBe('2');
});
