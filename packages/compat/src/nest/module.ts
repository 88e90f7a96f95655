import { BarbicanError, Container, isKey, token, type Key, type Token } from '@barbican/core';
import { Scope, type DynamicModule, type FactoryProvider } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { Application } from './application';
import { hookProvider } from './hooks';
import { lifestyleOf } from './lifestyles';

/** What `BarbicanModule.forRoot` takes beside the container. */
export interface BarbicanModuleOptions {
  /** The components that Nest's providers and controllers may inject. A string or symbol stands for `token.for(id)`. */
  readonly exports?: readonly (Key | string | symbol)[];
}

let modules = 0;

/**
 * A Nest module that runs a Barbican container as a part of the application.
 *
 * @example
 * ```ts
 * const imports = [BarbicanModule.forRoot(container, { exports: [Orders] })];
 * ```
 */
export class BarbicanModule {
  /**
   * Makes `exports` available in every Nest module. The container is verified when the application is created, started
   * before any `onModuleInit` hook, and disposed after every `onApplicationShutdown` hook.
   */
  static forRoot(container: Container, options: BarbicanModuleOptions = {}): DynamicModule {
    const ids = check(container, options);
    // Nest 10 takes two modules for one if they read the same.
    const application = Symbol(`Barbican application ${++modules}`);
    const exported = ids.map((id) => providerOf(id, container, application));
    const lifecycle: DynamicModule = {
      module: BarbicanLifecycleModule,
      providers: [
        {
          provide: application,
          inject: [ModulesContainer],
          useFactory: (nest: ModulesContainer) => new Application(container, nest).open(ids.map(keyOf)),
        },
        hookProvider(application, 'first'),
      ],
      exports: [application],
    };
    return {
      module: BarbicanModule,
      global: true,
      imports: [lifecycle],
      providers: [...exported, hookProvider(application, 'last')],
      exports: exported,
    };
  }
}

class BarbicanLifecycleModule {}

/**
 * Gives a Barbican token the type that Nest's `@Inject` and `app.get` ask for. It returns the token itself.
 *
 * @example
 * ```ts
 * const mailer = app.get(nestToken(Mailer));
 * ```
 */
export function nestToken<T>(key: Token<T>): new () => T {
  return key as never;
}

const isId = (given: unknown): given is string | symbol => typeof given === 'string' || typeof given === 'symbol';
const keyOf = (id: Key | string | symbol): Key => (isId(id) ? token.for(id) : id);

function providerOf(id: Key | string | symbol, container: Container, application: symbol): FactoryProvider {
  const key = keyOf(id);
  return {
    provide: id as string,
    inject: [application],
    useFactory: (opened: Application) => opened.resolve(key),
    // Nest reads this as it boots, so the component may be registered after forRoot() is called.
    get scope() {
      return lifestyleOf(key, container).isShared ? Scope.DEFAULT : Scope.TRANSIENT;
    },
  };
}

function check(container: Container, options: BarbicanModuleOptions): (Key | string | symbol)[] {
  const refuse = (problem: string, remedy: string): Error =>
    new BarbicanError('INVALID_ARGUMENT', `BarbicanModule.forRoot() ${problem}.\n  ${remedy}`);
  if (!(container instanceof Container)) {
    throw refuse('needs a Barbican container', 'For an InversifyJS or tsyringe container, pass container.barbican.');
  }
  const usage = 'Write BarbicanModule.forRoot(container, { exports: [Orders] }).';
  if (Object(options) !== options || Array.isArray(options)) throw refuse('needs an object of options', usage);
  const { exports = [], ...others } = options;
  for (const name in others) throw refuse(`has no option "${name}"`, usage);
  if (!Array.isArray(exports)) throw refuse('needs a list for its exports', usage);
  const bad = exports.findIndex((id) => !isId(id) && !isKey(id));
  if (bad >= 0) throw refuse(`got no key for export ${bad}`, 'A circular import can leave a class undefined.');
  return [...new Set(exports)];
}
