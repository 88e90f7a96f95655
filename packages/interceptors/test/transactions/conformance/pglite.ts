import { stopClock } from '../clock';
import { codeOf, failureOf, gate, stateOf, swallow } from '../stage';

export function pgliteAlone(stage) {
  const pglite = stage.database;

  it('knows its transactions through a second driver on the same instance', async () => {
    const [first, second] = [stage(), stage()];
    await first.run(() => second.write('a'));
    expect(await first.stored()).toEqual(['a']);
  });

  it('keeps a statement sent straight to the instance out of an open transaction', async () => {
    const { run, write, stored, manager } = stage();
    const [begun, sent] = [gate(), gate()];
    const transaction = run(async () => {
      await write('undone');
      begun.open();
      await sent.opened;
      manager.current.setRollbackOnly();
    });
    await begun.opened;
    const direct = pglite.admin.query("INSERT INTO notes VALUES ('direct')");
    sent.open();
    await Promise.all([transaction, direct]);
    expect(await stored()).toEqual(['direct']);
  });

  it('bounds the wait for a transaction begun on the instance itself, and recovers', async () => {
    const elapse = stopClock();
    const { run, write, stored } = stage();
    const [begun, done] = [gate(), gate()];
    const foreign = pglite.admin.transaction(() => (begun.open(), done.opened));
    await begun.opened;
    expect(await codeOf(Promise.all([run(() => write('a')), elapse(30_000)]))).toBe('ACQUIRE_TIMEOUT');
    done.open();
    await foreign;
    await write('b');
    expect(await stored()).toEqual(['b']);
  });

  it('cleans up after a script that fails inside its own transaction', async () => {
    const { db, write, stored } = stage();
    expect(stateOf(await failureOf(db.exec("BEGIN; INSERT INTO notes VALUES ('a'); SELECT 1/0; COMMIT")))).toBe(
      '22012',
    );
    await write('b');
    expect(await stored()).toEqual(['b']);
  });

  it('notices a timeout although its queries never let a timer fire', async () => {
    const { run, write, query, stored } = stage();
    const spin = async () => {
      await write('a');
      for (;;) await query('SELECT 1');
    };
    expect(await codeOf(run(spin, { timeoutMs: 30 }))).toBe('TRANSACTION_TIMEOUT');
    expect(await stored()).toEqual([]);
  });

  it("honours rollback() on PGlite's transaction", async () => {
    const { run, db, write, stored } = stage();
    await run(async () => {
      await write('kept');
      await db.transaction(async (transaction) => {
        await transaction.exec("INSERT INTO notes VALUES ('undone')");
        expect(transaction.closed).toBe(false);
        await transaction.rollback();
        expect(transaction.closed).toBe(true);
        expect(await codeOf(write('late', transaction))).toBe('TRANSACTION_CLOSED');
      });
    });
    expect(await stored()).toEqual(['kept']);
  });

  it('refuses COMMIT in a template, as in plain text', async () => {
    const { run, db, write, stored } = stage();
    expect(await codeOf(run(async () => (await write('a'), swallow(db.sql`COMMIT`))))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });
}
