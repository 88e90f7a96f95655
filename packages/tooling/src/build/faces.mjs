/** Rollup output plugins that give each CommonJS entry a face for `import`, so that both routes reach one copy. */

const chunksOf = (bundle) => Object.values(bundle).filter((file) => file.type === 'chunk');

/** Writes `x.mjs`, which re-exports `x.cjs`. */
export const importFaces = () => ({
  name: 'import-faces',
  generateBundle(_options, bundle) {
    for (const { name, exports } of chunksOf(bundle).filter((chunk) => chunk.isEntry)) {
      const source = `export { ${exports.join(', ')} } from './${name}.cjs';\n`;
      this.emitFile({ type: 'asset', fileName: `${name}.mjs`, source });
    }
  },
});

const isThirdParty = (id) => !/^(node:|@?barbican\b|reflect-metadata$)/.test(id);

/** Writes `x.d.mts` for `x.d.cts`, and names the built-in types that the declarations rely on. */
export const declarationFaces = () => ({
  name: 'declaration-faces',
  generateBundle(_options, bundle) {
    for (const chunk of chunksOf(bundle)) {
      const packages = chunk.imports.filter((id) => !(id in bundle));
      if (packages.some((id) => id.startsWith('node:'))) chunk.code = `/// <reference types="node" />\n${chunk.code}`;
      chunk.code = `/// <reference lib="esnext.disposable" />\n${chunk.code}`;
      if (!chunk.isEntry) continue;

      // A library such as Kysely has separate, incompatible types for `import` and `require`. An entry that mentions
      // one is copied, so that it means the same types as its user.
      const source = packages.some(isThirdParty) ? chunk.code : `export * from './${chunk.name}.cjs';\n`;
      this.emitFile({ type: 'asset', fileName: `${chunk.name}.d.mts`, source });
    }
  },
});
