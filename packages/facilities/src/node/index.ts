export { ambient, runInScope } from './ambient';
export { installersIn } from './installers';
export { run } from './run';
export { scan, type ScanOptions } from './scan';
