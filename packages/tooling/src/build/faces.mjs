/**
 * Rollup output plugins that give each CommonJS entry a face for `import`, so that both routes reach one copy.
 *
 * A face only re-exports, unless its entry imports an optional peer. A peer such as Kysely has one copy of its classes
 * and types for `import` and another for `require`, and the entry must use the same one as its user. Such a face holds
 * the entry's own code, and takes the shared chunks from CommonJS, through faces of their own.
 */
import { basename } from 'node:path';

const chunksOf = (bundle) => Object.values(bundle).filter((file) => file.type === 'chunk');

const importsOneOf = (peers, chunk) =>
  chunk.imports.some((id) => peers.some((peer) => `${id}/`.startsWith(`${peer}/`)));

/**
 * Node scans the text of a CommonJS file that is imported, to find its export names. For core that costs several times
 * as much as loading it, so a face imports a bridge of one line, and takes the names from that.
 */
function faceOf(chunk) {
  const name = basename(chunk.fileName, '.mjs');
  return {
    [`bridges/${name}.cjs`]: `exports.entry = require('../${name}.cjs');\n`,
    [`${name}.mjs`]: `import { entry } from './bridges/${name}.cjs';\nexport const { ${chunk.exports.join(', ')} } = entry;\n`,
  };
}

/**
 * What the `module` condition leads to. Vitest on Vite 5 resolves with that condition, and then has Node load the file.
 * So the file leaves the choice to whoever loads it: `imports` gives a bundler the ES build, and Node the face.
 */
const switchOf = (library, { name }) => ({ [`module/${name}.mjs`]: `export * from '#${library}/${name}';\n` });

/** For the ES module output: writes `x.mjs` beside `x.cjs`, and `module/x.mjs`. */
export const importFaces = (library, peers) => ({
  name: 'import-faces',
  generateBundle(_options, bundle) {
    const files = {};
    const entries = chunksOf(bundle).filter(({ isEntry }) => isEntry);
    const withOwnCode = entries.filter((entry) => importsOneOf(peers, entry));
    const imported = withOwnCode.flatMap(({ imports }) => imports.map((file) => bundle[file]).filter(Boolean));
    for (const chunk of new Set([...entries, ...imported])) {
      Object.assign(files, withOwnCode.includes(chunk) ? { [`${chunk.name}.mjs`]: chunk.code } : faceOf(chunk));
    }
    for (const entry of entries) Object.assign(files, switchOf(library, entry));
    for (const [fileName, source] of Object.entries(files)) this.emitFile({ type: 'asset', fileName, source });
  },
});

/** Writes `x.d.mts` beside `x.d.cts`, and names the built-in types that the declarations rely on. */
export const declarationFaces = (peers) => ({
  name: 'declaration-faces',
  generateBundle(_options, bundle) {
    for (const chunk of chunksOf(bundle)) {
      const references = ['lib="esnext.disposable"'];
      if (chunk.imports.some((id) => id.startsWith('node:'))) references.push('types="node"');
      chunk.code = references.map((reference) => `/// <reference ${reference} />\n`).join('') + chunk.code;
      if (!chunk.isEntry) continue;
      const source = importsOneOf(peers, chunk) ? chunk.code : `export * from './${chunk.name}.cjs';\n`;
      this.emitFile({ type: 'asset', fileName: `${chunk.name}.d.mts`, source });
    }
  },
});
