/**
 * The tools of `npm run test:matrix`. Each row is one install, as `{ package: version }`.
 * After a change here, run `npm run matrix:update` and correct the table in docs/compatibility.md.
 */

export const runtimes = {
  'node-20': { node: '20.20.2' },
  'node-22': { node: '22.23.3' },
  'node-24': { node: '24.21.0' },
  bun: { bun: '1.5.0' },
  deno: { deno: '2.9.6' },
  workers: { miniflare: '4.20260426.0', esbuild: '0.28.2' },
};

export const compilers = {
  'typescript-5.2': { typescript: '5.2.2', '@types/node': '20.8.10' },
  'typescript-5.9': { typescript: '5.9.3' },
  'typescript-7': { typescript: '7.1.2', '@types/node': '20.19.0' },
  swc: { '@swc/core': '1.16.31', '@swc/cli': '0.8.2' },
  tsx: { tsx: '4.23.16' },
};

const jest = (version) => ({ jest: version, 'jest-environment-jsdom': version });
const vitest = (version, vite) => ({ vitest: version, vite, jsdom: '26.1.0' });

export const testRunners = {
  'jest-27': jest('27.5.1'),
  'jest-28': jest('28.1.3'),
  'jest-29': jest('29.7.0'),
  'jest-30': jest('30.5.2'),
  'vitest-1': vitest('1.6.1', '5.4.21'),
  'vitest-2': vitest('2.1.9', '5.4.21'),
  'vitest-3': vitest('3.2.7', '5.4.21'),
  'vitest-4': vitest('4.1.12', '8.4.4'),
  'vitest-5': vitest('5.1.2', '7.3.8'),
};

export const bundlers = {
  esbuild: { esbuild: '0.28.2' },
  'vite-5': { vite: '5.4.21' },
  'vite-8': { vite: '8.4.4' },
  webpack: { webpack: '5.114.1' },
};

const typescript = '6.0.3';
const react = { react: '19.3.1', 'react-dom': '19.3.1', '@types/react': '19.3.4', '@types/react-dom': '19.3.0' };
const withJest = {
  'babel-plugin-transform-typescript-metadata': '0.4.0',
  jest: '30.5.2',
  '@jest/globals': '30.5.2',
  typescript,
};

/** What the guides in docs/stacks tell their readers to install. */
export const stacks = {
  'stack-vitest': {
    vitest: '5.1.2',
    vite: '8.4.4',
    typescript,
    '@types/node': '22.20.8',
    '@rolldown/plugin-babel': '0.3.2',
    '@babel/core': '8.1.9',
    '@babel/plugin-proposal-decorators': '8.1.7',
  },
  'stack-react': { ...react, vite: '8.4.4', '@vitejs/plugin-react': '6.4.0', typescript },
  'stack-nextjs': { next: '16.5.3', ...react, typescript, '@types/node': '22.20.8' },
  'stack-workers': { wrangler: '4.173.1', hono: '5.0.3', typescript, '@types/node': '22.20.8' },
  'stack-babel-7': {
    '@babel/core': '7.29.21',
    '@babel/preset-env': '7.29.20',
    '@babel/plugin-proposal-decorators': '7.29.17',
    '@babel/plugin-transform-typescript': '7.29.20',
    '@babel/plugin-transform-class-properties': '7.29.17',
    ...withJest,
  },
  'stack-babel-8': {
    '@babel/core': '8.1.9',
    '@babel/preset-env': '8.1.5',
    '@babel/plugin-proposal-decorators': '8.1.7',
    '@babel/plugin-transform-typescript': '8.1.8',
    '@babel/plugin-transform-class-properties': '8.1.5',
    ...withJest,
  },
};

export const tools = { ...runtimes, ...compilers, ...testRunners, ...bundlers, ...stacks };

/** The tools that do not run on Node 20. */
const needNode22 = ['vitest-5', 'stack-vitest', 'stack-workers', 'stack-babel-8'];

export const nodeFor = (tool) => (needNode22.includes(tool) ? 'node-22' : 'node-20');
