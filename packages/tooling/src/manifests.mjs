/** `npm run manifests:update`: writes the parts of each package.json that follow from the packages' lists of entries. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { olderTypeScript } from './build/older-tools.mjs';
import { allInOneName, entriesOf, folderOf, libraries, manifestIn, published, root } from './workspace.mjs';

const { range, folder: older } = olderTypeScript;

/** `build/faces.mjs` explains the files behind `module` and `import`. */
const conditions = ({ dist, name }) => ({
  [`types@${range}`]: { import: `${dist}/${older}/${name}.d.mts`, default: `${dist}/${older}/${name}.d.cts` },
  module: `${dist}/module/${name}.mjs`,
  import: `${dist}/${name}.mjs`,
  default: `${dist}/${name}.cjs`,
});

/** For TypeScript's `node10` resolution, which reads no `exports`. It looks the main entry up by the path in `types`. */
const typePaths = (entries, folder) =>
  Object.fromEntries(
    entries.map(({ subpath, dist, name }) => [
      (subpath === '.' ? `${dist}/${name}.d.cts` : subpath).slice(2),
      [[dist, ...folder, `${name}.d.cts`].join('/')],
    ]),
  );

function entryFields(manifest, entries) {
  const data = Object.entries(manifest.exports).filter(([subpath]) => subpath.endsWith('.json'));
  const subpaths = entries.filter(({ subpath }) => subpath !== '.');
  return {
    exports: Object.fromEntries([...entries.map((entry) => [entry.subpath, conditions(entry)]), ...data]),
    imports: Object.fromEntries(
      entries.map(({ library, dist }) => [`#${library}/*`, { module: `${dist}/esm/*.mjs`, default: `${dist}/*.mjs` }]),
    ),
    typesVersions: {
      [range]: typePaths(entries, [older]),
      ...(subpaths.length > 0 && { '*': typePaths(subpaths, []) }),
    },
    files: [
      'dist',
      ...new Set(subpaths.map(({ redirects }) => redirects)),
      ...data.map(([, file]) => file.slice(2)).filter((file) => file !== 'package.json'),
    ],
  };
}

const thirdParty = (field) =>
  Object.fromEntries(
    published
      .flatMap((name) => Object.entries(manifestIn(folderOf(name))[field] ?? {}))
      .filter(([name]) => !name.startsWith('@barbican/'))
      .sort(([a], [b]) => a.localeCompare(b, 'en')),
  );

function update(folder, entries, { alsoPacked = [], ...fields } = {}) {
  const manifest = manifestIn(folder);
  const updated = { ...manifest, ...entryFields(manifest, entries), ...fields };
  updated.files.push(...alsoPacked);
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(updated, null, 2)}\n`);
}

for (const library of libraries) {
  const entries = entriesOf(library).map(({ name }) => ({
    library,
    name,
    subpath: name === 'index' ? '.' : `./${name}`,
    dist: './dist',
    redirects: '/*.js',
  }));
  update(folderOf(library), entries);
}

update(
  root,
  libraries.flatMap((library) =>
    entriesOf(library).map(({ name, specifier }) => ({
      library,
      name,
      subpath: allInOneName(specifier).replace('barbican', '.'),
      dist: `./dist/${library}`,
      redirects: `/${library}`,
    })),
  ),
  {
    ...Object.fromEntries(
      ['dependencies', 'peerDependencies', 'peerDependenciesMeta'].map((field) => [field, thirdParty(field)]),
    ),
    // What the README links to.
    alsoPacked: ['/docs', '/CONTRIBUTING.md', 'packages/example/README.md'],
  },
);
