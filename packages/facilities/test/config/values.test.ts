import { Component, Container, defineDependency, forward, Inject, lazy, optional, parameter } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';
import { z } from 'zod';
import { load, Probe, probed, refusal, setting, valueOf, withoutFolder, write } from './fixtures';

const json = (value) => ({ 'app.json': `{ "components": { "probe": { "parameters": { "x": ${value} } } } }` });
const warningsOf = async (files, type) =>
  (await probed(files, { type })).diagnose().warnings.map(({ message }) => withoutFolder(message));

describe('a value in a file', () => {
  it.each(['1.10', '007', '25', 'true', 'True', 'no', '1e3', '0x1F', '12345678901234567890', '2024-01-02', '12:30'])(
    'reaches a text parameter as typed: %s',
    async (text) => {
      expect(await valueOf(setting(text), { type: String })).toBe(text);
      expect(await warningsOf(setting(text), String)).toEqual([]);
    },
  );

  it.each(['1.10', '25', 'false', '12345678901234567890'])('does so from JSON too: %s', async (text) => {
    expect(await valueOf(json(text), { type: String })).toBe(text);
  });

  it.each([
    ['25', Number, 25],
    ['"25"', Number, 25],
    ['1.10', Number, 1.1],
    ['0o17', Number, 15],
    ['FALSE', Boolean, false],
    ['"false"', Boolean, false],
    ['25', undefined, 25],
    ['"25"', undefined, '25'],
    ['', undefined, null],
    ['{ on: [true, 0.5, no] }', undefined, { on: [true, 0.5, 'no'] }],
  ])('%s reaches a parameter of type %p as %j', async (text, type, expected) => {
    expect(await valueOf(setting(text), { type })).toEqual(expected);
    expect(await warningsOf(setting(text), type)).toEqual([]);
  });

  it.each([
    ['hunter2', Number],
    ['yes', Boolean],
    ['[hunter2]', String],
    ['hunter2', z.number()],
    ['hunter2', z.string().refine(async () => true)],
  ])('is not forced into a type that it does not fit: %j', async (text, type) => {
    const { errors } = (await probed(setting(text), { type })).diagnose();
    expect(errors.map(({ code }) => code)).toEqual(['INVALID_PARAMETER']);
    expect(errors[0].message).not.toContain('hunter2');
  });

  it.each(['1.10', '007', '12345678901234567890'])(
    'stays text, with a warning, where no type settles %s',
    async (text) => {
      expect(await valueOf(setting(`{ a: [1, ${text}] }`))).toEqual({ a: [1, text] });
      const [warning] = await warningsOf(setting(text), undefined);
      expect(warning).toContain('kept as text.\n  app.yaml:4:10');
      expect(warning).not.toContain(text);
    },
  );

  it.each(['', 'null', '~'])('is located when it is %j, and the type needs one', async (text) => {
    const container = await probed(setting(text), { type: String });
    expect(() => container.verify()).toThrow(/"x" of Probe has no value\.\n.*app\.yaml:4:7/);
    expect(await valueOf(setting(text), { type: z.string().nullable() })).toBeNull();
  });

  it('is a number in JSON whenever it has no quotes, unless digits would be lost', async () => {
    expect(await valueOf(json('[1.0, 1e3, 12345678901234567890]'))).toEqual([1, 1000, '12345678901234567890']);
  });

  it('draws a warning where a number may not be the one meant', async () => {
    expect(await warningsOf(setting('0755'), Number)).toEqual([expect.stringContaining('read as decimal')]);
    expect(await warningsOf(setting('9007199254740994'), Number)).toEqual([expect.stringContaining('more digits')]);
  });

  it.each([
    ['25', z.string(), '25'],
    ['25', z.number(), 25],
    ['1.10', z.number(), 1.1],
    ['1.10', z.coerce.string(), '1.10'],
    ['007', z.union([z.number(), z.string()]), '007'],
    ['[80, true]', z.array(z.string()), ['80', 'true']],
    ['{ version: 1.10, port: 25 }', z.object({ version: z.string(), port: z.number() }), { version: '1.10', port: 25 }],
  ])('%s reaches a schema in the form that it accepts', async (text, type, expected) => {
    expect(await valueOf(setting(text), { type })).toEqual(expected);
    expect(await warningsOf(setting(text), type)).toEqual([]);
  });

  it("finds a parameter's type wherever it is declared", async () => {
    const text = (name) => parameter(name, String);
    const target = text('d');
    class Report {
      @Inject(text('e')) field;
      values;
      constructor(a, b, c, d, alsoA) {
        this.values = [a, b(), c, d, alsoA];
      }
    }
    const custom = defineDependency({ targets: [target], create: (resolver) => resolver.resolve(target) });
    const deps = [optional(text('a')), lazy(text('b')), forward(() => text('c')), custom, parameter('a', Number)];
    const container = new Container()
      .register(Component.for(Report).implementedBy(Report, deps))
      .install(await load('components: { Report: { parameters: { a: 1, b: 2, c: 3, d: 4, e: 5 } } }'));
    container.verify();
    expect(container.resolve(Report)).toMatchObject({ values: ['1', '2', '3', '4', 1], field: '5' });
  });

  it('is not shared between the containers that install one configuration', async () => {
    const installer = await load(setting('[a]'));
    const probe = Component.for(Probe)
      .usingFactory((x) => x, [parameter('x')])
      .named('probe');
    const [first, second] = [1, 2].map(() => new Container().install(installer).register(probe).resolve(Probe));
    first.push('b');
    expect(second).toEqual(['a']);
  });
});

