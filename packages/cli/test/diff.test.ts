import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { app } from './workbench';

/** What version 1.0.0 wrote for the wiring in `SAME`. */
const RELEASED = join(__dirname, 'samples/graph-1.0.0.json');

const mail = (registrations: string) =>
  app(`
    const Sender = token('Sender');
    class Smtp {} class Log {} class Clock {} class Fax {} class Newsletter {} class Preview {} class Report {}
    class Audit { intercept(call) { return call.proceed(); } }
    const sender = (type, name) => Component.for(Sender).implementedBy(type).named(name);
    container.register(${registrations});`);

const SAME = `
  plain(Report, [Clock]).with(interceptedBy(Audit)), plain(Preview, [all(Sender), Sender]),
  plain(Newsletter, [Sender, lazy(Clock)]), Audit, Fax, Clock, sender(Smtp, 'smtp'), sender(Log, 'log')`;

const CHANGED = `
  sender(Smtp, 'smtp'), sender(Log, 'log').asDefault(), plain(Clock).lifestyle('transient'), Audit,
  plain(Newsletter, [Sender, lazy(Clock)]).with(interceptedBy(Audit)),
  plain(Preview, [Sender]).dependsOn(Sender, named(Sender, 'smtp')), plain(Report, [Clock]).with(interceptedBy(Audit)),
  Component.for(token('a|b \`c\` @team')).instance(1)`;

describe('barbican diff', () => {
  it('finds nothing in wiring that was only put in another order since the first release saved it', async () => {
    const result = await mail(SAME).barbican('diff', RELEASED, 'app.mjs', '--strict');
    expect(result).toEqual({ code: 0, stdout: 'No changes.\n', stderr: '' });
  });

  it('prints each change once, and nothing that stayed the same', async () => {
    const { code, stdout } = await mail(CHANGED).barbican('diff', RELEASED, 'app.mjs');
    expect(code).toBe(0);
    expect(stdout.split('\n\n')).toEqual([
      'Components added\n  a|b `c` @team  singleton  app.mjs:16',
      'Components removed\n  Fax  singleton',
      'Winners\n  Sender  Smtp "smtp" → Log "log"',
      'Lifestyles\n  Clock  singleton → transient',
      [
        'Dependencies',
        '  Preview  - Sender',
        '  Preview  - all(Sender) → Smtp "smtp", Log "log"',
        '  Preview  + Sender → Smtp "smtp"',
      ].join('\n'),
      'Interceptors\n  Newsletter  none → Audit\n',
    ]);
  });

  it('prints Markdown in which names are code', async () => {
    const { stdout } = await mail(CHANGED).barbican('diff', RELEASED, 'app.mjs', '--format', 'markdown');
    expect(stdout).toContain(
      '### Lifestyles\n\n| Component | Before | After |\n| --- | --- | --- |\n| `Clock` | `singleton` |',
    );
    expect(stdout).toContain('| `` a\\|b `c` @team `` |');
  });

  it('prints JSON, and fails on a change when it is strict', async () => {
    const { code, stdout } = await mail(CHANGED).barbican('diff', RELEASED, 'app.mjs', '--json', '--strict');
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      changed: true,
      removed: [{ component: 'Fax' }],
      winners: [{ service: 'Sender', before: 'Smtp "smtp"', after: 'Log "log"' }],
      interceptors: [{ component: 'Newsletter', before: [], after: ['Audit'], location: { file: 'app.mjs' } }],
    });
  });

  it('tells namesakes apart, sees a service come to a component, and reads what PowerShell saved', async () => {
    const { barbican, folder } = app(`
      const [One, Two] = [class Store {}, class Store {}];
      class Clock {}
      const first = Component.for(One, ...(process.env.LATER ? [token('Cache')] : []));
      const items = [first, plain(Two, [Clock]).lifestyle('scoped'), Clock];
      container.register(process.env.LATER ? items.reverse() : items);`);
    const saved = await barbican('graph', 'app.mjs', '--json');
    writeFileSync(join(folder, 'before.json'), Buffer.from(`\uFEFF${saved.stdout}`, 'utf16le'));
    writeFileSync(join(folder, '.env'), 'LATER=1');
    const { stdout } = await barbican('diff', 'before.json', 'app.mjs', '--env-file', '.env');
    expect(stdout).toBe('Winners\n  Cache  none → Store\n');
  });

  it('exits 1 when the application has errors', async () => {
    const { code, stderr } = await mail('plain(Report, [Clock])').barbican('diff', RELEASED, 'app.mjs');
    expect([code, stderr]).toEqual([1, 'barbican: the graph has 1 error. See barbican verify.\n']);
  });

  const released = readFileSync(RELEASED, 'utf8');
  it.each([
    ['PASSWORD=hunter2', 'is not JSON'],
    ['{ "ok": true, "components": 3 }', 'is JSON, but not a graph'],
    [released.replace('"targets": [', '"targets": [99,'), 'is JSON, but not a graph'],
    [released.replace('"version": 1', '"version": 2'), 'a newer Barbican'],
  ])('refuses a file that is no graph of its own (%#)', async (content, words) => {
    const { barbican, folder } = app('');
    writeFileSync(join(folder, 'before.json'), content);
    const { code, stderr } = await barbican('diff', 'before.json', 'app.mjs');
    expect([code, stderr]).toEqual([2, expect.stringContaining(words)]);
    expect(stderr).not.toContain('hunter2');
  });
});
