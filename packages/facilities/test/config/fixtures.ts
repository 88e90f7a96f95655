import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Component, Container, parameter, token } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'barbican-')));
afterAll(() => rmSync(root, { recursive: true }));

/** Writes files into a new folder, and returns the path of the first. */
export function write(files) {
  const folder = mkdtempSync(join(root, 'files-'));
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

/** The source of a CommonJS module that exports these very objects, as an application's own module would. */
export function exporting(exports) {
  const shelf = (globalThis.exportedByTests ??= []);
  return `module.exports = globalThis.exportedByTests[${shelf.push(exports) - 1}];`;
}

/** Loads YAML text, or a set of files. */
export function load(files, settings = {}) {
  return configuration(write(typeof files === 'string' ? { 'app.yaml': files } : files), { env: {}, ...settings });
}

/** The message with which loading is refused. */
export async function refusal(files, settings = {}) {
  const error = await load(files, settings).then(
    () => new Error('the configuration was accepted'),
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ code: 'INVALID_CONFIGURATION' });
  return withoutFolder(error.message);
}

export function withoutFolder(message) {
  return message.replaceAll(root, '').replace(/[\\/]files-\w+[\\/]/g, '');
}

export const Probe = token('Probe');

/** A container with a component, `probe`, that is the value of its one parameter, `x`. */
export async function probed(files, { type = undefined, ...settings } = {}) {
  const probe = Component.for(Probe).usingFactory((x) => x, [parameter('x', type)]);
  return new Container().register(probe.named('probe')).install(await load(files, settings));
}

export async function valueOf(files, settings = {}) {
  return (await probed(files, settings)).resolve(Probe);
}

/** A file that sets `x`. The value starts at line 4, column 10. */
export function setting(value, more = '') {
  return `components:\n  probe:\n    parameters:\n      x: ${value}\n${more}`;
}
