import type { Readable } from 'node:stream';
import type { StatementRouter } from '../../transactions/driver';
import { unsupported } from '../sql/dialect';
import { clientRefusals } from '../sql/mysql';
import type { Callback, MysqlClient } from './source';

type Router = StatementRouter<MysqlClient>;
type Statements = Record<'query' | 'execute', (sql: unknown, values?: unknown) => Promise<[unknown, unknown]>>;

function textOf(sql: unknown): string | undefined {
  return typeof sql === 'string' ? sql : (sql as { sql?: string } | undefined)?.sql;
}

/** `query` and `execute`, as `mysql2/promise` has them. */
export function mysqlStatements(router: Pick<Router, 'send'>): Statements {
  const routed =
    (method: keyof Statements) =>
    (sql: unknown, ...rest: unknown[]) => {
      // Thrown, not rejected: whoever passes a callback is not looking at a promise.
      if (rest.some((each) => typeof each === 'function')) {
        throw unsupported('this connection takes no callbacks.', `Await ${method}().`);
      }
      return router.send((client) => runOn(client, method, sql, rest[0]), textOf(sql));
    };
  return { query: routed('query'), execute: routed('execute') };
}

/** Runs a statement. mysql2's own promise flavour would capture a stack for each one, and find only our frames in it. */
export function runOn(client: MysqlClient, method: keyof Statements, sql: unknown, values: unknown) {
  const running = new Promise<[unknown, unknown]>((resolve, reject) => {
    const done: Callback = (error, rows, fields) => (error ? reject(error) : resolve([rows, fields]));
    if (values === undefined) client[method](sql, done);
    else client[method](sql, values, done);
  });
  return running.catch((error) => {
    if (Object(error) !== error) throw error;
    // An error that has no code and leaves the connection idle is mysql2's complaint about the arguments.
    if (!error.code && !error.fatal && !client._command) clientRefusals.add(error);
    // From here, the stack leads through the functions that await the statement.
    else Error.captureStackTrace(error);
    throw error;
  });
}

/**
 * Reads a statement's rows. MySQL sends nothing else on a connection until the last row has been read. Inside a
 * transaction they are therefore all read at once, so that the loop can run statements of its own.
 */
export async function* mysqlRows<Row>(router: Router, sql: unknown, values?: unknown): AsyncGenerator<Row[]> {
  if (router.current) {
    const [rows] = await mysqlStatements(router).query(sql, values);
    return yield Array.isArray(rows) ? rows : [rows as Row];
  }
  let finish!: (error?: unknown) => void;
  const stream = await new Promise<Readable>((resolve, reject) => {
    const hold = (client: MysqlClient) =>
      new Promise<void>((done, fail) => {
        finish = (error) => (error === undefined ? done() : fail(error));
        const rows = client.query(sql, values).stream();
        // Older versions of mysql2 tell only the connection that it was lost.
        const onError = (error: unknown) => rows.destroy(error as Error);
        client.on('error', onError);
        resolve(rows.on('close', () => client.off('error', onError)));
      });
    router.send(hold, textOf(sql)).catch(reject);
  });
  // A connection that is left with rows unread is closed, which is quicker than reading them all.
  let outcome: unknown = new Error('The stream was closed before its end.');
  try {
    for await (const row of stream) yield [row];
    outcome = undefined;
  } catch (error) {
    throw (outcome = error);
  } finally {
    finish(outcome);
  }
}
