export { knexDriver } from './driver';
