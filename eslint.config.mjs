import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { entriesOf, entryGroups, libraries } from './packages/tooling/src/workspace.mjs';

/** Core's folders, in the order of its data flow. Each may import only itself and those before it. */
const stages = [
  'errors',
  'keys',
  'lifestyles',
  'model',
  'decorators',
  'registration',
  'planning',
  'diagnostics',
  'ownership',
  'execution',
  'container',
];

const stageZones = stages.map((stage, index) => ({
  target: `packages/core/src/${stage}`,
  from: 'packages/core/src',
  except: stages.slice(0, index + 1),
  message: `Core's folders import one way: ${stages.join(', ')}.`,
}));

/** Refuses every package that `allowed` does not match, in `import`, `export from`, `import()` and `require()`. */
function onlyPackages(allowed, message) {
  const refused = `/^(?!\\.|${allowed.source})/`;
  const selectors = [
    `[source.value=${refused}]`,
    `CallExpression[callee.name="require"][arguments.0.value=${refused}]`,
  ];
  return { 'no-restricted-syntax': ['error', ...selectors.map((selector) => ({ selector, message }))] };
}

/** A main entry reaches neither Node, nor an optional peer, nor a subpath's folder, where those are allowed. */
function boundariesOf(library) {
  const source = `packages/${library}/src`;
  const subpaths = [...entriesOf(library).map(({ name }) => name), ...entryGroups]
    .filter((name) => name !== 'index')
    .map((name) => `${source}/${name}`);
  const message = 'A main entry runs in a browser, with nothing installed but core.';
  return [
    {
      files: [`${source}/**`],
      rules: onlyPackages(
        /@barbican.core$|(?!@?barbican\b)/,
        "Of Barbican, a library uses only core's public exports.",
      ),
    },
    {
      files: [`${source}/**`],
      ignores: subpaths.map((folder) => `${folder}/**`),
      rules: {
        ...onlyPackages(/@barbican.core$/, message),
        'import-x/no-restricted-paths': ['error', { zones: [{ target: source, from: subpaths, message }] }],
      },
    },
  ];
}

export default tseslint.config(
  { ignores: ['**/dist/', '**/coverage/', ...libraries.flatMap((name) => [`${name}/`, `packages/${name}/*.js`])] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  { files: ['**/test/**', '**/*.test.*'], languageOptions: { globals: globals.jest } },
  { files: ['**/*.cjs', '**/test/**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['**/*.browser.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['packages/*/src/**/*.{ts,mjs}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.mjs'],
      'import-x/resolver-next': [
        createNodeResolver({ extensions: ['.ts'], extensionAlias: { '.js': ['.ts', '.js'] } }),
      ],
    },
    rules: { 'import-x/no-cycle': ['error', { ignoreExternal: true }] },
  },
  { files: ['packages/*/src/**/*.ts'], rules: { 'import-x/no-relative-packages': 'error' } },
  {
    files: ['packages/core/src/**'],
    rules: {
      ...onlyPackages(/reflect-metadata\/lite$/, 'Core runs in a browser, and depends on reflect-metadata alone.'),
      'import-x/no-restricted-paths': ['error', { zones: stageZones }],
    },
  },
  libraries.filter((library) => library !== 'core').flatMap(boundariesOf),
);
