import { boom, codeOf, failureOf, gate, swallow } from '../stage';

export function libraryTransactions(stage) {
  it('begins a transaction that transactional calls and the injected handle join', async () => {
    const { transaction, within, write, stored } = await stage();
    const writeAll = async (handle, name) => {
      await write(`${name} own`, handle);
      await write(`${name} injected`);
      await within('mandatory', () => write(`${name} joined`));
      return name;
    };
    expect(await transaction((handle) => writeAll(handle, 'kept'))).toBe('kept');
    expect(await failureOf(transaction((handle) => writeAll(handle, 'undone').then(() => Promise.reject(boom))))).toBe(
      boom,
    );
    expect(await stored()).toEqual(['kept injected', 'kept joined', 'kept own']);
  });

  it('is a savepoint inside a transaction, and never commits that one', async () => {
    const { run, transaction, write, stored } = await stage();
    await run(async () => {
      await swallow(transaction(async (handle) => (await write('undone', handle), Promise.reject(boom))));
      await transaction((handle) => write('kept', handle));
    });
    await swallow(run(async () => (await transaction((handle) => write('released', handle)), Promise.reject(boom))));
    expect(await stored()).toEqual(['kept']);
  });

  it('rejects when its callback swallows a failure, and spares its caller', async () => {
    const { run, transaction, write, stored } = await stage();
    const swallowing = () => transaction(async (handle) => (await write('a', handle), swallow(write('a', handle))));
    expect(await codeOf(swallowing())).toBe('UNEXPECTED_ROLLBACK');
    await run(async () => (await swallow(swallowing()), write('outer')));
    expect(await stored()).toEqual(['outer']);
  });

  if (stage.library.builder)
    it('runs a builder that any callback or hook returns inside the transaction of that callback', async () => {
      const { run, within, transaction, db, manager, stored } = await stage({ pool: { max: 1 } });
      const builder = (note) => () => stage.library.builder(db, note, stage.database.name);
      await transaction(builder('kept'));
      await failureOf(transaction(() => (manager.current.beforeCommit(() => Promise.reject(boom)), builder('a')())));
      const work = async () => {
        await transaction(builder('own'));
        await run(builder('joined'));
        await within('nested', builder('nested'));
        manager.current.beforeCommit(builder('hook'));
        manager.current.beforeCommit(() => Promise.reject(boom));
      };
      expect(await failureOf(run(work))).toBe(boom);
      expect(await stored()).toEqual(['kept']);
    });

  it('keeps siblings apart', async () => {
    const { run, transaction, write, stored } = await stage();
    const sibling = (n) =>
      transaction(async (handle) => {
        await write(`${n} own`, handle);
        await write(`${n} injected`);
        if (n % 2) throw boom;
      });
    await run(() => Promise.allSettled([0, 1, 2].map(sibling)));
    expect(await stored()).toEqual(['0 injected', '0 own', '2 injected', '2 own']);
  });

  it('follows its handle into a savepoint, instead of waiting behind it', async () => {
    const { transaction, within, write, stored } = await stage();
    await transaction(async (handle) => {
      await swallow(within('nested', async () => (await write('undone', handle), Promise.reject(boom))));
      await write('kept', handle);
    });
    expect(await stored()).toEqual(['kept']);
  });

  it('keeps its handle tied to it, wherever that is used', async () => {
    const { transaction, write, stored } = await stage();
    const [handed, used] = [gate(), gate()];
    const undone = swallow(
      transaction(async (handle) => (handed.open(handle), await used.opened, Promise.reject(boom))),
    );
    const handle = await handed.opened;
    await write('from outside', handle);
    used.open();
    await undone;
    await expect((async () => write('afterwards', handle))()).rejects.toThrow(
      /TRANSACTION_CLOSED|already (rolled back|complete|released|closed)|rolled back/,
    );
    expect(await stored()).toEqual([]);
  });
}
