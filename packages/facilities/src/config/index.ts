export { configuration, type ConfigurationOptions } from './configuration';
