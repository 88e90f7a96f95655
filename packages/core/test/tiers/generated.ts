import { thresholds } from '../../src/execution/tiers';

// Every plan is compiled to a generated function before its first call.
Object.assign(thresholds, { closures: 0, generated: 0 });
