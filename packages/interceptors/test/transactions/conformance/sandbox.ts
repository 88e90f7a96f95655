import { sandboxed } from '@barbican/interceptors/transactions';
import { boom, codeOf, failureOf, gate, swallow } from '../stage';

export function sandbox(stage) {
  let current;
  afterEach(() => current.reset());

  async function inSandbox() {
    const staged = await stage({ wrap: sandboxed, pool: { max: 1 } });
    current = staged.driver;
    const seen = async () => (await staged.query('SELECT text FROM notes ORDER BY 1')).map((row) => row.text);
    return { ...staged, seen };
  }

  it('commits, rolls back and runs hooks as usual, and reset() undoes it all', async () => {
    const { driver, run, within, write, manager, seen, stored } = await inSandbox();
    await write('plain');
    await failureOf(write('plain'));
    await swallow(run(async () => (await write('undone'), Promise.reject(boom))));
    await run(async () => {
      manager.current.afterCommit(() => write('hook'));
      await swallow(within('nested', async () => (await write('undone'), Promise.reject(boom))));
      await write('kept');
    });
    expect(await seen()).toEqual(['hook', 'kept', 'plain']);
    await driver.reset();
    expect([await stored(), await seen()]).toEqual([[], []]);
  });

  it('runs concurrent transactions in turns', async () => {
    const { run, write, seen } = await inSandbox();
    const each = (n) => async () => {
      await write(`${n} first`);
      await write(`${n} second`);
      if (n % 2) throw boom;
    };
    await Promise.allSettled([0, 1, 2].flatMap((n) => [run(each(n)), write(`${n} plain`)]));
    expect(await seen()).toEqual(['0 first', '0 plain', '0 second', '1 plain', '2 first', '2 plain', '2 second']);
  });

  it('runs requiresNew and notSupported inside a transaction, on the same connection', async () => {
    const { run, within, write, seen } = await inSandbox();
    const undone = async () => (await within('nested', () => write('undone')), Promise.reject(boom));
    await run(() =>
      within('nested', () =>
        Promise.all([
          within('requiresNew', () => within('requiresNew', () => write('new'))),
          swallow(within('requiresNew', undone)),
          write('outer'),
          within('notSupported', () => write('outside')),
        ]),
      ),
    );
    expect(await seen()).toEqual(['new', 'outer', 'outside']);
  });

  it('runs requiresNew after a statement of its caller has failed', async () => {
    const { run, within, write, seen } = await inSandbox();
    const work = async () => {
      await write('a');
      await write('a').catch(() => within('requiresNew', () => write('audit')));
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    expect(await seen()).toEqual([]);
  });

  it('refuses what would end its own transaction', async () => {
    const { driver, write, query, stored } = await inSandbox();
    await write('a');
    expect(await codeOf(query('COMMIT'))).toBe('UNSUPPORTED_OPERATION');
    await driver.reset();
    expect(await stored()).toEqual([]);
  });

  it('stores nothing of a transaction that is still open at reset()', async () => {
    const { driver, run, write, stored } = await inSandbox();
    const [begun, resume] = [gate(), gate()];
    const open = failureOf(run(async () => (await write('a'), begun.open(), await resume.opened, write('b'))));
    await begun.opened;
    await driver.reset();
    resume.open();
    expect((await open).code).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });
}
