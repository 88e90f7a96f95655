/** Each bundler gives one core to `import` and `require`, keeps every entry working on Node, and drops unused code. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { launchBrowser } from '../browser.cjs';
import { run } from '../src/run.mjs';
import { expected } from './loading/report.cjs';
import { folderWithoutBarbican, packagings, projectWith } from './projects.mjs';
import { entries, foundInFiles, peers, routesTo } from './routes.mjs';
import { tools } from './tools.mjs';

const isPeer = `(id) => ${JSON.stringify(peers)}.some((peer) => (id + '/').startsWith(peer + '/'))`;

const vite = ({ input, output, format, platform }) => `
  import { build } from 'vite';
  await build({
    logLevel: 'warn',
    ssr: { noExternal: true },
    build: {
      ssr: ${platform === 'node'},
      outDir: 'out',
      commonjsOptions: { include: [/node_modules/, /\\.cjs$/] },
      rollupOptions: {
        input: '${input}',
        external: ${isPeer},
        preserveEntrySignatures: 'strict',
        output: { format: '${format}', entryFileNames: '${output}' },
      },
    },
  });`;

/** Each gives a build script, with no setting for Barbican's sake. The optional peers stay outside the bundle. */
const bundlers = {
  esbuild: ({ input, output, format, platform }) => `
    import { build } from 'esbuild';
    await build({
      entryPoints: ['${input}'],
      outfile: 'out/${output}',
      bundle: true,
      minifySyntax: true,
      format: '${format}',
      platform: '${platform}',
      external: ${JSON.stringify(peers)},
    });`,
  'vite-5': vite,
  'vite-8': vite,
  webpack: ({ input, output, format, platform }) => `
    import webpack from 'webpack';
    const isModule = ${format === 'esm'};
    const settings = {
      mode: 'production',
      target: '${platform === 'node' ? 'node20' : 'web'}',
      entry: './${input}',
      output: { path: process.cwd() + '/out', filename: '${output}', module: isModule },
      experiments: { outputModule: isModule },
      externalsType: isModule ? 'module' : 'commonjs',
      externals: async ({ request }) => ((${isPeer})(request) ? request : undefined),
      optimization: { minimize: ${platform !== 'node'} },
      performance: false,
    };
    webpack(settings, (error, stats) => {
      if (error) throw error;
      if (stats.hasErrors() || stats.hasWarnings()) console.error(stats.toString('errors-warnings'));
    });`,
};

const loadingBothWays = `
  import imported from './imported.mjs';
  import required from './required.cjs';
  import reporter from './report.cjs';`;

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());

/** The JSON that a page logs, once `load` has filled it. */
async function loggedBy(load) {
  const page = await browser.newPage();
  try {
    const logged = new Promise((resolve, reject) => {
      page.on('pageerror', reject).on('console', (message) => message.type() === 'log' && resolve(message.text()));
    });
    return JSON.parse((await Promise.all([logged, load(page)]))[0]);
  } finally {
    await page.close();
  }
}

it.each(Object.keys(bundlers))('has the version of %s that it claims', async (tool) => {
  const [[name, version]] = Object.entries(tools[tool]);
  const code = `import * as all from '${name}'; console.log(all.version ?? all.default.version);`;
  expect(await (await projectWith(tool)).run('node', ['--input-type=module', '-e', code])).toBe(`${version}\n`);
});

describe.each(Object.keys(bundlers).flatMap((tool) => packagings.map((packaging) => [tool, packaging])))(
  '%s, from the %s',
  (tool, packaging) => {
    /** Bundles `code`, which must give no warning, and gives the path of the bundle. */
    async function bundle(project, code, { format = 'esm', platform = 'browser' } = {}) {
      const output = format === 'esm' ? 'bundle.mjs' : 'bundle.cjs';
      project.write({ 'main.mjs': code, 'build.mjs': bundlers[tool]({ input: 'main.mjs', output, format, platform }) });
      const { status, output: complaints } = await project.attempt('node', ['build.mjs']);
      expect({ status, complaints }).toEqual({ status: 0, complaints: '' });
      return join(project.folder, 'out', output);
    }

    it.each(['cjs', 'esm'])('bundles every entry for Node, as %s', async (format) => {
      const project = await projectWith(tool, packaging);
      project.write(routesTo(entries));
      const main = `${loadingBothWays}
        import files from './files.cjs';
        Promise.all([reporter.report(imported, required), files.readFiles(imported)])
          .then((results) => console.log(JSON.stringify(results)));`;
      await bundle(project, main, { format, platform: 'node' });

      const deployed = folderWithoutBarbican();
      for (const name of ['out', 'data']) cpSync(join(project.folder, name), join(deployed, name), { recursive: true });
      const output = await run(process.execPath, [`out/bundle.${format === 'esm' ? 'mjs' : 'cjs'}`], { cwd: deployed });
      expect(JSON.parse(output)).toEqual([expected, foundInFiles]);
    });

    it('bundles the main entries for a browser', async () => {
      const project = await projectWith(tool, packaging);
      project.write(routesTo(entries.filter(({ isMain }) => isMain)));
      const path = await bundle(project, `${loadingBothWays} globalThis.report = reporter.report(imported, required);`);
      const content = `${readFileSync(path, 'utf8')}\nglobalThis.report.then((all) => console.log(JSON.stringify(all)));`;
      expect(await loggedBy((page) => page.addScriptTag({ type: 'module', content }))).toEqual(expected);
    });

    if (tool.startsWith('vite')) {
      it('serves the main entries to a browser in development', async () => {
        const project = await projectWith(tool, packaging);
        project.write(routesTo(entries.filter(({ isMain }) => isMain)));
        project.write({
          // The development server takes CommonJS only from packages.
          'node_modules/reporter/index.js':
            "module.exports = [require('../../report.cjs'), require('../../required.cjs')];",
          'node_modules/reporter/package.json': { name: 'reporter' },
          'index.html': '<script type="module" src="/main.mjs"></script>',
          'main.mjs': `import imported from './imported.mjs';
            import reporter from 'reporter';
            reporter[0].report(imported, reporter[1]).then((all) => console.log(JSON.stringify(all)));`,
          'serve.mjs': `import { createServer } from 'vite';
            const server = await createServer({ logLevel: 'warn', server: { host: '127.0.0.1', port: 0 } });
            console.log((await server.listen()).resolvedUrls.local[0]);`,
        });
        const server = project.spawn('node', ['serve.mjs']);
        try {
          const { value: url } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
          expect(await loggedBy((page) => page.goto(url, { timeout: 0 }))).toEqual(expected);
        } finally {
          server.kill();
        }
      });
    }

    it('drops the parts of a package that a program does not use', async () => {
      const project = await projectWith(tool, packaging);
      const using = async (name, entry, options) => {
        const code = `import { ${name} } from '@barbican/${entry}'; console.log(${name});`;
        return readFileSync(await bundle(project, code, options), 'utf8');
      };
      expect(await using('start', 'facilities')).toContain('START_FAILED');
      expect(await using('typedFactory', 'facilities')).not.toContain('START_FAILED');
      expect(await using('ambient', 'facilities/node', { platform: 'node' })).not.toContain('globstar');
    });
  },
);
