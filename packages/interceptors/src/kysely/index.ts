export { kyselyDriver } from './driver';
