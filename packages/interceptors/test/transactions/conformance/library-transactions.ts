import { boom, failureOf, gate, swallow } from '../stage';

export function libraryTransactions(stage) {
  it('begins a transaction that transactional calls and the injected handle join', async () => {
    const { transaction, within, write, stored } = stage();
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
    const { run, transaction, write, stored } = stage();
    await run(async () => {
      await swallow(transaction(async (handle) => (await write('undone', handle), Promise.reject(boom))));
      await transaction((handle) => write('kept', handle));
    });
    await swallow(run(async () => (await transaction((handle) => write('released', handle)), Promise.reject(boom))));
    expect(await stored()).toEqual(['kept']);
  });

  it('follows its handle into a savepoint, instead of waiting behind it', async () => {
    const { transaction, within, write, stored } = stage();
    await transaction(async (handle) => {
      await swallow(within('nested', async () => (await write('undone', handle), Promise.reject(boom))));
      await write('kept', handle);
    });
    expect(await stored()).toEqual(['kept']);
  });

  it('keeps its handle tied to it, wherever that is used', async () => {
    const { transaction, write, stored } = stage();
    const [handed, used] = [gate(), gate()];
    const undone = swallow(
      transaction(async (handle) => (handed.open(handle), await used.opened, Promise.reject(boom))),
    );
    const handle = await handed.opened;
    await write('from outside', handle);
    used.open();
    await undone;
    await expect((async () => write('afterwards', handle))()).rejects.toThrow(/TRANSACTION_CLOSED|already rolled back/);
    expect(await stored()).toEqual([]);
  });
}
