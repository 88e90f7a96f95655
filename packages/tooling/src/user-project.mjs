import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from './run.mjs';
import { root } from './workspace.mjs';

/** The compiler settings that docs/getting-started.md gives to users. */
export const compilerOptions = (dialect) => ({
  target: 'es2022',
  module: 'nodenext',
  lib: ['es2022', 'esnext.disposable'],
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: dialect === 'legacy',
  emitDecoratorMetadata: dialect === 'legacy',
});

/** Makes a project in `scratch` that finds the built packages, under both their names, with nothing to install. */
export function linkedProject(scratch) {
  const project = join(scratch, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'), 'junction');
  symlinkSync(root, join(project, 'node_modules/barbican'), 'junction');
  writeFiles(project, { 'package.json': { type: 'module' } });
  return project;
}
