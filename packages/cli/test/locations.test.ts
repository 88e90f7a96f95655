import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { app, command, finished, project } from './workbench';

const placesOf = (findings) => findings.map(({ code, location }) => `${code} ${location?.file}:${location?.line}`);

async function findings({ barbican }, file) {
  const { errors, warnings } = JSON.parse((await barbican('verify', file, '--json')).stdout);
  return placesOf([...errors, ...warnings]);
}

describe('the location of a finding', () => {
  const sources = {
    'src/orders.ts': `import { Injectable, token } from '@barbican/core';
      interface Unseen {
        at: 'run time';
      }
      @Injectable({
        deps: [token('Mailer')],
      })
      export class Orders {
        total = 0;

        constructor(readonly mailer: unknown) {}
      }`,
    'src/app.ts': `import { Component, Container, token } from '@barbican/core';
      import { Orders } from './orders.js';
      type Unseen = 1;
      export default new Container().register(
        Orders,
        Component.for(token('Alias')).aliasOf(token('Absent')),
        Component.for(Map).implementedBy(Map).dependsOn({ size: 1 }),
      );`,
  };

  it.each([
    ['module', {}],
    ['commonjs', { experimentalDecorators: true }],
  ])('is its class, or else its registration, in TypeScript (%s)', async (type, options) => {
    const config = { compilerOptions: { module: 'node16', ...options } };
    expect(
      await findings(project({ ...sources, 'package.json': { type }, 'tsconfig.json': config }), 'src/app.ts'),
    ).toEqual(['NOT_REGISTERED src/orders.ts:8', 'NOT_REGISTERED src/app.ts:6', 'UNUSED_PARAMETER src/app.ts:7']);
  });

  it.each([
    [
      'inversify',
      `import { Container } from '@barbican/compat/inversify';
      const container = new Container();
      container.bind('a').toService('absent');
      container.bind('b').toResolvedValue((x) => x, ['absent too']);`,
    ],
    [
      'tsyringe',
      `import { container } from '@barbican/compat/tsyringe';

      container.register('a', { useToken: 'absent' });
      container.register('b', { useToken: 'absent too' });`,
    ],
  ])('is the line that bound it, in an exported container of the %s emulation', async (_, bindings) => {
    const subject = project({ 'app.mjs': `${bindings}\ncontainer.barbican.components();\nexport default container;` });
    expect(await findings(subject, 'app.mjs')).toEqual(['NOT_REGISTERED app.mjs:3', 'NOT_REGISTERED app.mjs:4']);
  });

  it('is found through the source map of a bundle that holds core too', async () => {
    const subject = project(sources);
    const settings = { bundle: true, platform: 'node', target: 'node20', sourcemap: true };
    buildSync({
      ...settings,
      entryPoints: [join(subject.folder, 'src/app.ts')],
      outfile: join(subject.folder, 'out.cjs'),
    });
    expect((await findings(subject, 'out.cjs'))[0]).toBe('NOT_REGISTERED src/orders.ts:8');
  });

  it('tells namesakes in different modules apart, and points into a configuration file', async () => {
    const part = (name) => `import { Injectable } from '@barbican/core';
      import { defineModule } from '@barbican/facilities';
      import { Ledger } from './ledger.mjs';
      class Store {}
      Injectable({ deps: [Ledger] })(Store);
      export default defineModule('${name}', {}, (container) => container.register(Store));`;
    const subject = project({
      'ledger.mjs': 'export class Ledger {}',
      'shop.mjs': part('shop'),
      'admin.mjs': part('admin'),
      'app.yaml': 'components:\n  Legder: {}',
      'app.mjs': `import { Container } from '@barbican/core';
        import { defineModule } from '@barbican/facilities';
        import { configuration } from '@barbican/facilities/config';
        import { Ledger } from './ledger.mjs';
        import admin from './admin.mjs';
        import shop from './shop.mjs';
        const books = defineModule('books', {}, (container) => container.register(Ledger));
        export default new Container().install(books, shop, admin, await configuration('app.yaml'));`,
    });
    expect(await findings(subject, 'app.mjs')).toEqual([
      'NOT_EXPORTED shop.mjs:4',
      'NOT_EXPORTED admin.mjs:4',
      'INVALID_CONFIGURATION app.yaml:2',
    ]);
  });

  it.each([
    [
      'verifies itself',
      `class Cart {}\ncontainer.register(plain(Cart, [token('Db')])).verify();`,
      'NOT_REGISTERED app.mjs:7',
    ],
    ['is refused a registration', `\ncontainer.register(undefined);`, 'INVALID_REGISTRATION app.mjs:8'],
    [
      'has a child, and an installer that failed',
      `try { container.install((it) => it.register(class A {}, undefined)); } catch {}
       container = container.register(Component.for(token('Cart')).aliasOf(token('Db'))).createChild();
       container.register(Component.for(token('Shop')).usingFactory((cart) => cart, [token('Till')]));`,
      'NOT_REGISTERED app.mjs:9',
    ],
  ])('is known when the application %s', async (_, body, place) => {
    expect(await findings(app(body), 'app.mjs')).toContain(place);
  });

  it('is printed under its message, with the registration', async () => {
    const { stdout } = await app(
      `class Cart {}\ncontainer.register(Component.for(Cart).dependsOn({ a: 1 }));`,
    ).barbican('verify', 'app.mjs');
    expect(stdout).toContain('\n  at app.mjs:7, registered at app.mjs:8\n');
  });
});

describe('barbican verify --format github', () => {
  it('prints one annotation for each finding, in which names stay text', async () => {
    const { folder } = project({
      'api/a,b.mjs': `import { Component, Container, token } from '@barbican/core';
        export default new Container()
          .register(Component.for(token('Cart')).aliasOf(token('100%0A\\n::stop-commands::x')))
          .addCheck(() => [{ code: 'ODD', path: [], message: 'ODD: odd.', warning: true }]);`,
    });
    const settings = { cwd: join(folder, 'api'), env: { ...process.env, GITHUB_WORKSPACE: folder } };
    const { code, stdout } = await finished(
      spawn(process.execPath, [command, 'verify', 'a,b.mjs', '--format', 'github'], settings),
    );
    expect(code).toBe(1);
    expect(stdout.split('\n')).toEqual([
      expect.stringMatching(/^::error file=api\/a%2Cb\.mjs,line=3,title=NOT_REGISTERED::NOT_REGISTERED: .*100%250A%0A/),
      '::warning file=api/a%2Cb.mjs,line=1,title=ODD::ODD: odd.',
      '1 component: 1 error, 1 warning.',
      '',
    ]);
  });
});
