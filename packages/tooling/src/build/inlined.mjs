/** Copies into the build those third-party packages that would not survive a user's bundler or test runner. */
import { readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { manifestIn, root } from '../workspace.mjs';

export const inlinedPackages = [
  // Its entry is UMD, which cannot find its own files from inside a bundle.
  'jsonc-parser',
  // Its entry for Node calls `require`, which an ES bundle lacks. Its other one is ESM, which Jest's jsdom cannot load.
  'yaml',
  // Its dependency fdir reads `import.meta.url`, which a CommonJS bundle lacks.
  'tinyglobby',
];

const PREFIX = '\0inlined:';

/** fdir makes a `require` only to try for picomatch, for a feature that tinyglobby does not use. */
const withoutRequire = {
  name: 'without-require',
  setup(build) {
    build.onResolve({ filter: /^module$/ }, ({ path }) => ({ path, namespace: 'stub' }));
    build.onLoad({ filter: /^/, namespace: 'stub' }, () => ({ contents: 'export function createRequire() {}' }));
  },
};

function noticeOf(folder) {
  const { name, version } = manifestIn(folder);
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  return `/*! ${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n*/`;
}

/** A package and its dependencies as one ES module, with their licences. */
async function moduleOf(name) {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export * from '${name}';`, resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    format: 'esm',
    platform: 'neutral',
    mainFields: ['module', 'main'],
    alias: Object.fromEntries(builtinModules.filter((id) => id !== 'module').map((id) => [id, `node:${id}`])),
    external: ['node:*'],
    define: { 'import.meta.url': 'undefined' },
    plugins: [withoutRequire],
    tsconfigRaw: {},
    metafile: true,
    write: false,
  });
  const folders = Object.keys(metafile.inputs).flatMap((file) => file.match(/^.*node_modules\/(?:@.+?\/)?.+?\//) ?? []);
  const notices = [...new Set(folders)].map((folder) => noticeOf(join(root, folder)));
  return { code: outputFiles[0].text, meta: { notices } };
}

/** A Rollup plugin. Each package gets a chunk of its own, which a bundler can drop whole. */
export const inlined = () => ({
  name: 'inlined',
  resolveId: (id) => (inlinedPackages.includes(id) ? PREFIX + id : null),
  load: (id) => (id.startsWith(PREFIX) ? moduleOf(id.slice(PREFIX.length)) : null),
  outputOptions: (options) => ({
    ...options,
    manualChunks: (id) => (id.startsWith(PREFIX) ? id.slice(PREFIX.length) : null),
  }),
  banner({ moduleIds }) {
    return moduleIds.flatMap((id) => this.getModuleInfo(id).meta.notices ?? []).join('\n');
  },
});
