/** `npm run manifests:update`: writes the parts of each package.json that follow from the packages' lists of entries. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { allInOneName, entriesOf, folderOf, libraries, manifestIn, published, root } from './workspace.mjs';

const conditions = (dist, name) => ({
  module: `${dist}/esm/${name}.mjs`,
  import: `${dist}/${name}.mjs`,
  default: `${dist}/${name}.cjs`,
});

/** `typesVersions` is for TypeScript's `node10` resolution, which does not read `exports`. */
function entryFields(manifest, entries) {
  const files = Object.entries(manifest.exports).filter(([subpath]) => subpath.endsWith('.json'));
  const code = entries.map(({ subpath, dist, name }) => [subpath, conditions(dist, name)]);
  const types = entries
    .filter(({ subpath }) => subpath !== '.')
    .map(({ subpath, dist, name }) => [subpath.slice(2), [`${dist}/${name}.d.cts`]]);
  return {
    exports: Object.fromEntries([...code, ...files]),
    typesVersions: types.length > 0 ? { '*': Object.fromEntries(types) } : undefined,
  };
}

const thirdParty = (field) =>
  Object.fromEntries(
    published
      .flatMap((name) => Object.entries(manifestIn(folderOf(name))[field] ?? {}))
      .filter(([name]) => !name.startsWith('@barbican/'))
      .sort(([a], [b]) => a.localeCompare(b, 'en')),
  );

function update(folder, entries, fields = {}) {
  const manifest = manifestIn(folder);
  const updated = { ...manifest, ...entryFields(manifest, entries), ...fields };
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(updated, null, 2)}\n`);
}

for (const library of libraries) {
  const entries = entriesOf(library).map(({ name }) => ({
    subpath: name === 'index' ? '.' : `./${name}`,
    dist: './dist',
    name,
  }));
  update(folderOf(library), entries);
}

update(
  root,
  libraries.flatMap((library) =>
    entriesOf(library).map(({ name, specifier }) => ({
      subpath: allInOneName(specifier).replace('barbican', '.'),
      dist: `./dist/${library}`,
      name,
    })),
  ),
  Object.fromEntries(
    ['dependencies', 'peerDependencies', 'peerDependenciesMeta'].map((field) => [field, thirdParty(field)]),
  ),
);
