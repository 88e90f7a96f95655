import { boom, codeOf, failureOf, textOf, swallow } from '../stage';

export function outcomes(stage) {
  it.each([[boom], [undefined], ['text']])(
    'rolls back on a throw of %s, and passes it on unchanged',
    async (thrown) => {
      const { run, write, stored } = await stage();
      await expect(run(async () => (await write('a'), Promise.reject(thrown)), { retries: 1 })).rejects.toBe(thrown);
      expect(await stored()).toEqual([]);
    },
  );

  it('returns normally from a call that asked for its own rollback', async () => {
    const { run, write, stored, manager } = await stage();
    const work = async () => {
      await write('a');
      await swallow(run(() => Promise.reject(boom)));
      manager.current.setRollbackOnly();
      return 'dry run';
    };
    expect(await run(work)).toBe('dry run');
    expect(await stored()).toEqual([]);
  });

  it('rejects when a joined call failed, although its error was caught', async () => {
    const { run, write, stored } = await stage();
    const error = await failureOf(
      run(async () => {
        await write('outer');
        await swallow(run(() => Promise.reject(boom)));
      }),
    );
    expect(error).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: boom });
    expect(await stored()).toEqual([]);
  });

  it('rejects when a joined call asked for rollback', async () => {
    const { run, write, stored, manager } = await stage();
    const work = async () => {
      await write('outer');
      await run(() => manager.current.setRollbackOnly());
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });

  it('rejects with the first cause when a statement failed and the errors were caught', async () => {
    const { run, write, query, stored } = await stage();
    const error = await failureOf(
      run(async () => {
        await write('a');
        await swallow(query('SELECT * FROM missing'));
        await swallow(write('b'));
      }),
    );
    expect(error.code).toBe('UNEXPECTED_ROLLBACK');
    expect(textOf(error.cause)).toMatch(/missing|TableDoesNotExist/);
    expect(await stored()).toEqual([]);
  });

  it('commits after an error that was undone by a savepoint written in SQL', async () => {
    const { run, write, query, stored } = await stage();
    await run(async () => {
      await query('SAVEPOINT mine');
      await swallow(query('SELECT * FROM missing'));
      await query('ROLLBACK TO SAVEPOINT mine');
      await write('a');
    });
    expect(await stored()).toEqual(['a']);
  });

  it('runs no statement after one that failed', async () => {
    const { run, write, query } = await stage();
    let next;
    await failureOf(
      run(async () => (await swallow(query('SELECT * FROM missing')), (next = await failureOf(write('a'))))),
    );
    expect(textOf(next)).toMatch(/UNEXPECTED_ROLLBACK|current transaction is aborted/);
  });

  it('keeps a connection after an ordinary error outside a transaction', async () => {
    const { query } = await stage({ pool: { max: 1 } });
    await query('CREATE TEMPORARY TABLE mine (n int)');
    await failureOf(query('SELECT * FROM missing'));
    await failureOf(query('BEGIN'));
    await expect(query('DROP TABLE mine')).resolves.not.toBeInstanceOf(Error);
  });

  // MySQL checks every constraint at once, so it has nothing to refuse at the commit.
  if (stage.database.name !== 'mysql')
    it("passes on the database's refusal of the commit itself", async () => {
      const { run, write, query, stored, manager } = await stage();
      if (stage.database.name === 'sqlite') await query('PRAGMA foreign_keys = ON');
      const undone = jest.fn();
      const work = async () => {
        manager.current.afterRollback(undone);
        await write('a');
        await query('CREATE TABLE later (text varchar(200) REFERENCES notes DEFERRABLE INITIALLY DEFERRED)');
        await query("INSERT INTO later VALUES ('absent')");
      };
      expect(textOf(await failureOf(run(work)))).toMatch(/foreign ?key/i);
      expect(undone).toHaveBeenCalledTimes(1);
      expect(await stored()).toEqual([]);
    });

  it.each(['COMMIT', 'ROLLBACK', 'BEGIN'])(
    'refuses a raw %s in a transaction, and then will not commit',
    async (sql) => {
      const { run, write, query, stored } = await stage();
      const error = await failureOf(
        run(async () => {
          await write('a');
          await swallow(query(sql));
          await swallow(write('b'));
        }),
      );
      expect(error).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: 'UNSUPPORTED_OPERATION' } });
      expect(await stored()).toEqual([]);
    },
  );

  it("refuses a raw BEGIN outside a transaction, which would catch someone else's work", async () => {
    expect(await codeOf((await stage()).query('BEGIN'))).toBe('UNSUPPORTED_OPERATION');
  });
}
