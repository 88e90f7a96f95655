/** `npm run build [-- <package>...]`: builds the packages whose inputs have changed. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { folderOf, libraries, published, root } from '../workspace.mjs';
import { inlinedPackages } from './inlined.mjs';
import { redirectsOf } from './older-tools.mjs';

function filesAt(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).flatMap((name) => filesAt(join(path, name)));
}

function digest(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesAt).sort()) hash.update(relative(root, file)).update(readFileSync(file));
  return hash.digest('hex');
}

/** What the build writes at the top of a library's folder, by `redirectsOf`. */
const isRedirect = (name, entry) => libraries.includes(name) && entry.endsWith('.js');

function inputsOf(name) {
  const own = readdirSync(folderOf(name)).filter(
    (entry) => !['dist', 'test', 'node_modules'].includes(entry) && !isRedirect(name, entry),
  );
  const used = ['typescript', 'rollup', 'rollup-plugin-dts', 'esbuild', ...inlinedPackages];
  return [
    ...own.map((entry) => join(folderOf(name), entry)),
    ...['rollup.config.mjs', 'tsconfig.json', 'packages/tooling/src/build'].map((path) => join(root, path)),
    ...used.map((tool) => join(root, 'node_modules', tool, 'package.json')),
    // A library's declarations hold types that are inferred from core's.
    ...(libraries.includes(name) ? [join(folderOf('core'), 'src')] : []),
  ];
}

const outputsOf = (name) => [
  join(folderOf(name), 'dist'),
  join(root, 'dist', name),
  ...(libraries.includes(name) ? [join(root, name)] : []),
  ...readdirSync(folderOf(name))
    .filter((entry) => isRedirect(name, entry))
    .map((entry) => join(folderOf(name), entry)),
];

/** Swaps in the new files one by one, so that a running test never finds one missing or half written. */
function replaceOutputs(name, files) {
  for (const [path, content] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.new`, content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
    renameSync(`${path}.new`, path);
  }
  for (const path of outputsOf(name).flatMap(filesAt)) if (!files.has(path)) rmSync(path);
}

async function bundle(name) {
  // Loaded late: the compiler takes longer to load than an up-to-date build takes to finish.
  const [{ rollup }, { bundlesOf }] = await Promise.all([import('rollup'), import('../../../../rollup.config.mjs')]);
  const files = new Map(libraries.includes(name) ? redirectsOf(name) : []);
  for (const { output: outputs, ...input } of bundlesOf(name)) {
    const build = await rollup(input);
    for (const options of outputs) {
      const { output } = await build.generate(options);
      for (const file of output) files.set(join(options.dir, file.fileName), file.code ?? file.source);
    }
    await build.close();
  }
  replaceOutputs(name, files);
}

/** The example builds itself, as a user's project would. */
function runOwnBuild(name) {
  const { status } = spawnSync('npm run -s build --if-present', {
    cwd: folderOf(name),
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new Error(`its build script ended with status ${status}.`);
}

async function build(name) {
  const stamp = join(root, 'node_modules/.cache/barbican', name);
  const inputs = digest(inputsOf(name));
  const state = () => `${inputs} ${digest(outputsOf(name))}`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === state()) return;

  const started = performance.now();
  await (published.includes(name) ? bundle(name) : runOwnBuild(name));
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, state());
  // Not on standard output, which `npm pack --json` shares.
  console.error(`Built ${name} in ${((performance.now() - started) / 1000).toFixed(1)} s`);
}

const names = process.argv.slice(2);
for (const name of names.length > 0 ? names : [...published, 'example']) {
  try {
    await build(name);
  } catch (error) {
    console.error(`Could not build ${name}: ${error.message}`);
    process.exitCode = 1;
  }
}
