import { boom, codeOf, failureOf, stateOf, swallow } from '../stage';

export function outcomes(stage) {
  it.each([[boom], [undefined], ['text']])(
    'rolls back on a throw of %s, and passes it on unchanged',
    async (thrown) => {
      const { run, write, stored } = stage();
      await expect(run(async () => (await write('a'), Promise.reject(thrown)), { retries: 1 })).rejects.toBe(thrown);
      expect(await stored()).toEqual([]);
    },
  );

  it('returns normally from a call that asked for its own rollback', async () => {
    const { run, write, stored, manager } = stage();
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
    const { run, write, stored } = stage();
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
    const { run, write, stored, manager } = stage();
    const work = async () => {
      await write('outer');
      await run(() => manager.current.setRollbackOnly());
    };
    expect(await codeOf(run(work))).toBe('UNEXPECTED_ROLLBACK');
    expect(await stored()).toEqual([]);
  });

  it('rejects with the first cause when the database aborted the transaction and the errors were caught', async () => {
    const { run, write, query, stored } = stage();
    const error = await failureOf(
      run(async () => {
        await write('a');
        await swallow(query('SELECT 1/0'));
        await swallow(write('b'));
      }),
    );
    expect(error).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: '22012' } });
    expect(await stored()).toEqual([]);
  });

  it('commits after an error that was undone by a savepoint written in SQL', async () => {
    const { run, write, query, stored } = stage();
    await run(async () => {
      await query('SAVEPOINT mine');
      await swallow(query('SELECT 1/0'));
      await query('ROLLBACK TO SAVEPOINT mine');
      await write('a');
    });
    expect(await stored()).toEqual(['a']);
  });

  it("passes on the database's refusal of the commit itself", async () => {
    const { run, write, query, stored, manager } = stage();
    const undone = jest.fn();
    const work = async () => {
      manager.current.afterRollback(undone);
      await write('a');
      await query('CREATE TABLE deferred (n int UNIQUE INITIALLY DEFERRED)');
      await query('INSERT INTO deferred VALUES (1), (1)');
    };
    expect(stateOf(await failureOf(run(work)))).toBe('23505');
    expect(undone).toHaveBeenCalledTimes(1);
    expect(await stored()).toEqual([]);
  });

  it.each(['COMMIT', 'ROLLBACK', 'BEGIN'])(
    'refuses a raw %s in a transaction, and then will not commit',
    async (sql) => {
      const { run, write, query, stored } = stage();
      const error = await failureOf(
        run(async () => {
          await write('a');
          await swallow(query(sql));
          await write('b');
        }),
      );
      expect(error).toMatchObject({ code: 'UNEXPECTED_ROLLBACK', cause: { code: 'UNSUPPORTED_OPERATION' } });
      expect(await stored()).toEqual([]);
    },
  );

  it("refuses a raw BEGIN outside a transaction, which would catch someone else's work", async () => {
    expect(await codeOf(stage().query('BEGIN'))).toBe('UNSUPPORTED_OPERATION');
  });
}
