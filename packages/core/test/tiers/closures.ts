import { thresholds } from '../../src/execution/tiers';

// Every plan is compiled to closures before its first call, and never further.
Object.assign(thresholds, { closures: 0, generated: Infinity });
