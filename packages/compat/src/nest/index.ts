export { BarbicanModule, nestToken, type BarbicanModuleOptions } from './module';
