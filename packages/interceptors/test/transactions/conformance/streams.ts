import { boom, failureOf } from '../stage';

export function streams(stage) {
  const notes = ['a', 'b', 'c', 'd', 'e'];

  async function filled() {
    const staged = await stage({ pool: { max: 1 } });
    for (const note of notes) await staged.write(note);
    async function read(each = (_text) => {}) {
      const seen = [];
      for await (const row of await stage.library.stream(staged.db)) {
        seen.push(row.text);
        if ((await each(row.text)) === 'stop') break;
      }
      return seen;
    }
    return { ...staged, read };
  }

  it('reads every row outside a transaction, and gives the connection back when it ends or is left', async () => {
    const { read } = await filled();
    expect(await read(() => 'stop')).toEqual(['a']);
    expect(await read()).toEqual(notes);
    expect(await read()).toEqual(notes);
  });

  it("reads a transaction's own rows, and lets the loop run statements in it", async () => {
    const { run, read, write, stored } = await filled();
    const work = async () => {
      await write('f');
      expect(await read((text) => write(text + text))).toEqual([...notes, 'f']);
      throw boom;
    };
    expect(await failureOf(run(work))).toBe(boom);
    expect(await stored()).toEqual(notes);
  });

  it('commits a transaction that left a stream early', async () => {
    const { run, read, write, stored } = await filled();
    await run(async () => (await write('f'), read(() => 'stop')));
    expect(await stored()).toEqual([...notes, 'f']);
  });

  it("fails with the database's error, and frees the connection", async () => {
    const { read } = await filled();
    await stage.database.sql('ALTER TABLE notes RENAME TO hidden');
    const error = await failureOf(read()).finally(() => stage.database.sql('ALTER TABLE hidden RENAME TO notes'));
    expect(error.message).toContain('notes');
    expect(await read()).toEqual(notes);
  });
}
