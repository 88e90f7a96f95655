import { EventEmitter } from 'node:events';
import {
  Component,
  Container,
  decoratorFrom,
  Inject,
  Injectable,
  OnDestroy,
  OnInit,
  optional,
  token,
  value,
} from '@barbican/core';
import { thrown } from './fixtures/kit';

// What holds in both dialects. Jest compiles this file once with each.

const Host = token('Host');
class Clock {}
const base = () => new Container().register(Clock, Component.for(Host).instance('host'));

it('injects deps and fields, and leaves the class usable without a container', () => {
  @Injectable({ deps: [Clock, Host] })
  class Mailer {
    @Inject(Clock) field;
    @Inject(optional(token('Missing'))) kept = 'initial';
    @Inject(Host) set viaSetter(host) {
      this.seen = host;
    }
    constructor(
      public clock,
      public host,
    ) {}
  }
  const container = base().register(Mailer);
  const clock = container.resolve(Clock);
  expect({ ...container.resolve(Mailer) }).toEqual({
    clock,
    host: 'host',
    field: clock,
    kept: 'initial',
    seen: 'host',
  });
  expect(new Mailer(1, 2)).toMatchObject({ clock: 1, host: 2 });
});

it('creates in order: constructor, wrappers, fields, @OnInit, onCreate, the event', () => {
  const log = [];
  @Injectable({ lifestyle: 'transient' })
  class Thing {
    constructor() {
      log.push('constructor');
    }
    @Inject(Host) set host(_) {
      log.push(`field ${this instanceof Thing}`);
    }
    @OnInit() init() {
      log.push(`init ${this instanceof Thing}`);
    }
  }
  const wrap = (raw, [host]) => (log.push(`wrapper ${host}`), { raw });
  const container = base().register(
    Component.for(Thing)
      .onCreate((raw) => log.push(`onCreate ${raw instanceof Thing}`))
      .with((model) => (model.wrappers = [{ dependencies: [Host], wrap }])),
  );
  container.on('created', ({ instance }) => log.push(`created ${instance.raw instanceof Thing}`));
  container.resolve(Thing);
  expect(log).toEqual(['constructor', 'wrapper host', 'field true', 'init true', 'onCreate true', 'created true']);
});

describe('a subclass', () => {
  const log = [];
  @Injectable({ deps: [Host], name: 'base', lifestyle: 'transient' })
  class Base {
    @Inject(value('base')) one;
    @Inject(value('base')) two;
    constructor(public argument = 'default') {}
    @OnInit() first() {
      log.push('base first');
    }
    @OnInit() second() {
      log.push('base second');
    }
  }

  it('inherits constructor dependencies, fields and hooks, but not its name or lifestyle', () => {
    class Middle extends Base {}
    @Injectable()
    class Child extends Middle {
      @Inject(value('child')) two = undefined;
      @OnInit() second() {
        log.push('child second');
      }
      @OnInit() third() {
        log.push('child third');
      }
    }
    const container = base().register(Base, Child);
    expect({ ...container.resolve(Child) }).toEqual({ argument: 'host', one: 'base', two: 'child' });
    expect(log).toEqual(['base first', 'child second', 'child third']);
    expect(container.components(Child)).toMatchObject([{ name: undefined, lifestyle: 'singleton' }]);
    expect(container.resolve(Base).two).toBe('base');
  });

  it('opts out with empty deps, and inherits none if it has parameters of its own', () => {
    @Injectable({ deps: [] })
    class Alone extends Base {}
    class Own extends Base {
      constructor(other) {
        super(other);
      }
    }
    const container = base().register(Alone, Own);
    expect(container.resolve(Alone).argument).toBe('default');
    expect(thrown(() => container.resolve(Own)).code).toBe('MISSING_METADATA');
  });

  it("needs nothing for a built-in base, but is not silently short of a class's arguments", () => {
    class Plain {
      constructor(public needed) {}
    }
    class Bus extends EventEmitter {}
    class Short extends Plain {}
    const container = new Container().register(Bus, Short);
    expect(container.resolve(Bus)).toBeInstanceOf(Bus);
    expect(thrown(() => container.resolve(Short)).code).toBe('MISSING_METADATA');
  });
});

describe('decoratorFrom', () => {
  const seen = [];
  const Mark = (text) =>
    decoratorFrom((_, { member, declaredBy }) => seen.push([text, member, declaredBy.name].join(' ')));
  @Mark('a')
  @Mark('b')
  class Base {
    @Mark('c') @Mark('d') one() {}
    @Mark('e') two() {}
  }
  @Mark('f')
  class Child extends Base {}
  const expected = ['a  Base', 'b  Base', 'c one Base', 'd one Base', 'e two Base', 'f  Child', 'registration'];

  it.each([
    ['a class', () => Component.for(Child)],
    ['an instance', () => Component.for(Host).instance(new Child())],
    ['a factory of a class', () => Component.for(Child).usingFactory(() => new Child())],
  ])('applies options to %s as they are written, base class first', (_, registration) => {
    seen.length = 0;
    new Container().register(registration().with(() => seen.push('registration')));
    expect(seen).toEqual(expected);
  });
});

describe('injectInto', () => {
  it('fills the fields of an object made elsewhere, and owns only what it injected', async () => {
    const log = [];
    class Part {
      dispose() {
        log.push('part');
      }
    }
    class Base {
      @Inject(Host) host;
    }
    class Page extends Base {
      @Inject(Part) part;
      @OnInit() @OnDestroy() dispose() {
        log.push('page');
      }
    }
    const container = base().register(Component.for(Part).lifestyle('transient'));
    const page = container.injectInto(new Page());
    expect({ ...page }).toEqual({ host: 'host', part: expect.any(Part) });
    await container.release(page);
    expect(log).toEqual(['part']);
    expect(container.createScope().injectInto(Object.create(null))).toEqual({});
  });

  it('names the class and the field that it cannot fill', () => {
    class Page {
      @Inject(Host) host;
    }
    expect(thrown(() => new Container().injectInto(new Page())).message).toContain('Page (field host) → Host');
  });
});

it.each([
  [
    '@Inject on a static field',
    () => {
      class Bad {
        @Inject(Host) static field;
      }
      return Bad;
    },
  ],
  [
    '@Inject on a method',
    () => {
      class Bad {
        @Inject(Host) method() {}
      }
      return Bad;
    },
  ],
  [
    '@Inject on a getter',
    () => {
      class Bad {
        @Inject(Host) get field() {
          return 1;
        }
      }
      return Bad;
    },
  ],
  [
    '@OnInit on a field',
    () => {
      class Bad {
        @OnInit() field;
      }
      return Bad;
    },
  ],
  [
    '@OnInit without parentheses',
    () => {
      class Bad {
        @OnInit method() {}
      }
      return Bad;
    },
  ],
  [
    '@OnDestroy on a static method',
    () => {
      class Bad {
        @OnDestroy() static method() {}
      }
      return Bad;
    },
  ],
  [
    '@Injectable on a method',
    () => {
      class Bad {
        @Injectable() method() {}
      }
      return Bad;
    },
  ],
  [
    '@Inject of undefined',
    () => {
      class Bad {
        @Inject(undefined) field;
      }
      return Bad;
    },
  ],
])('refuses %s', (_, define) => {
  expect(thrown(define).code).toBe('INVALID_REGISTRATION');
});
