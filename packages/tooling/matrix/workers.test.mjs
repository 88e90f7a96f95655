/** Cloudflare's runtime cancels a request that waits on a promise of its own which only another request can settle. */
import { fixtures, projectWith } from './projects.mjs';

it.each([
  ['directly', 'direct'],
  ['through a scoped component', 'scoped'],
])('gives an async singleton to all the requests that wait for it %s', async (_how, query) => {
  const project = await projectWith('workers');
  project.write(fixtures('workers'));
  expect(JSON.parse(await project.run('node', ['drive.mjs', query]))).toEqual(Array(10).fill('connection 1'));
});
