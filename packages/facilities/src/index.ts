export { creates, createsAsync, releases, type FactoryMethod } from './factories/methods';
export { selects, selectsAsync } from './factories/selects';
export { factoryOf, typedFactory, type FactoryMethods } from './factories/typed-factory';
export { defineModule, type ModuleOptions } from './modules/define-module';
export { Host } from './startables/host';
export { start, type StartOptions } from './startables/start';
export { Startable, startable, type StartableOptions } from './startables/startable';
export { HealthCheck, type Health, type HealthCheckOptions } from './validation/health-check';
export { Validate, validateEnvironment } from './validation/validate';
