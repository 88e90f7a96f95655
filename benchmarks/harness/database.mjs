/** Starts the tests' throwaway PostgreSQL server, with two accounts in it. `env` tells a program where it is. */
export async function startDatabase() {
  // Both come from the workspaces' install, so that the driver under test and the hand-written code share one pg.
  const { startPostgres } = await import('../../packages/tooling/postgres.cjs');
  const { default: pg } = await import('pg');

  const { url, stop } = await startPostgres();
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`
    create table accounts (id integer primary key, balance integer not null);
    insert into accounts values (1, 0), (2, 0)`);
  await client.end();
  return { env: { BENCHMARK_DATABASE_URL: url }, stop };
}
