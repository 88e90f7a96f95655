import { Component, Container, token } from '@barbican/core';

const Database = token('Database');
const Session = token('Session');

let arrived = 0;
let connections = 0;
let expected;

/** Connects only when every request is waiting, so that all but the first wait for work that another one began. */
async function connect() {
  while (arrived < expected) await new Promise((resolve) => setTimeout(resolve, 5));
  return { connection: ++connections };
}

class Reader {
  constructor(database) {
    this.connection = database.connection;
  }
}

const container = new Container().register(
  Component.for(Database).usingAsyncFactory(connect),
  Component.for(Session).implementedBy(Reader, [Database]).lifestyle('scoped'),
);

export default {
  async fetch(request) {
    const query = new URL(request.url).searchParams;
    expected = Number(query.get('of'));
    arrived++;
    const scope = container.createScope();
    const { connection } = await (query.has('scoped') ? scope.resolveAsync(Session) : container.resolveAsync(Database));
    await scope.dispose();
    return new Response(`connection ${connection}`);
  },
};
