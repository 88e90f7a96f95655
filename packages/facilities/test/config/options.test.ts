import { Component, Container, Injectable, parameter, token } from '@barbican/core';
import { interceptedBy, logged, Logger } from '@barbican/interceptors';
import { transactional } from '@barbican/interceptors/transactions';
import { exporting, load, refusal, withoutFolder } from './fixtures';

class Orders {
  find() {
    return 'found';
  }
  place() {
    return 'placed';
  }
}

class Tag {
  constructor(private tag) {}
  intercept(invocation) {
    return `${this.tag}(${invocation.proceed()})`;
  }
}

const tag = (name) =>
  Component.for(token('Interceptor'))
    .implementedBy(Tag, [parameter('tag')])
    .named(name)
    .dependsOn({ tag: name });
const options = { interceptedBy, logged, transactional };
const entry = (text) => ({
  'app.yaml': `components:\n  Orders:\n    ${text}`,
  'aspects.js': exporting({ plain: new Tag('plain') }),
  'fix.js': 'exports.Fixed = class Fixed { find() { return "fixed"; } extra() { return "extra"; } }',
});
const wire = async (text, ...registrations) =>
  new Container().install(await load(entry(text), { options })).register(Orders, registrations);

describe('an option in a file', () => {
  it.each([
    ['[a, b]', [['a', 'b']]],
    ['{ retries: 3, name: "${env.NAME}" }', [{ retries: 3, name: './aspects.js#plain' }]],
    ['false', [false]],
    ['https://example.com/a.js#b', ['https://example.com/a.js#b']],
    ['', []],
    ['{ arguments: [[a], { readOnly: true }] }', [['a'], { readOnly: true }]],
  ])('is called with the value %j', async (value, args) => {
    const labels = [];
    const custom = jest.fn(() => (model) => labels.push(model.label));
    const installer = await load(entry(`custom: ${value}`), {
      options: { custom },
      env: { NAME: './aspects.js#plain' },
    });
    new Container().register(Orders, tag('other')).install(installer);
    expect(custom.mock.calls).toEqual([args]);
    expect(labels).toEqual(['Orders']);
  });

  it.each([
    ['{ component: audit }', 'audit(found)'],
    ['{ component: Tag }', 'audit(found)'],
    ['./aspects.js#plain', 'plain(found)'],
    ['[./aspects.js#plain, { component: audit }]', 'plain(audit(found))'],
    ['{ arguments: [{ component: audit }, { methods: [place] }] }', 'found'],
  ])('intercepts by %s', async (value, result) => {
    const container = await wire(`interceptedBy: ${value}`, tag('audit'));
    container.verify();
    expect(container.resolve(Orders).find()).toBe(result);
  });

  it('refers to a replacement, though what it replaced lives on under the same name', async () => {
    const Audit = token('Audit');
    @Injectable({ provides: Audit, name: 'audit' })
    class RealAudit {
      intercept() {
        return 'real';
      }
    }
    const container = await wire('interceptedBy: { component: audit }', RealAudit);
    container.replace(Component.for(Audit).named('audit').instance(new Tag('fake')));
    container.verify();
    expect(container.resolve(Orders).find()).toBe('fake(found)');
  });

  it('finds a component that is registered late, or replaced', async () => {
    const container = await wire('lifestyle: transient\n    interceptedBy: { component: audit }');
    expect(container.diagnose().errors.map(({ message }) => withoutFolder(message))).toContainEqual(
      expect.stringContaining('"audit" matches no component.\n  app.yaml:4:33'),
    );
    const audit = tag('audit').lifestyle('transient');
    expect(container.register(audit).resolve(Orders).find()).toBe('audit(found)');
    expect(
      container
        .replace(audit.dependsOn({ tag: 'new' }))
        .resolve(Orders)
        .find(),
    ).toBe('new(found)');
  });

  it('applies to the class that replaces the original, wherever "type" is written', async () => {
    const container = await wire(
      'interceptedBy: { arguments: [./aspects.js#plain, { methods: [extra] }] }\n    type: fix.js#Fixed',
    );
    expect(container.resolve(Orders).extra()).toBe('plain(extra)');
  });

  it('logs calls', async () => {
    const write = jest.fn();
    const logger = { trace: write, debug: write, info: write, warn: write, error: write };
    (await wire('logged:', Component.for(Logger).instance(logger))).resolve(Orders).find();
    expect(write.mock.calls).toEqual([[expect.objectContaining({ method: 'find' }), expect.any(String)]]);
  });

  it('makes methods transactional, just as the code would', async () => {
    const inCode = new Container().register(Component.for(Orders).with(transactional(['place']))).describe();
    expect(inCode.components[0].dependencies).not.toEqual([]);
    expect((await wire('transactional: [place]')).describe()).toEqual(inCode);
  });

  it('is located when it does not fit the component', async () => {
    const strict = () => () => {
      throw new Error('not for this class');
    };
    const container = new Container().install(await load(entry('strict:'), { options: { strict } }));
    expect(() => container.register(Orders)).toThrow(
      /cannot be applied to Orders\.\n.*app\.yaml:3:5\n {2}not for this class/,
    );
    expect(container.has(Orders)).toBe(false);
  });

  it('says how to refer to a component when it refuses a bare name', async () => {
    const message = await refusal(entry('interceptedBy: [audit]'), { options });
    expect(message).toContain('"interceptedBy" rejected its value.\n  app.yaml:3:5');
    expect(message).toContain('{ component: name }');
  });

  it('refuses a value that could be a number or text', async () => {
    expect(await refusal(entry('logged: { level: 007 }'), { options })).toContain('number or text.\n  app.yaml:3:22');
  });

  it('refuses a function that makes no option', async () => {
    expect(await refusal(entry('odd:'), { options: { odd: () => 1 } })).toContain('did not give a component option');
  });
});
