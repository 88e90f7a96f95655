/** The root package.json repeats what the packages declare, because it is all of them in one. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allInOneName, entriesOf, folderOf, libraries, manifestIn, published, root } from '../src/workspace.mjs';

const allInOne = manifestIn(root);
const manifests = published.map((name) => manifestIn(folderOf(name)));

const thirdParty = (field) =>
  Object.fromEntries(
    manifests
      .flatMap((manifest) => Object.entries(manifest[field] ?? {}))
      .filter(([name]) => !name.startsWith('@barbican/')),
  );

it.each(['dependencies', 'peerDependencies', 'peerDependenciesMeta'])('has the %s of all the packages', (field) => {
  expect(allInOne[field]).toEqual(thirdParty(field));
});

it('exports every entry of every library', () => {
  const exported = Object.keys(allInOne.exports).filter((subpath) => !subpath.endsWith('.json'));
  const entries = libraries.flatMap(entriesOf).map(({ specifier }) => allInOneName(specifier));
  expect(exported.map((subpath) => `barbican${subpath.slice(1)}`)).toEqual(entries);
});

it('gives all the packages one version', () => {
  expect(manifests.map(({ version }) => version)).toEqual(published.map(() => allInOne.version));
});

it.each(libraries)('declares every package that the build of %s imports', (library) => {
  const { dependencies, peerDependencies } = manifestIn(folderOf(library));
  const dist = join(folderOf(library), 'dist');
  const imported = readdirSync(dist, { recursive: true })
    .filter((file) => /\.(mjs|d\.cts)$/.test(file))
    .flatMap((file) => [
      ...readFileSync(join(dist, file), 'utf8').matchAll(
        /^(?:import|export) (?:.* from )?'((?:@[\w-]+\/)?\w[\w.-]*)['/]/gm,
      ),
    ])
    .map(([, name]) => name);
  expect(imported).not.toEqual([]);
  expect(Object.keys({ ...dependencies, ...peerDependencies })).toEqual(expect.arrayContaining([...new Set(imported)]));
});

it.each(['.', 'benchmarks', 'packages/tooling/mutation'])('ties the lock file in %s to no registry', (folder) => {
  expect(readFileSync(join(root, folder, 'package-lock.json'), 'utf8').match(/"resolved": "https?:.*/g)).toBeNull();
});
