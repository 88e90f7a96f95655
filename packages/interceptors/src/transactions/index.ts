export type { DriverSession, StatementRouter, TransactionDriver } from './driver';
export { transactions, type TransactionsSettings } from './installer';
export { TransactionManager } from './manager';
export type { Propagation, RunOptions, TransactionOptions } from './options';
export { sandboxed, type Sandbox } from './sandbox';
export type { Isolation, Transaction, TransactionMode } from './transaction';
export { Transactional, transactional } from './transactional';
