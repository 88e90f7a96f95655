export { drizzleDriver } from './driver';
