export type { DriverSession, StatementRouter, TransactionDriver } from './driver';
export { transactions, type TransactionsSettings } from './installer';
export { TransactionManager } from './manager';
export type { Propagation, TransactionOptions } from './options';
export type { Isolation, Transaction, TransactionMode } from './transaction';
export { Transactional, transactional } from './transactional';
