import { BarbicanError } from '@barbican/core';
import type { FactoryProvider, OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { Application } from './application';

/**
 * A provider that passes Nest's lifecycle hooks on to the application, from one end of Nest's list of modules.
 *
 * Nest sorts that list by each module's distance from the root. Nest 11 shuts down in the reverse of that order, and
 * Nest 10 does not. With a provider at each end, one of the two is the first to start and one is the last to shut down.
 */
export function hookProvider(application: symbol, end: 'first' | 'last'): FactoryProvider {
  const provide = Symbol(`Barbican hooks, ${end}`);
  return {
    provide,
    inject: [application, ModulesContainer],
    useFactory(opened: Application, nest: ModulesContainer): OnModuleInit & OnApplicationShutdown {
      const module = [...nest.values()].find(({ providers }) => providers.has(provide));
      if (typeof module?.distance !== 'number') {
        throw new BarbicanError(
          'UNSUPPORTED_OPERATION',
          'BarbicanModule cannot order its lifecycle hooks in this version of Nest.\n  Use Nest 10, 11 or 12.',
        );
      }
      module.distance = end === 'first' ? Infinity : -Infinity;
      const leave = opened.enter();
      return { onModuleInit: () => opened.start(), onApplicationShutdown: leave };
    },
  };
}
