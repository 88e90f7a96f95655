/** The files of a program that loads Barbican's entries both by `import` and by `require`. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { entriesOf, folderOf, libraries, optionalPeersOf } from '../src/workspace.mjs';
import { fixtures } from './projects.mjs';

export const peers = libraries.flatMap(optionalPeersOf);

export const entries = libraries.flatMap((library) =>
  entriesOf(library).map(({ name, specifier }) => {
    const code = readFileSync(join(folderOf(library), 'dist', `${name}.cjs`), 'utf8');
    const loadsPeer = peers.some((peer) => new RegExp(`require\\("${peer}["/]`).test(code));
    return { specifier, shortName: specifier.replace('@barbican/', ''), isMain: name === 'index', loadsPeer };
  }),
);

/** `imported.mjs` and `required.cjs` each export one route, for `loading/report.cjs`. */
export function routesTo(chosen) {
  const lines = (write) => chosen.map(write).join('\n');
  return {
    ...fixtures('loading'),
    'imported.mjs': `${lines(({ specifier }, i) => `import * as entry${i} from '${specifier}';`)}
      export default { ${lines(({ shortName }, i) => `'${shortName}': entry${i},`)} };`,
    'required.cjs': `module.exports = { ${lines(({ shortName, specifier }) => `'${shortName}': require('${specifier}'),`)} };`,
    'data/first.yaml': 'components:\n  first:\n    type: ./classes.cjs#FromYaml\n',
    'data/second.json': '{ /* a comment */ "components": { "second": { "type": "./classes.cjs#FromJson" } } }',
    'data/classes.cjs': 'exports.FromYaml = class FromYaml {}; exports.FromJson = class FromJson {};',
    'data/to-be-scanned.cjs': 'exports.Scanned = class Scanned {};',
  };
}

/** What `loading/files.cjs` finds in `data`: two classes by name, and one by scanning. */
export const foundInFiles = ['FromYaml', 'FromJson', 1];
