/** A user's project in an empty folder outside the checkout, holding the program from `test/program`. */
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { run, writeFiles } from './run.mjs';
import { compilerOptions } from './user-project.mjs';
import { allInOneName, folderOf, root } from './workspace.mjs';

const fixture = (name) => readFileSync(join(folderOf('tooling'), 'test/program', name), 'utf8');

export const expectedOutput = fixture('output.txt');

export const gettingStarted = readFileSync(join(root, 'docs/getting-started.md'), 'utf8');

export const tutorial = readFileSync(join(root, 'docs/tutorial.md'), 'utf8');

/** The first block in `language` under a heading of docs/getting-started.md or docs/tutorial.md. */
export function instructions(heading, language = 'sh') {
  const block = new RegExp(`^#+ ${heading}\\n[^]*?^\`\`\`${language}\\b.*\\n([^]*?)^\`\`\``, 'm').exec(
    gettingStarted + tutorial,
  );
  if (!block) throw new Error(`The manual has no ${language} block under "${heading}".`);
  return block[1];
}

/** Runs commands as a user's shell would: without the settings and the tools that `npm run` hands down. */
export function shell(commands, cwd) {
  const { PATH, NODE_ENV: _mode, ...inherited } = process.env;
  const env = {
    ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !/^npm_(?!config_registry)/.test(name))),
    PATH: PATH.split(':')
      .filter((folder) => !folder.endsWith('node_modules/.bin'))
      .join(':'),
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
  return run('bash', ['-ec', commands], { cwd, env });
}

/** Makes an empty folder beside a `barbican` checkout, as the manual assumes. */
export function emptyProject(scratch) {
  symlinkSync(root, join(scratch, 'barbican'));
  mkdirSync(join(scratch, 'hello'));
  return join(scratch, 'hello');
}

export const withAllInOneNames = (code) => code.replace(/@barbican\/[\w/]+/g, allInOneName);

/** Writes the program into `folder`, for the `legacy` or `standard` decorators or as `plain` JavaScript. */
export function writeProgram(folder, dialect, { type = 'module', edit = (code) => code } = {}) {
  const sources =
    dialect === 'plain'
      ? { 'app.js': 'app.plain.mjs', 'main.js': 'main.ts' }
      : { 'app.ts': 'app.ts', 'main.ts': 'main.ts', 'inferred.ts': 'inferred.ts' };
  for (const [name, source] of Object.entries(sources)) writeFiles(folder, { [`src/${name}`]: edit(fixture(source)) });
  // With `declaration`, every type that the program's exports infer must be one that it can name.
  const settings = {
    ...compilerOptions(dialect),
    skipLibCheck: false,
    declaration: true,
    rootDir: 'src',
    outDir: 'dist',
  };
  writeFiles(folder, { 'package.json': { type }, 'tsconfig.json': { compilerOptions: settings, include: ['src'] } });
  return folder;
}
