export { ambient, runInScope } from './ambient';
export { installersIn } from './installers';
export { jobOf } from './job';
export { run, type RunOptions } from './run';
export { scan, type ScanOptions } from './scan';
export { WebServer } from './web-server';
