import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../..', import.meta.url));

export const libraries = ['core', 'interceptors', 'facilities', 'compat'];

/** The packages that users install. The root package, `barbican`, is all of them in one. */
export const published = [...libraries, 'cli'];

export const folderOf = (name) => join(root, 'packages', name);

export const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

export const optionalPeersOf = (name) => Object.keys(manifestIn(folderOf(name)).peerDependenciesMeta ?? {});

/** Folders that keep entries of one kind together, with the code that they share. */
export const entryGroups = ['drivers', 'web'];

function sourceOf(folder, subpath) {
  const places = ['.', ...entryGroups].map((group) => join(folder, 'src', group, subpath, 'index.ts'));
  return places.find(existsSync) ?? places[0];
}

/** A library's entries. Its `exports` are the one list of them: `./pg` is built from `src/drivers/pg/index.ts`. */
export function entriesOf(library) {
  const folder = folderOf(library);
  return Object.keys(manifestIn(folder).exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => ({
      name: subpath === '.' ? 'index' : subpath.slice(2),
      specifier: `@barbican/${library}${subpath.slice(1)}`,
      source: sourceOf(folder, subpath),
    }));
}

/** What an import is called in the all-in-one package: `@barbican/interceptors/pg` is `barbican/interceptors/pg`. */
export const allInOneName = (specifier) =>
  specifier === '@barbican/core' ? 'barbican' : specifier.replace(/^@barbican\//, 'barbican/');
