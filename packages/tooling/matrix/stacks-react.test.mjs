/** The React guide in Chromium: in development, where StrictMode runs each effect twice, and in a build. */
import { launchBrowser } from '../browser.cjs';
import { eventually, follow } from './guides.mjs';

const anyPort = ['--host', '127.0.0.1', '--port', '0'];
let browser, project;

beforeAll(async () => void ([browser, project] = await Promise.all([launchBrowser(), follow('react')])));
afterAll(() => browser?.close());

/** Opens the page. `expectLog` checks what it has logged since the last call, errors included. */
async function visit(url) {
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  const log = [];
  page.on('pageerror', (error) => log.push(error.message));
  page.on('console', (message) => ['log', 'error', 'warning'].includes(message.type()) && log.push(message.text()));
  await page.route('**/favicon.ico', (route) => route.fulfill());
  await page.goto(url);
  return {
    page,
    async click(...names) {
      for (const name of names) await page.getByRole('button', { name }).click();
    },
    async expectLog(...lines) {
      await eventually(() => expect(log.length).toBeGreaterThanOrEqual(lines.length));
      expect(log.splice(0)).toEqual(lines);
    },
  };
}

const oneEditor = ['Draft opened', 'Draft saved', 'Draft closed'];

it('gives each editor a scope in a build, and keeps the names of classes', async () => {
  await project.run('npx tsc');
  await project.run('npx vite build');
  await project.serve('npx vite preview', anyPort, async ({ url }) => {
    const { click, expectLog } = await visit(url);
    await click('Open', 'Save', 'Close', 'Open', 'Save', 'Close');
    await expectLog(...oneEditor, ...oneEditor);
  });
});

it('does so under StrictMode, and through edits to a component and to a service', () =>
  project.serve('npx vite', anyPort, async ({ url }) => {
    const { page, click, expectLog } = await visit(url);
    await click('Open', 'Save', 'Close', 'Open');
    await expectLog(...oneEditor, 'Draft opened');

    project.edit('src/App.tsx', '>Save<', '>Keep<');
    await click('Keep', 'Close');
    await expectLog('Draft saved', 'Draft closed');

    const reloaded = page.waitForEvent('load');
    project.edit('src/services.ts', "'saved'", "'kept'");
    await reloaded;
    await click('Open', 'Keep', 'Close');
    await expectLog('Draft opened', 'Draft kept', 'Draft closed');
  }));
