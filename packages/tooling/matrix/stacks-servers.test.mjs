/** The guides for servers, over HTTP on loopback. */
import { eventually, follow } from './guides.mjs';

async function get(url) {
  const response = await fetch(url);
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`);
  return /<h1>(.*?)<\/h1>/.exec(text)?.[1] ?? text;
}

describe('the Next.js guide', () => {
  const anyPort = ['--hostname', '127.0.0.1', '--port', '0'];
  let project;
  beforeAll(async () => void (project = await follow('nextjs')));

  async function expectOneCountAndDisposals({ url, output }) {
    const answers = [];
    for (const path of ['/', '/greeting', '/', '/greeting']) answers.push(await get(url + path));
    expect(answers).toEqual([1, 2, 3, 4].map((count) => `Hello, visitor ${count}`));
    await eventually(() => expect(output().match(/\bGreeter disposed/g)).toHaveLength(4));
  }

  it('shares a singleton between a page and a route handler in a build, and disposes each scope', async () => {
    await project.run('npx next build');
    await project.serve('npx next start', anyPort, expectOneCountAndDisposals);
  });

  it('does so in development, and keeps the singleton through an edit that takes effect', () =>
    project.serve('npx next dev', anyPort, async (server) => {
      await expectOneCountAndDisposals(server);
      project.edit('lib/greeter.ts', 'Hello', 'Welcome');
      let count = 4;
      for (const path of ['/', '/greeting']) {
        let answer;
        await eventually(async () => {
          answer = await get(server.url + path);
          count++;
          expect(answer).toMatch(/^Welcome/);
        });
        expect(answer).toBe(`Welcome, visitor ${count}`);
      }
    }));

  it('fails the build on a wiring mistake', async () => {
    project.edit('lib/shared.ts', '.register(MemoryDatabase)', '');
    expect(await project.attempt('npx next build')).toMatchObject({
      status: 1,
      output: expect.stringContaining('nothing provides Database'),
    });
  });
});

describe('the Workers guide', () => {
  const anyPort = ['--ip', '127.0.0.1', '--port', '0', '--inspector-port', '0'];
  let project;
  beforeAll(async () => void (project = await follow('workers')));

  it('gives overlapping requests their own scopes, and finishes their async disposers after the responses', async () => {
    await project.run('npx wrangler types');
    await project.run('npx tsc');
    await project.serve('npx wrangler dev', anyPort, async ({ url, output }) => {
      const names = [...'abcdefghij'];
      const answers = await Promise.all(names.map((name) => get(`${url}/hello/${name}`)));
      expect(answers).toEqual(names.map((name) => `Hello, ${name}`));
      const visits = names.map((name) => `/hello/${name}`);
      await eventually(async () => expect(JSON.parse(await get(`${url}/visits`))).toEqual(visits));
      expect(output()).not.toContain('ERROR');
    });
  });
});
