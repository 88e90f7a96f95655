import { BarbicanError } from '@barbican/core';
import { createTableRelationsHelpers, DefaultLogger, extractTablesRelationalConfig } from 'drizzle-orm';
import type { DrizzleConfig, RelationalSchemaConfig, TablesRelationalConfig } from 'drizzle-orm';
import { NodePgDatabase, NodePgSession, NodePgTransaction, type NodePgSessionOptions } from 'drizzle-orm/node-postgres';
import { PgDialect, type PgTransactionConfig } from 'drizzle-orm/pg-core';
import type { Pool } from 'pg';
import { oneOf, readOptions, type Rule } from '../../options';
import { pgConnection } from '../pg/driver';
import { poolDriver, type PoolClient } from '../pg/pool';
import type { StatementRouter, TransactionDriver } from '../../transactions/driver';

type Schema = Record<string, unknown>;
type Session = NodePgSession<Schema, TablesRelationalConfig>;
type Transaction = NodePgTransaction<Schema, TablesRelationalConfig>;

/** What every session of one driver shares. */
interface Setup {
  readonly dialect: PgDialect;
  readonly schema: RelationalSchemaConfig<TablesRelationalConfig> | undefined;
  readonly options: NodePgSessionOptions;
}

// Drizzle's `cache` is left out: it would serve rows that a transaction has not committed, or has rolled back.
const rules: Record<string, Rule> = {
  schema: [(schema) => typeof schema === 'object' && schema !== null, 'an object of tables and relations'],
  casing: oneOf(['snake_case', 'camelCase']),
  logger: [(logger) => typeof logger === 'boolean' || 'logQuery' in Object(logger), 'a boolean or a Drizzle logger'],
};

/** Transactions for Drizzle on a pg `Pool`. The handle is the database that `drizzle(pool, config)` would give. */
export function drizzleDriver<TSchema extends Schema = Record<string, never>>(
  pool: Pool,
  config: Omit<DrizzleConfig<TSchema>, 'cache'> = {},
): TransactionDriver<NodePgDatabase<TSchema>> {
  const { schema, casing, logger } = readOptions(config, rules, 'drizzleDriver()');
  const setup: Setup = {
    dialect: new PgDialect({ casing }),
    schema: schema && relationsOf(schema),
    options: { logger: logger === true ? new DefaultLogger() : logger || undefined },
  };
  return poolDriver('drizzleDriver', pool, (router) => {
    const database = new NodePgDatabase<Schema>(setup.dialect, new RoutedSession(router, setup), setup.schema as never);
    return database as unknown as NodePgDatabase<TSchema>;
  });
}

function relationsOf(fullSchema: Schema): RelationalSchemaConfig<TablesRelationalConfig> {
  const { tables, tableNamesMap } = extractTablesRelationalConfig(fullSchema, createTableRelationsHelpers);
  return { fullSchema, schema: tables, tableNamesMap };
}

class RoutedSession extends NodePgSession<Schema, TablesRelationalConfig> {
  constructor(
    private readonly router: StatementRouter<PoolClient>,
    private readonly setup: Setup,
  ) {
    super(pgConnection(router) as Pool, setup.dialect, setup.schema, setup.options);
  }

  /** Drizzle wraps every error in its own. The database's stay wrapped, as its users expect; ours keep their `code`. */
  override prepareQuery: Session['prepareQuery'] = (...args) => {
    const prepared = super.prepareQuery(...args);
    const execute = prepared.execute.bind(prepared);
    prepared.execute = (values) =>
      execute(values).catch((error: Error) => {
        throw error.cause instanceof BarbicanError ? error.cause : error;
      });
    return prepared;
  };

  override transaction<T>(
    work: (transaction: Transaction) => Promise<T>,
    config: PgTransactionConfig = {},
  ): Promise<T> {
    const { isolationLevel, accessMode, deferrable } = config;
    const { dialect, schema } = this.setup;
    return this.router.transaction(
      async (tied) => {
        const session = new RoutedSession(tied, this.setup);
        const transaction: Transaction = new NodePgTransaction(dialect, session, schema);
        transaction.transaction = (inner) => session.transaction(inner);
        if (deferrable !== undefined) await transaction.setTransaction({ deferrable });
        return work(transaction);
      },
      { isolation: isolationLevel, readOnly: accessMode && accessMode !== 'read write' },
    );
  }
}
