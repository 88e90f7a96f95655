/** The program that every install, compiler and runtime must run alike. It is valid in both decorator dialects. */
import { Component, Container, Inject, Injectable, OnDestroy, OnInit, parameter, token } from '@barbican/core';
import { creates, Startable, typedFactory } from '@barbican/facilities';
import { Intercept, type Interceptor } from '@barbican/interceptors';

export const Greeting = token<string>('Greeting');

const announce: Interceptor = {
  intercept(invocation) {
    console.log(`intercepted ${String(invocation.method)}(${invocation.args.join()})`);
    return invocation.proceed();
  },
};

@Injectable({ lifestyle: 'transient', deps: [Greeting, parameter('name', String)] })
export class Letter {
  readonly text: string;

  constructor(greeting: string, name: string) {
    this.text = `${greeting}, ${name}`;
  }
}

export interface Letters {
  to(name: string): Letter;
}
export const Letters = token<Letters>('Letters');

@Injectable()
export class Postbox {
  @Inject(Letters) letters!: Letters;
  #posted = 0;

  @OnInit()
  open() {
    console.log('postbox open');
  }

  @Intercept(announce)
  post(name: string) {
    return `${++this.#posted}: ${this.letters.to(name).text}`;
  }

  @OnDestroy()
  close() {
    console.log('postbox closed');
  }
}

@Startable()
@Injectable({ deps: [Postbox] })
export class Courier {
  constructor(private postbox: Postbox) {}

  async start() {
    console.log(this.postbox.post('Ada'));
  }

  async stop() {
    console.log('courier stopped');
  }
}

@Injectable({ lifestyle: 'scoped' })
class Visit {
  async [Symbol.asyncDispose]() {
    console.log('visit over');
  }
}

export async function visit(container: Container) {
  await using scope = container.createScope();
  console.log(`one visit a scope: ${scope.resolve(Visit) === scope.resolve(Visit)}`);
}

export default () =>
  new Container().register(
    Component.for(Greeting).instance('Hello'),
    typedFactory(Letters, { to: creates(Letter, 'name') }),
    [Letter, Postbox, Courier, Visit],
  );
