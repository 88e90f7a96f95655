/** The programs in `types` compile against the emulation. This shows that they are fair: they compile against the originals. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { attempt, scratchFolder, tool, writeFiles } from '../../tooling/src/run.mjs';
import { compilerOptions, linkedProject } from '../../tooling/src/user-project.mjs';

it('compiles each program against the library that it was written for', async () => {
  const folder = new URL('types/', import.meta.url);
  const scratch = scratchFolder('originals');
  try {
    const project = linkedProject(scratch);
    for (const name of readdirSync(folder)) {
      const [library] = name.split('.');
      writeFiles(project, {
        [name]: readFileSync(new URL(name, folder), 'utf8').replace(/@barbican\/compat\/\w+/g, library),
      });
    }
    const settings = { ...compilerOptions('legacy'), noEmit: true, module: 'esnext', moduleResolution: 'bundler' };
    writeFiles(project, { 'tsconfig.json': { compilerOptions: settings } });
    const { status, output } = await attempt(tool('tsc'), ['--pretty', 'false'], { cwd: project });
    expect({ status, output }).toEqual({ status: 0, output: '' });
  } finally {
    rmSync(scratch, { recursive: true });
  }
});
