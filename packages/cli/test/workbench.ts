import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const repository = join(__dirname, '../../..');
export const command = join(repository, 'packages/cli/dist/main.mjs');

/** Set it to the path of another `node` to run the command on that version. */
const node = process.env.BARBICAN_TEST_NODE ?? process.execPath;

let bench: string;

// Projects get copies of the built libraries, as a user's would, and not the ones that lie beside the command.
beforeAll(() => {
  bench = realpathSync(mkdtempSync(join(tmpdir(), 'barbican-cli-')));
  const dependencies = new Set<string>();
  for (const name of ['core', 'interceptors', 'facilities', 'compat']) {
    const source = join(repository, 'packages', name);
    for (const part of ['package.json', 'dist']) {
      cpSync(join(source, part), join(bench, 'node_modules/@barbican', name, part), { recursive: true });
    }
    const manifest = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
    for (const dependency of Object.keys(manifest.dependencies ?? {})) dependencies.add(dependency);
  }
  for (const name of dependencies) {
    const link = join(bench, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    if (!existsSync(link)) symlinkSync(join(repository, 'node_modules', name), link, 'junction');
  }
});

afterAll(() => rmSync(bench, { recursive: true, force: true }));

/** Among a project's files, a link to a folder of that project, as a package manager makes for a workspace. */
export class Link {
  constructor(readonly target: string) {}
}

/** Writes a project, in a folder whose name needs escaping in a URL. Objects are written as JSON. */
export function project(files: Record<string, string | object>) {
  const folder = mkdtempSync(join(bench, 'my café #'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    if (content instanceof Link) symlinkSync(join(folder, content.target), join(folder, name), 'junction');
    else writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  const start = (args: string[], main = command) => spawn(node, [main, ...args], { cwd: folder });
  return { folder, start, barbican: (...args: string[]) => finished(start(args)) };
}

export async function finished(child) {
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code, stdout, stderr };
}

async function text(stream) {
  return (await stream.setEncoding('utf8').toArray()).join('');
}

/** A project whose `app.mjs` runs `body` with a fresh `container` and the libraries' exports at hand. */
export function app(body: string) {
  return project({
    'app.mjs': `
      import { all, Component, Container, generic, lazy, named, parameter, token, value } from '@barbican/core';
      import { startable } from '@barbican/facilities';
      import { interceptedBy } from '@barbican/interceptors';
      const plain = (type, deps = []) => Component.for(type).implementedBy(type, deps);
      let container = new Container();
      ${body}
      export default container;`,
  });
}
