import { tuning } from '../../src/execution/entry-point';

// Every plan is compiled before its first call.
tuning.callsBeforeCompiling = 0;
