import PgBoss from 'pg-boss';
import { boom, swallow, usePostgres, useStage } from './stage';

const postgres = usePostgres();
const stage = useStage('pg', postgres);

it("stores a pg-boss job that is sent through the handle only if the caller's work is stored", async () => {
  const { run, db, write, stored } = stage();
  const boss = new PgBoss({
    db: { executeSql: (sql, values) => db.query(sql, values) },
    supervise: false,
    schedule: false,
  });
  await boss.start();
  await boss.createQueue('placed');
  const place = (item, end) => run(async () => (await write(item), await boss.send('placed', { item }), end()));
  await swallow(place('undone', () => Promise.reject(boom)));
  await place('kept', () => {});
  const jobs = await boss.fetch('placed', { batchSize: 10 });
  await boss.stop({ graceful: false });
  expect([await stored(), jobs.map(({ data }) => data)]).toEqual([['kept'], [{ item: 'kept' }]]);
});
