/** Cloudflare's runtime cancels a request that waits on a promise of its own which only another request can settle. */
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder, writeFiles } from '../src/run.mjs';
import { root } from '../src/workspace.mjs';
import { fixtures, link, projectWith } from './projects.mjs';

it.each([
  ['directly', 'direct'],
  ['through a scoped component', 'scoped'],
])('gives an async singleton to all the requests that wait for it %s', async (_how, query) => {
  const project = await projectWith('workers');
  project.write(fixtures('workers'));
  expect(JSON.parse(await project.run('node', ['drive.mjs', query]))).toEqual(Array(10).fill('connection 1'));
});

it("bundles the Hono entry with Wrangler's conditions, where Hono is the only peer installed", async () => {
  const project = await projectWith('workers');
  const cwd = scratchFolder('hono');
  try {
    cpSync(join(project.folder, '../node_modules'), join(cwd, 'node_modules'), { recursive: true });
    link(join(root, 'node_modules'), ['hono'], cwd);
    writeFiles(cwd, { 'main.mjs': "export { controller, requestScope } from '@barbican/facilities/hono';" });
    const options = ['--bundle', '--format=esm', '--conditions=workerd,worker,browser', '--external:node:*'];
    expect(await project.run('esbuild', ['main.mjs', ...options], { cwd })).toContain('requestScope');
  } finally {
    rmSync(cwd, { recursive: true });
  }
});