describe('substitution', () => {
  const properties =
    'properties: { port: 25, version: 1.10, url: "${hôte}:${port}", hôte: mail, blank: , dollar: "$${port}" }';
  const env = { HOST: 'env.example', EMPTY: '', SNEAKY: '${port}', YAML: '{ a: [1] } # x', DOLLARS: "$& $' $$" };

  it.each([
    ['${port}', '25'],
    ['v${version}', 'v1.10'],
    ['smtp://${url}/', 'smtp://mail:25/'],
    ['${env.HOST:-other}', 'env.example'],
    ['${env.UNSET:-http://a:1}', 'http://a:1'],
    ['${env.UNSET:-}', ''],
    ['${env.EMPTY}', ''],
    ['${env.EMPTY:-other}', 'other'],
    ['${env.UNSET:-${blank:-${port}}}!', '25!'],
    ['${env.HOST:-${env.UNSET}}', 'env.example'],
    ['${env.constructor:-none}', 'none'],
    ['$${port} costs $5 {or} $$', '${port} costs $5 {or} $$'],
    ['${dollar}', '${port}'],
    ['${env.SNEAKY}', '${port}'],
    ['${env.YAML}', env.YAML],
    ['${env.DOLLARS}', env.DOLLARS],
  ])('turns %s into the text %j', async (text, expected) => {
    expect(await valueOf(setting(`"${text}"`, properties), { env })).toBe(expected);
  });

  it('reaches into lists and mappings, and leaves keys alone', async () => {
    expect(await valueOf(setting('{ "${port}": ["${port}"] }', properties))).toEqual({ '${port}': ['25'] });
  });

  it('leaves it to a typed parameter to convert the text', async () => {
    expect(await valueOf(setting('${port}', properties), { type: Number })).toBe(25);
  });

  it('reads process.env unless it is given variables', async () => {
    const probe = Component.for(Probe)
      .usingFactory((x) => x, [parameter('x')])
      .named('probe');
    const installer = await configuration(write({ 'app.yaml': setting('${env.PATH}') }));
    expect(new Container().register(probe).install(installer).resolve(Probe)).toBe(process.env.PATH);
    expect(await refusal(setting('${env.PATH}'), { env: {} })).toContain('PATH is not set');
  });

  it.each([
    [setting('${env.SMTP_HOST}'), 'the environment variable SMTP_HOST is not set.\n  app.yaml:4:10'],
    [setting('${prt}', properties), 'no property "prt".\n  app.yaml:4:10\n  Did you mean "port"?'],
    [setting('${SMTP_HOST}'), 'A variable is written ${env.SMTP_HOST}'],
    [setting('${blank}', properties), '"blank" has no value'],
    [setting('${env.A:8080}'), 'does not start a valid placeholder'],
    [setting('${env.A:-8080'), 'does not start a valid placeholder'],
    ['properties:\n  unused: ${env.UNSET}', 'app.yaml:2:11'],
    ['properties:\n  env.A: 1', 'app.yaml:2:3'],
    ['properties:\n  z: ${a}\n  a: ${b}\n  b: ${a}', 'cycle: a → b → a.\n  app.yaml:4:6'],
  ])('locates the fault in %j', async (text, words) => {
    expect(await refusal(text)).toContain(words);
  });

  it('does not ask for a variable whose value has been overridden', async () => {
    const text = setting('${env.UNSET}', 'environments: { test: { components: { probe: { parameters: { x: 1 } } } } }');
    expect(await valueOf(text, { environment: 'test' })).toBe(1);
  });
});
