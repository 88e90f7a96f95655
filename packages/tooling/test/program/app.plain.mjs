/** `app.ts` as plain JavaScript: no decorators, and no compiler. */
import { Component, Container, parameter, token } from '@barbican/core';
import { creates, startable, typedFactory } from '@barbican/facilities';
import { interceptedBy } from '@barbican/interceptors';

export const Greeting = token('Greeting');
export const Letters = token('Letters');

const announce = {
  intercept(invocation) {
    console.log(`intercepted ${String(invocation.method)}(${invocation.args.join()})`);
    return invocation.proceed();
  },
};

export class Letter {
  constructor(greeting, name) {
    this.text = `${greeting}, ${name}`;
  }
}

export class Postbox {
  #posted = 0;

  constructor(letters) {
    this.letters = letters;
  }

  post(name) {
    return `${++this.#posted}: ${this.letters.to(name).text}`;
  }
}

export class Courier {
  constructor(postbox) {
    this.postbox = postbox;
  }

  async start() {
    console.log(this.postbox.post('Ada'));
  }

  async stop() {
    console.log('courier stopped');
  }
}

class Visit {
  async [Symbol.asyncDispose]() {
    console.log('visit over');
  }
}

export async function visit(container) {
  const scope = container.createScope();
  console.log(`one visit a scope: ${scope.resolve(Visit) === scope.resolve(Visit)}`);
  await scope.dispose();
}

export default () =>
  new Container().register(
    Component.for(Greeting).instance('Hello'),
    typedFactory(Letters, { to: creates(Letter, 'name') }),
    Component.for(Letter)
      .implementedBy(Letter, [Greeting, parameter('name', String)])
      .lifestyle('transient'),
    Component.for(Postbox)
      .implementedBy(Postbox, [Letters])
      .onCreate(() => console.log('postbox open'))
      .onDestroy(() => console.log('postbox closed'))
      .with(interceptedBy(announce, { methods: ['post'] })),
    Component.for(Courier).implementedBy(Courier, [Postbox]).with(startable()),
    Component.for(Visit).lifestyle('scoped'),
  );
