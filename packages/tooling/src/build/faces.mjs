/**
 * Rollup output plugins that give each CommonJS entry a face for `import`, so that both routes reach one copy.
 *
 * A face only re-exports, unless its entry imports an optional peer. A peer such as Kysely has one copy of its classes
 * and types for `import` and another for `require`, and the entry must use the same one as its user. Such a face holds
 * the entry's own code, and still takes the shared chunks from CommonJS.
 */

const chunksOf = (bundle) => Object.values(bundle).filter((file) => file.type === 'chunk');

const importsOneOf = (peers, chunk) =>
  chunk.imports.some((id) => peers.some((peer) => `${id}/`.startsWith(`${peer}/`)));

/** For the ES module output: writes `x.mjs` beside `x.cjs`. */
export const importFaces = (peers) => ({
  name: 'import-faces',
  generateBundle(_options, bundle) {
    for (const chunk of chunksOf(bundle).filter(({ isEntry }) => isEntry)) {
      const source = importsOneOf(peers, chunk)
        ? chunk.code.replace(/^((?:import|export) .*'\.\/.+)\.mjs';$/gm, "$1.cjs';")
        : `export { ${chunk.exports.join(', ')} } from './${chunk.name}.cjs';\n`;
      this.emitFile({ type: 'asset', fileName: `${chunk.name}.mjs`, source });
    }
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
