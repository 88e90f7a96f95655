import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, repository } from './workbench';

const { version } = JSON.parse(readFileSync(join(repository, 'packages/cli/package.json'), 'utf8'));
const barbican = (...args) => project({ 'app.mjs': 'console.log("loaded")', 'src/x.js': '' }).barbican(...args);

describe('calling the command', () => {
  it.each([['--help'], ['-h'], ['graph', '--help']])('prints help for %s', async (...args) => {
    const { code, stdout } = await barbican(...args);
    expect(code).toBe(0);
    expect(stdout).toMatch(/barbican verify <app>[^]*barbican why <app> <name>[^]*barbican graph <app>/);
  });

  it('prints its version', async () => {
    expect(await barbican('--version')).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
    expect(JSON.parse((await barbican('--version', '--json')).stdout)).toEqual({ version });
  });

  it.each([
    ['', 'give a command'],
    ['check app.mjs', '"check" is not a command'],
    ['constructor app.mjs', '"constructor" is not a command'],
    ['verify', 'barbican verify <app>'],
    ['verify app.mjs other.mjs', 'barbican verify <app>'],
    ['why app.mjs', 'barbican why <app> <name>'],
    ['verify absent.ts', 'there is no file'],
    ['verify src', 'is not a file'],
    ['verify app.mjs --strcit', "Unknown option '--strcit'.\n  Did you mean --strict?"],
    ['verfy app.mjs', 'Did you mean verify?'],
    ['verify app.ts', 'Did you mean app.mjs?'],
    ['diff scr/x.json app.mjs', 'The folder scr does not exist. Did you mean src?'],
    ['why app.mjs A --strict', '--strict belongs to verify, diff and unused'],
    ['graph app.mjs --depth 2', '--depth counts steps from --focus'],
    ['graph app.mjs --focus A --depth 1.5', '--depth takes a whole number'],
    ['verify app.mjs --out x', '--out belongs to graph'],
    ['verify app.mjs --timeout soon', '--timeout takes a number'],
    ['verify app.mjs --tsconfig absent.json', 'there is no file'],
    ['verify app.mjs -e absent.env', 'there is no file'],
    ['verify app.mjs -e app.msj', 'Did you mean app.mjs?'],
    ['graph app.mjs --environment', '--environment belongs to verify'],
    ['graph app.mjs --format', '--format'],
    ['graph app.mjs --format png', '"png" is not a format'],
    ['graph app.mjs --out app.mjs', 'would overwrite the application'],
  ])('refuses "%s" before it loads anything', async (line, problem) => {
    const { code, stdout, stderr } = await barbican(...line.split(' ').filter(Boolean));
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toContain(problem);
    expect(stderr).not.toMatch(/loaded|^\s+at /m);
  });

  it('gives a refusal as JSON when asked for JSON', async () => {
    const { code, stdout } = await barbican('graph', 'app.mjs', '--json', '--format', 'dot');
    expect(code).toBe(2);
    expect(JSON.parse(stdout)).toEqual({
      ok: false,
      error: expect.stringContaining('--json contradicts --format dot'),
    });
  });
});
