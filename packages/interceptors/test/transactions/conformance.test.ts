import { hooks } from './conformance/hooks';
import { libraryTransactions } from './conformance/library-transactions';
import { lifetimes } from './conformance/lifetimes';
import { manualTransactions } from './conformance/manual-transactions';
import { options } from './conformance/options';
import { outcomes } from './conformance/outcomes';
import { pgliteAlone } from './conformance/pglite';
import { onlyConnection, propagation, secondConnection } from './conformance/propagation';
import { savepoints } from './conformance/savepoints';
import { sandbox } from './conformance/sandbox';
import { serverFaults } from './conformance/server-faults';
import { streams } from './conformance/streams';
import { databases } from './databases';
import { describePairs } from './libraries';
import { useStage } from './stage';

describePairs(Object.keys(databases), (name, database) => {
  const stage = useStage(name, database);

  describe('propagation', () => propagation(stage));
  describe('outcomes', () => outcomes(stage));
  describe('savepoints', () => savepoints(stage));
  describe('options', () => options(stage));
  describe('hooks', () => hooks(stage));
  describe('lifetimes', () => lifetimes(stage));
  describe('a sandbox', () => sandbox(stage));
  if (database.pooled) describe('a second connection', () => secondConnection(stage));
  else describe('the only connection', () => onlyConnection(stage));
  if (database.pooled) describe('faults of a server', () => serverFaults(stage));
  if (stage.library.transaction) describe("the library's own transaction()", () => libraryTransactions(stage));
  if (stage.library.begin) describe('a transaction with no callback', () => manualTransactions(stage));
  if (stage.library.stream && stage.library.noStreamsOn !== database.name) describe('streams', () => streams(stage));
  if (name === 'pglite') describe("PGlite's own ways", () => pgliteAlone(stage));
});
