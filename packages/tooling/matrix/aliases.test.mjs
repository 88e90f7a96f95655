/** The aliases of docs/migrating.md: in package.json, under a real library, and in each tool. */
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchBrowser } from '../browser.cjs';
import { attempt, writeFiles } from '../src/run.mjs';
import { shell } from '../src/trial.mjs';
import { compilerOptions } from '../src/user-project.mjs';
import { root } from '../src/workspace.mjs';
import { commandOf } from './installs.mjs';
import { fixtures, link, projectWith } from './projects.mjs';

const page = readFileSync(join(root, 'docs/migrating.md'), 'utf8');
const aliasInManifest = /^## Alias\n[^]*?^```sh\n([^]*?)^```/m.exec(page)[1];
const settingFor = (tool) => JSON.parse(new RegExp(`^\\| ${tool} +\\| \`(.+)\``, 'm').exec(page)[1]);

describe('an alias in package.json', () => {
  let browser, folder;

  beforeAll(async () => {
    folder = mkdtempSync(join(process.env.MATRIX_GUIDES, 'sprotty-'));
    writeFiles(folder, fixtures('aliases'));
    const tarballs = `'${process.env.MATRIX_SCRATCH}'/tarballs/barbican-{core,compat}-*.tgz`;
    const installing = shell(`npm init --yes && npm install sprotty@1.4.0 inversify@6.2.2 ${tarballs}`, folder);
    [browser] = await Promise.all([launchBrowser(), installing]);
  });
  afterAll(() => browser?.close());

  async function draw() {
    await shell(`'${await commandOf('esbuild', 'esbuild')}' diagram.cjs --bundle --outfile=bundle.js`, folder);
    const tab = await browser.newPage();
    await tab.setContent('<style>svg { width: 600px; height: 300px }</style><div id="sprotty"></div>');
    await tab.addScriptTag({ path: join(folder, 'bundle.js') });
    return tab.evaluate('drawn');
  }

  /** Where sprotty's own sources fail to compile. They are written for looser settings, so there are some such places. */
  async function typeErrors() {
    const settings = { ...compilerOptions('legacy'), noEmit: true, jsx: 'react', module: 'preserve', types: [] };
    writeFiles(folder, {
      'tsconfig.json': { compilerOptions: settings, files: ['node_modules/sprotty/src/index.ts'] },
    });
    const { output } = await attempt(await commandOf('typescript-5.9', 'tsc'), ['--pretty', 'false'], { cwd: folder });
    return output.match(/^\S+\(\d+,\d+\)/gm);
  }

  it('runs and compiles sprotty as InversifyJS does, and verify() finds no error in it', async () => {
    const [original, originalErrors] = await Promise.all([draw(), typeErrors()]);
    expect(original.findings).toBeUndefined();
    expect(originalErrors).toContainEqual(expect.stringContaining('node_modules/sprotty/src/'));
    expect(original.pictures[1]).toContain('id="sprotty_b" transform="translate(300, 70)"');

    await shell(aliasInManifest, folder);
    const [emulated, errors] = await Promise.all([draw(), typeErrors()]);
    expect(emulated.pictures).toEqual(original.pictures);
    expect(emulated.findings).toEqual({ before: ['CHILD_BINDING'], after: [] });
    expect(errors).toEqual(originalErrors);
  });
});

describe('an alias in one tool reaches a dependency', () => {
  const files = {
    'node_modules/plugin/index.js': `
      const { ContainerModule } = require('inversify');
      exports.plugin = new ContainerModule((bind) => void bind('answer').toConstantValue(42));`,
    'main.js': `
      const { Container } = require('inversify');
      const app = new Container();
      app.load(require('plugin').plugin);
      app.barbican.verify();
      console.log('answer ' + app.get('answer'));`,
    'entry.mjs': `
      import { Container } from 'inversify';
      import { plugin } from 'plugin';
      const app = new Container();
      app.load(plugin);
      console.log('answer ' + app.get('answer'));`,
  };
  const json = (tool, more) => JSON.stringify({ ...settingFor(tool), ...more });

  it.each([
    [
      'esbuild',
      `require('esbuild').buildSync(${json('esbuild', { entryPoints: ['main.js'], bundle: true, outfile: 'dist/main.js' })})`,
    ],
    ['webpack', `require('webpack')(${json('webpack', { entry: './main.js', mode: 'production' })}, () => {})`],
    [
      'vite-8',
      `import('vite').then(({ build }) => build(${json('Vite', { build: { lib: { entry: 'entry.mjs', formats: ['cjs'], fileName: 'main' } } })}))`,
    ],
  ])('in %s', async (tool, build) => {
    const project = await projectWith(tool);
    project.write({ ...files, 'build.js': build });
    await project.run('node', ['build.js']);
    expect(await project.run('node', ['dist/main.js'])).toBe('answer 42\n');
  });

  it('in Jest', async () => {
    const project = await projectWith('jest-30');
    project.write({
      ...files,
      'jest.config.json': json('Jest'),
      'main.test.js': "it('runs', () => void require('./main'));",
    });
    expect(await project.run('jest', [])).toContain('answer 42');
  });

  it('in TypeScript', async () => {
    const project = await projectWith('typescript-5.9');
    link(join(process.env.MATRIX_SCRATCH, 'tarballs/node_modules'), ['@barbican/compat'], project.folder);
    project.write({
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions('legacy'), ...settingFor('TypeScript'), types: [], noEmit: true },
      },
      'main.ts': "import { Container } from 'inversify';\nexport const count: number = new Container().barbican;",
    });
    const { output } = await project.attempt('tsc', ['--pretty', 'false']);
    expect(output).toMatch(/^main\.ts\(2,14\): .* Type 'Container' is not assignable to type 'number'\.\n$/);
  });
});
