import { Component, Container, Inject, Injectable, optional, parameter, token } from '@barbican/core';
import { thrown } from './fixtures/kit';

// What only legacy decorators have: parameter decorators and emitted metadata.

const Host = token('Host');
class Clock {}
const resolve = (type) => new Container().register(Clock, Component.for(Host).instance('host'), type).resolve(type);

it('takes classes from emitted metadata, and the rest from @Inject', () => {
  @Injectable()
  class Mailer {
    constructor(
      @Inject(Host) public host: string,
      public clock: Clock,
      @Inject(optional(parameter('port', Number))) public port = 25,
    ) {}
  }
  expect({ ...resolve(Mailer) }).toEqual({ host: 'host', clock: expect.any(Clock), port: 25 });
});

it('needs no @Injectable for @Inject, and no metadata for either', () => {
  class Mailer {
    constructor(public host) {}
  }
  Inject(Host)(Mailer, undefined, 0);
  expect(resolve(Mailer).host).toBe('host');
});

it('leaves a parameter that is no class to its default, as a compiler without metadata does', () => {
  @Injectable()
  class Retrier {
    constructor(
      public tries: number = 3,
      @Inject(Host) public host = '',
      public label: string = 'x',
    ) {}
  }
  expect({ ...resolve(Retrier) }).toEqual({ tries: 3, host: 'host', label: 'x' });
});

it.each([[String], [Object], [Date], [Map], [Promise], [Function], [undefined], [Host]])(
  'takes no %p from metadata',
  (type) => {
    class Thing {
      constructor(public given) {}
    }
    Reflect.defineMetadata('design:paramtypes', [type], Thing);
    expect(thrown(() => resolve(Thing)).code).toBe('MISSING_METADATA');
  },
);

it("gives a subclass with a constructor of its own none of its parent's dependencies", () => {
  @Injectable()
  class Base {
    constructor(@Inject(Host) public host: string) {}
  }
  @Injectable()
  class Fixed extends Base {
    constructor(...rest) {
      super(`fixed ${rest.length}`);
    }
  }
  @Injectable()
  class Same extends Base {}
  expect([resolve(Fixed).host, resolve(Same).host]).toEqual(['fixed 0', 'host']);
});

it('refuses deps together with @Inject parameters, and @Inject on the parameter of a method', () => {
  const both = () => {
    @Injectable({ deps: [Host] })
    class Bad {
      constructor(@Inject(Host) public host) {}
    }
    return Bad;
  };
  const method = () => {
    class Bad {
      run(@Inject(Host) _host) {}
    }
    return Bad;
  };
  expect([thrown(both).code, thrown(method).code]).toEqual(['INVALID_REGISTRATION', 'INVALID_REGISTRATION']);
});
