import assert from 'node:assert/strict';
import { decorate, lines, list } from '../subjects/source.mjs';
import { loop, prefixes, program } from './program.mjs';

// Each interceptor adds its own amount to the result, so the result shows that each of them ran once.
const AMOUNTS = [100, 1_000, 10_000];

const interceptorClasses = (adders) =>
  lines(
    adders,
    ({ name, amount }) => `class ${name} { intercept(invocation) { return invocation.proceed() + ${amount}; } }`,
  );
const names = (adders) => list(adders, ({ name }) => name);

const entrants = [
  {
    subject: 'barbican',
    imports: `import { Container } from '@barbican/core'; import { Intercept } from '@barbican/interceptors';`,
    register: (service, adders) => `
      ${interceptorClasses(adders)}
      ${decorate(service, `Intercept(${names(adders)})`)}
      const service = new Container().register(${service}, ${names(adders)}).resolve(${service});`,
  },
  {
    subject: 'proxy',
    imports: `import { bareProxy } from '../subjects/bare-proxy.mjs';`,
    register: (service, adders) => `
      ${interceptorClasses(adders)}
      const service = bareProxy(new ${service}(), [${list(adders, ({ name }) => `new ${name}()`)}]);`,
  },
  {
    // Plain functions, because LoopBack would resolve an interceptor given by key at every call.
    subject: 'loopback',
    imports: `import { Context, intercept } from '@loopback/context';`,
    register: (service, adders) => `
      ${lines(adders, ({ name, amount }) => `const ${name} = (invocation, next) => next() + ${amount};`)}
      ${decorate(service, `intercept(${names(adders)})`)}
      const context = new Context();
      context.bind('service').toClass(${service});
      const service = context.getSync('service', { asProxyWithInterceptors: true });`,
  },
];

function work(count, title) {
  const amounts = AMOUNTS.slice(0, count);
  const scene = (entrant, prefix) => ({
    define: `class ${prefix}Service { step = 1; after${prefix}(number) { return number + this.step; } }`,
    register: entrant.register(
      `${prefix}Service`,
      amounts.map((amount) => ({ name: `${prefix}Add${amount}`, amount })),
    ),
    operation: loop(`const result = service.after${prefix}(i);`),
  });
  return {
    id: `intercept${count}`,
    title,
    kind: 'throughput',
    warmUpMs: 350,
    entrants,
    program: (entrant) =>
      program(
        entrant.imports,
        prefixes(5).map((prefix) => scene(entrant, prefix)),
      ),
    check(results) {
      const added = amounts.reduce((sum, amount) => sum + amount);
      for (const [index, result] of results.entries()) assert.equal(result, index + 1 + added);
    },
  };
}

export const interception = [work(1, 'Call through 1 interceptor'), work(3, 'Call through 3 interceptors')];
