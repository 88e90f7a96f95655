import fc from 'fast-check';
import { boom, swallow, usePostgres, useStage } from './stage';

const postgres = usePostgres();
const admin = (sql) => postgres.sql(sql);

describe('any tree of concurrent calls in one transaction', () => {
  const stage = useStage('pg', postgres);

  const { call } = fc.letrec((tie) => ({
    call: fc.record({
      propagation: fc.constantFrom('required', 'nested', 'nested'),
      end: fc.constantFrom('return', 'return', 'return', 'return', 'throw', 'ask for rollback'),
      calls: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('call'), { maxLength: 4 })),
    }),
  }));

  /** The notes that a call leaves if all its callers commit, and whether it dooms the one that it joined. */
  function model({ propagation, end, calls }, name) {
    const inner = calls.map((each, index) => model(each, `${name}.${index}`));
    const undone = end !== 'return' || inner.some(({ dooms }) => dooms);
    return {
      notes: undone ? [] : [`${name} first`, `${name} last`, ...inner.flatMap(({ notes }) => notes)],
      dooms: undone && propagation === 'required',
    };
  }

  it('stores exactly the work of the calls that succeeded, and runs exactly their hooks', async () => {
    const { within, write, stored, manager } = stage();
    const property = fc.asyncProperty(call, async (root) => {
      await admin('DELETE FROM notes');
      const announced = [];
      const writeAndAnnounce = (note) => (manager.current.afterCommit(() => announced.push(note)), write(note));
      const perform = ({ propagation, end, calls }, name) =>
        within(propagation, async () => {
          await Promise.all([
            ...calls.map((each, index) => swallow(perform(each, `${name}.${index}`))),
            writeAndAnnounce(`${name} first`).then(() => writeAndAnnounce(`${name} last`)),
          ]);
          if (end === 'throw') throw boom;
          if (end === 'ask for rollback') manager.current.setRollbackOnly();
        });
      const [{ status }] = await Promise.allSettled([perform(root, 'root')]);
      const expected = model(root, 'root').notes.sort();
      expect(await stored()).toEqual(expected);
      expect(announced.sort()).toEqual(expected);
      expect(status).toBe(expected.length > 0 || root.end === 'ask for rollback' ? 'fulfilled' : 'rejected');
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('work that nobody awaits', () => {
  const stage = useStage('pg', postgres);

  it('is stored whole or not at all, as its promise says, whenever its caller returns', async () => {
    const { run, within, write, stored, pool } = stage();
    const mode = fc.constantFrom('required', 'nested');
    const stray = fc.record({ outer: mode, inner: mode, fails: fc.boolean() });
    const property = fc.asyncProperty(
      fc.array(stray, { minLength: 1, maxLength: 3 }),
      fc.nat(14),
      async (strays, wait) => {
        await admin('DELETE FROM notes');
        let pending;
        const transfer = async (fails, n) => {
          await write(`${n} credit`);
          await write(`${n} debit`);
          if (fails) throw boom;
        };
        const [{ status }] = await Promise.allSettled([
          run(async () => {
            pending = Promise.allSettled(
              strays.map(({ outer, inner, fails }, n) => within(outer, () => within(inner, () => transfer(fails, n)))),
            );
            for (let trips = 0; trips < wait; trips++) await pool.query('SELECT 1');
          }),
        ]);
        const kept = (await pending).flatMap((each, n) =>
          each.status === 'fulfilled' ? [`${n} credit`, `${n} debit`] : [],
        );
        expect(await stored()).toEqual(status === 'fulfilled' ? kept : []);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
