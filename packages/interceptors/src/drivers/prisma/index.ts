export { prismaDriver } from './driver';
