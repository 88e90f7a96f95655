/** Drives the program. It has no type syntax, so it serves as plain JavaScript too. */
import { BarbicanError, Component, token } from '@barbican/core';
import { start } from '@barbican/facilities';
import createContainer, { Greeting, Postbox, visit } from './app.js';

async function main() {
  const container = createContainer();
  await start(container);
  console.log(container.resolve(Postbox).post('Grace'));
  await visit(container);

  // Often enough for the container to generate code, or to find that it may not.
  class Stamp {
    text;
    constructor(text = '') {
      this.text = text;
    }
  }
  container.register(Component.for(Stamp).implementedBy(Stamp, [Greeting]).lifestyle('transient'));
  const stamps = new Set(Array.from({ length: 20_000 }, () => container.resolve(Stamp)));
  console.log(`stamps: ${[...stamps].filter(({ text }) => text === 'Hello').length}`);

  try {
    container.resolve(token('Missing'));
  } catch (error) {
    console.log(error instanceof BarbicanError && `${error.code} at ${error.path.join()}`);
  }
  await container.dispose();
  console.log('done');
}

void main();
