/* eslint-disable no-unused-private-class-members -- the container uses them */
import { Container, decoratorFrom, Inject, Injectable, OnDestroy, OnInit, value } from '@barbican/core';
import { thrown } from './fixtures/kit';

// What only standard decorators have: private names and accessors.

it("injects private fields and accessors, and runs private hooks, a subclass's namesakes too", async () => {
  const log = [];
  class Base {
    @Inject(value('base')) #secret;
    @OnInit() #init() {
      log.push(`init ${this.#secret}`);
    }
  }
  @Injectable()
  class Child extends Base {
    @Inject(value('child')) #secret;
    @Inject(value('accessor')) accessor open;
    @OnInit() #init() {
      log.push(`init ${this.#secret} ${this.open}`);
    }
    @OnDestroy() #end() {
      log.push('end');
    }
  }
  const container = new Container().register(Child);
  container.resolve(Child);
  await container.dispose();
  expect(log).toEqual(['init base', 'init child accessor', 'end']);
});

it('refuses an option on a private method, which nothing could apply it to', () => {
  const define = () =>
    class {
      @decoratorFrom(() => {}) #hidden() {}
    };
  expect(thrown(define).message).toContain('#hidden');
});

it('explains a compiler that passes no metadata object', () => {
  expect(thrown(() => Inject(value(1))(undefined, { kind: 'field', name: 'x' })).message).toContain('TypeScript 5.2');
  class Thing {}
  Injectable({ name: 'thing' })(Thing, { kind: 'class' });
  expect(new Container().register(Thing).components()[0].name).toBe('thing');
});
