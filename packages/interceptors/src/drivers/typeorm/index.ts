export { typeormDriver } from './driver';
