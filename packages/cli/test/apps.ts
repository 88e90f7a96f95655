import { app, project } from './workbench';

export const SECRET = 'hunter2-do-not-print';

/** Has one of everything that a graph marks, and a fault. */
export const shop = () =>
  app(`
    const Mailer = token('Mailer');
    class Database {}
    class Clock {}
    class Audit { intercept(call) { return call.proceed(); } }
    class Orders {}
    class Cart {}
    class Receipt {}
    class Server { start() {} stop() {} }
    class Reminders {}
    container.register(
      plain(Database, [parameter('password', String), value('${SECRET}')]).dependsOn({ password: '${SECRET}' }),
      Component.for(Clock).instance({ key: '${SECRET}' }),
      plain(Audit),
      plain(Orders, [Database, lazy(Clock)]).with(interceptedBy(Audit)),
      plain(Cart, [Orders]).lifestyle('scoped'),
      plain(Receipt, [Cart]).lifestyle('transient'),
      plain(Server, [Orders]).with(startable()),
      plain(Reminders, [Mailer]),
    );`);

/** Names that mean something in HTML, JavaScript, Mermaid, Markdown or Graphviz. */
export const AWKWARD_NAMES = [
  '</script><script>window.ran = 1</script>',
  '<img src=x onerror="window.ran = 1">',
  '<!-- <b>bold</b> &amp; &#60; #quot;',
  '"]; n0 -> n0; x [label="',
  'back\\slash \\N \\l end\\',
  '`tick` **strong** _em_ [a](b)',
  '1. end --> subgraph %% {x|y}',
  '2) direction TB',
  'fa:fa-user $$x^2$$ style:#f00;',
  "Café 注文 🚀 it's $& ${x}",
];

export const awkward = () =>
  app(`
    let previous = [];
    for (const name of ${JSON.stringify(AWKWARD_NAMES)}) {
      const key = token(name);
      container.register(Component.for(key).usingFactory(() => ({}), previous));
      previous = [key];
    }`);

export const awkwardModules = () =>
  app(`
    const { defineModule } = await import('@barbican/facilities');
    for (const name of ${JSON.stringify(AWKWARD_NAMES)}) {
      container.install(defineModule(name, {}, (it) => it.register(class Part {})));
    }`);

/** `size` components in layers. Each needs up to three from below, and every third needs the one logger. */
export const large = (size: number) =>
  app(`
    let seed = 1;
    const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
    const Logger = token('Logger');
    const keys = Array.from({ length: ${size} - 1 }, (_, i) => token('Service' + i));
    container.register(Component.for(Logger).instance({}));
    keys.forEach((key, i) => {
      const needs = i < 20 ? [] : [0, 1, 2].map(() => keys[i - 20 - below(Math.min(i - 19, 80))]);
      const lifestyle = i < ${size} / 2 ? 'singleton' : i % 4 ? 'transient' : 'scoped';
      container.register(Component.for(key).usingFactory(() => ({}), i % 3 ? needs : [...needs, Logger]).lifestyle(lifestyle));
    });`);

/**
 * `count` parts of `size` components, each part in a folder under `home(index)`. A part's components form a chain that
 * ends at the first of the part before, and the first two of each need the logger.
 */
export function parts(count: number, size: number, { modules = true, home = (_index: number) => 'src' } = {}) {
  const indexes = Array.from({ length: count }, (_, index) => index);
  const files = indexes.map((index) => [
    `${home(index)}/part${index}/index.mjs`,
    `import { Component, token } from '@barbican/core';
     import { defineModule } from '@barbican/facilities';
     export default (Logger, below) => {
       const keys = Array.from({ length: ${size} }, (_, i) => token('P${index}C' + i));
       const needs = (i) => [keys[i + 1] ?? below, i < 2 && Logger].filter(Boolean);
       const install = (container) => container.register(keys.map((key, i) => Component.for(key).usingFactory(() => i, needs(i))));
       return [keys[0], ${modules} ? defineModule('m${index}', { exports: [keys[0]] }, install) : install];
     };`,
  ]);
  return project({
    ...Object.fromEntries(files),
    'app.mjs': `import { Component, Container, token } from '@barbican/core';
      ${indexes.map((index) => `import part${index} from './${home(index)}/part${index}/index.mjs';`).join('')}
      const Logger = token('Logger');
      const container = new Container().register(Component.for(Logger).instance({}));
      let below, installer;
      for (const part of [${indexes.map((index) => `part${index}`)}]) {
        [below, installer] = part(Logger, below);
        container.install(installer);
      }
      export default container;`,
  });
}
