/* global afterAll, expect */
/** After each test file, logs the version of every copy of the column's packages that is in Jest's module registry. */
const { appendFileSync, readFileSync } = require('node:fs');
const { join, sep } = require('node:path');

const { packages, log } = JSON.parse(process.env.MATRIX_SETTINGS);

/** Another library's own copy, such as the pg inside Prisma's adapter, is not the one under test. */
const isPrivate = (folder) => /node_modules[\\/](@[^\\/]+[\\/])?[^.\\/][^\\/]*[\\/]node_modules[\\/]/.test(folder);

function versionsOf(name) {
  const ending = sep + join('node_modules', name) + sep;
  const folders = Object.keys(require.cache)
    .filter((file) => file.includes(ending))
    .map((file) => file.slice(0, file.lastIndexOf(ending)) + ending)
    .filter((folder) => !isPrivate(folder));
  return [...new Set(folders)].map((folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).version);
}

afterAll(() => {
  const loaded = packages.flatMap((name) => versionsOf(name).map((version) => [name, version]));
  const entry = { file: expect.getState().testPath, node: process.version, packages: loaded };
  appendFileSync(log, `${JSON.stringify(entry)}\n`);
});
