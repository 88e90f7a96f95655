// A request as a service has it: the scope is given a value, and the handler's method has an interceptor around it.

import assert from 'node:assert/strict';
import { barbican } from '../subjects/barbican.mjs';
import { inferdi } from '../subjects/inferdi.mjs';
import { decorate, decorateMethod } from '../subjects/source.mjs';
import { KEPT, loop, prefixes, program } from './program.mjs';
import { otherGraphs } from './resolving.mjs';

const define = (p) => `
  class ${p}Database {}
  class ${p}Logger {}
  class ${p}Audit { intercept(invocation) { return invocation.proceed() + 1000; } }
  class ${p}Session {
    disposals = 0;
    constructor(database, user) { this.database = database; this.user = user; }
    dispose() { this.disposals++; }
  }
  class ${p}Repository { constructor(session) { this.session = session; } }
  class ${p}Handler {
    constructor(repository, session, logger) { this.repository = repository; this.session = session; this.logger = logger; }
    handle${p}(amount) { return this.session.user.id + amount; }
  }`;

const call = (p) => `const result = { handler, answer: handler.handle${p}(100) };`;
const scoped = (name, deps) => decorate(name, `Injectable({ lifestyle: 'scoped', deps: [${deps}] })`);
const withBareProxy = `import { bareProxy } from '../subjects/bare-proxy.mjs';`;

const entrants = [
  {
    subject: 'barbican',
    wiring: barbican,
    imports: `${barbican.imports} import { Intercept } from '@barbican/interceptors';`,
    register: (p) => `
      const User = token('User');
      ${scoped(`${p}Session`, `${p}Database, User`)}
      ${scoped(`${p}Repository`, `${p}Session`)}
      ${decorateMethod(`${p}Handler`, `handle${p}`, `Intercept(${p}Audit)`)}
      ${scoped(`${p}Handler`, `${p}Repository, ${p}Session, ${p}Logger`)}
      const container = new Container().register(
        Component.for(User).suppliedByScope(),
        ${p}Database, ${p}Logger, ${p}Audit, ${p}Session, ${p}Repository, ${p}Handler,
      );`,
    statements: (p) => `
      const scope = container.createScope().provide(User, { id: i });
      const handler = scope.resolve(${p}Handler);
      ${call(p)}
      await scope.dispose();`,
  },
  {
    subject: 'inferdi',
    way: 'factories',
    wiring: inferdi.find(({ way }) => way === 'factories'),
    imports: inferdi[0].imports + withBareProxy,
    register: (p) => `
      const interceptors = [new ${p}Audit()];
      const container = new Container({ strict: false })
        .registerFactory('database', () => new ${p}Database())
        .registerFactory('logger', () => new ${p}Logger())
        .registerFactory('session', (c) => new ${p}Session(c.get('database'), c.get('user')), 'scoped')
        .registerFactory('repository', (c) => new ${p}Repository(c.get('session')), 'scoped')
        .registerFactory(
          'handler',
          (c) => bareProxy(new ${p}Handler(c.get('repository'), c.get('session'), c.get('logger')), interceptors),
          'scoped',
        );`,
    statements: (p) => `
      const scope = container.createScope().registerValue('user', { id: i });
      const handler = scope.get('handler');
      ${call(p)}
      await scope.dispose();`,
  },
  {
    subject: 'hand',
    imports: withBareProxy,
    register: (p) =>
      `const database = new ${p}Database(), logger = new ${p}Logger(), interceptors = [new ${p}Audit()];`,
    statements: (p) => `
      const session = new ${p}Session(database, { id: i });
      const handler = bareProxy(new ${p}Handler(new ${p}Repository(session), session, logger), interceptors);
      ${call(p)}
      await session.dispose();`,
  },
];

export const decorated = {
  id: 'decorated',
  title: 'Request scope with a value, a disposer and a decorated method',
  kind: 'throughput',
  warmUpMs: 400,
  entrants,
  program: ({ wiring, imports, register, statements }) =>
    program(imports, [
      ...(wiring ? [otherGraphs(wiring)] : []),
      ...prefixes(5).map((p) => ({ define: define(p), register: register(p), operation: loop(statements(p)) })),
    ]),
  check(results) {
    const { logger, session: first } = results[0].handler;
    assert.deepEqual([logger.constructor.name, first.database.constructor.name], ['MLogger', 'MDatabase']);
    for (const [index, { handler, answer }] of results.entries()) {
      const { session, repository } = handler;
      assert.equal(answer, index + 1_100, 'the method must see the value, and be intercepted once');
      assert.equal(session.disposals, 1);
      assert.ok(repository.session === session && session.database === first.database && handler.logger === logger);
    }
    assert.equal(new Set(results.map(({ handler }) => handler.session)).size, KEPT);
  },
};
