import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Component, Container, parameter, token } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';
import { z } from 'zod';
import { load, Probe, probed, refusal, setting, valueOf, withoutFolder, write } from './fixtures';

const json = (value) => ({ 'app.json': `{ "components": { "probe": { "parameters": { "x": ${value} } } } }` });

/** The value, and all that is said about it. */
function outcomeOf(container) {
  const { errors, warnings } = container.diagnose();
  const texts = (findings) => findings.map(({ message }) => withoutFolder(message));
  if (errors.length > 0) return { errors: texts(errors) };
  return { value: container.resolve(Probe), ...(warnings.length > 0 && { warnings: texts(warnings) }) };
}
const read = async (files, settings = {}) => outcomeOf(await probed(files, settings));
const saying = (pattern) => [expect.stringMatching(pattern)];

describe('a placeholder from a compose file', () => {
  const env = { DB_PASSWORD: 'hunter2' };

  it.each(['DB_PASSWORD', 'ENV.DB_PASSWORD', 'process.env.DB_PASSWORD'])(
    'does not let the default of %s beat the variable',
    async (name) => {
      const message = await refusal(setting(`\${${name}:-dev}`), { env });
      expect(message).toMatch(
        /the variable DB_PASSWORD is set\.\n {2}app\.yaml:4:10.*\$\{env\.DB_PASSWORD:-default\}/s,
      );
      expect(message).not.toContain('hunter2');
      expect(await read(setting('${env.DB_PASSWORD:-dev}'), { env })).toEqual({ value: 'hunter2' });
    },
  );

  it('draws a warning before the variable is ever set', async () => {
    expect(await read(setting('${DB_PASSWORD:-dev}'))).toEqual({ value: 'dev', warnings: saying('always used') });
    expect(await read(setting('${timeout:-5s}'))).toEqual({ value: '5s' });
  });

  it.each(['properties: { DB_PASSWORD: }', 'environments: { live: { properties: { DB_PASSWORD: a } } }'])(
    'is a property if the file lists one: %s',
    async (declaration) => {
      expect(await read(setting('${DB_PASSWORD:-dev}', declaration), { env })).toEqual({ value: 'dev' });
    },
  );

  it.each(['${env.A-hunter2}', '${A-hunter2}', '${env.A?hunter2}', '${env.A:+hunter2}', '${env:A}', '${a:?${b}}'])(
    'is refused, and not printed, in the form %s',
    async (text) => {
      const message = await refusal(setting(text), { env: { A: 'set' } });
      expect(message).toContain('does not start a valid placeholder.\n  app.yaml:4:10');
      expect(message).not.toContain('hunter2');
    },
  );

  it('may require a value, and give the reason', async () => {
    const text = setting('${env.A:?Ask the platform team.}');
    expect(await valueOf(text, { env: { A: 'a' } })).toBe('a');
    expect(await refusal(text)).toContain('A is not set.\n  app.yaml:4:10\n  Ask the platform team.');
    expect(await refusal(text, { env: { A: '' } })).toContain('A is empty');
  });

  it.each(['$DB_PASSWORD', 'pg://me:$DB_PASSWORD@db', '$(DB_PASSWORD)', '$env.other', '$NOT_SET', '$$${price}'])(
    'draws a warning where %s is kept as text, until its dollars are escaped',
    async (text) => {
      const { value, warnings } = await read(setting(text), { env });
      expect(warnings).toEqual(saying('app.yaml:4:10'));
      expect(await read(setting(value.replaceAll('$', () => '${$}')), { env })).toEqual({ value });
    },
  );

  it('draws a warning in a key, where nothing is filled in', async () => {
    expect((await read(setting('{ "${env.A}": 1 }'))).warnings).toEqual(saying(/in a key.*app\.yaml:4:12/s));
  });

  it.each(['pa$$word', '$2b$10$N9qo8uLO', '$5', '^a+$', '$1-$2'])('is not seen in %s', async (text) => {
    expect(await read(setting(text), { env })).toEqual({ value: text });
  });
});

describe('braces in a default', () => {
  it.each([
    ['${env.A:-/users/{id}/orders}', '/users/{id}/orders', 'set'],
    ['${env.A:-{}}', '{}', 'set'],
    ['${env.A:-{"a":{"b":${env.B:-1}}}}', '{"a":{"b":1}}', 'set'],
    ['${env.A:-$${name}!}', '${name}!', 'set'],
    ['{a:-${env.A:-b}}', '{a:-b}', '{a:-set}'],
  ])('pair up in %s', async (text, unset, set) => {
    expect(await read(setting(`'${text}'`))).toEqual({ value: unset });
    expect(await read(setting(`'${text}'`), { env: { A: 'set' } })).toEqual({ value: set });
  });

  it('draw a warning if one is left open, which a property avoids', async () => {
    expect(await read(setting('${env.A:-{}'))).toEqual({ value: '{', warnings: saying('never closed') });
    expect(await read(setting('${env.A:-${brace}}', 'properties: { brace: "{" }'))).toEqual({ value: '{' });
  });
});

describe('a flag', () => {
  const properties = 'properties: { wipe: false, keep: True, also: "${wipe}", word: "false" }';

  it.each([
    ['${wipe}', undefined, false],
    ['${keep}', undefined, true],
    ['${also}', undefined, false],
    ['${env.UNSET:-${wipe}}', undefined, false],
    ['{ a: "${wipe}" }', undefined, { a: false }],
    ['wipe=${wipe}', undefined, 'wipe=false'],
    ['${keep}', Boolean, true],
    ['${keep}', String, 'True'],
    ['${wipe}', z.boolean(), false],
    ['${wipe}', z.string(), 'false'],
    ['${keep}', z.preprocess((text) => text === 'True', z.boolean()), true],
    ['${env.OFF}', z.boolean(), false],
    ['${env.OFF}', z.coerce.boolean(), false],
    ['[{ a: "${env.OFF}" }]', z.array(z.object({ a: z.coerce.boolean() })), [{ a: false }]],
    ['"no"', undefined, 'no'],
  ])('%s keeps its sense', async (text, type, value) => {
    expect(await read(setting(text, properties), { type, env: { OFF: 'false' } })).toEqual({ value });
  });

  it.each(['${env.OFF}', '${env.UNSET:-false}', '${word}', 'no', 'Off', '[{ wipe: no }]'])(
    '%s draws a warning where it stays text that counts as true',
    async (text) => {
      const { warnings } = await read(setting(text, properties), { env: { OFF: 'false' } });
      expect(warnings).toEqual(saying(/counts as true\.\n {2}app\.yaml:4:/));
    },
  );

  it.each(['no', '"0"'])('%s draws a warning where a schema turns it on', async (text) => {
    expect((await read(setting(text), { type: z.coerce.boolean() })).warnings).toEqual(saying('its opposite'));
  });

  it('keeps its sense in an option, or draws a warning', async () => {
    const given = [];
    const options = { cached: (value) => (given.push(value), () => {}) };
    const text = (value) => setting('1', `    cached: ${value}\n${properties}`);
    expect(await read(text('${wipe}'), { options })).toEqual({ value: 1 });
    expect((await read(text('no'), { options })).warnings).toEqual(saying('app.yaml:5:13'));
    expect(given).toEqual([false, 'no']);
  });
});

describe('a number that does not fit', () => {
  const unfit = {
    errors: saying(/than a number can hold\.\n {2}app\.\w+:\d+:\d+\n {2}Give the parameter the type String/),
  };

  it.each(['9007199254740993', '-12345678901234567890', '9007199254740993.0', '1e-999'])(
    'is refused, however %s arrives',
    async (text) => {
      for (const type of [Number, z.coerce.number()]) {
        for (const files of [setting(text), setting(`"${text}"`), setting('${env.N}'), json(text)]) {
          expect(await read(files, { type, env: { N: text } })).toEqual(unfit);
        }
      }
      expect(await read(setting(text), { type: String })).toEqual({ value: text });
    },
  );

  it.each(['1e999', '0xFFFFFFFFFFFFFFFFF', '9'.repeat(400)])('never becomes another number: %s', async (text) => {
    expect((await read(setting(text), { type: Number })).errors).toContainEqual(unfit.errors[0]);
  });

  it('stays text in JSON, with a warning, where it has no type', async () => {
    expect(await read(json('1e999'))).toEqual({ value: '1e999', warnings: saying('kept as text') });
  });

  it.each([
    ['9007199254740991', 2 ** 53 - 1],
    ['1e23', 1e23],
    ['0.0e5', 0],
    ['3.14159265358979323846', Math.PI],
    ['.inf', Infinity],
  ])('is not seen in %s', async (text, value) => {
    expect(await read(setting(text), { type: Number })).toEqual({ value });
  });

  it('draws a warning where a schema makes 0 of an empty variable, which a default avoids', async () => {
    const settings = { type: z.coerce.number(), env: { PORT: '' } };
    expect((await read(setting('${env.PORT}'), settings)).warnings).toEqual(saying('is empty'));
    expect(await read(setting('${env.PORT:-80}'), settings)).toEqual({ value: 80 });
  });

  it('draws the warning about a leading zero from a variable too', async () => {
    const { warnings } = await read(setting('${env.MODE}'), { type: Number, env: { MODE: '0755' } });
    expect(warnings).toEqual(saying('read as decimal'));
  });
});

describe('a value of the wrong type', () => {
  it.each([
    ['30s', Number, 'Write a plain number'],
    ['${env.A}', Number, 'The value is what the placeholder there fills in.'],
    ['yes', Boolean, 'Write true or false'],
    ['[a]', String, 'Write a single value'],
    ['a', z.number(), 'Write a value that its schema accepts'],
  ])('names its file and line: %s', async (text, type, remedy) => {
    const container = await probed(setting(text), { type, env: { A: '1,5' } });
    expect(outcomeOf(container)).toEqual({ errors: [expect.stringContaining(`app.yaml:4:10\n  ${remedy}`)] });
    expect(() => container.resolve(Probe)).toThrow('app.yaml:4:10');
  });
});

describe('values that are missing', () => {
  it('are all named at once, each at its first use', async () => {
    const text = setting(
      '["${env.A}", "${env.B}${env.A}", "${hots}", "${file:absent}"]',
      '    type: ${env.C}\nproperties: { host: "${env.D}", url: "${host:-${env.NEVER}}" }',
    );
    const error = await load(text).catch((thrown) => thrown);
    expect(error.errors).toHaveLength(6);
    expect(withoutFolder(error.message)).toMatch(
      /6 values are missing.*D is not set\.\s+app\.yaml:6:21.*A is.*4:11.*B is.*mean "host".*absent does not.*C is/s,
    );
  });

  it('include those in the paths of includes, but not the properties that such a file might hold', async () => {
    const message = await refusal(setting('${fromBase}${env.B}', 'include: ${env.A}/base.yaml'));
    expect(message).toMatch(/2 values are missing.*A is not set.*B is not set/s);
  });

  it('get a suggestion only while they are few', async () => {
    const names = Array.from({ length: 30 }, (_, index) => `\${name${index}}`);
    const message = await refusal(setting(names.join(''), 'properties: { name: a }'));
    expect(message.match(/there is no property/g)).toHaveLength(30);
    expect(message.match(/Did you mean/g)).toHaveLength(20);
  });
});

describe('a path in a file that is reached through a link', () => {
  async function through(link, target, entry, files) {
    const root = dirname(write({ README: '', ...files }));
    mkdirSync(dirname(join(root, link)), { recursive: true });
    symlinkSync(join(root, target), join(root, link), 'junction');
    const probe = Component.for(Probe).usingFactory((x) => x, [parameter('x')]);
    const installer = await configuration(join(root, entry));
    return outcomeOf(new Container().register(probe.named('probe')).install(installer));
  }
  const folder = (files) =>
    through('current', 'releases/2', 'current/app.yaml', { 'releases/2/app.yaml': 'include: ../base.yaml', ...files });
  const file = (files) =>
    through('live/app.yaml', 'all/app.yaml', 'live/app.yaml', { 'all/app.yaml': 'include: base.yaml', ...files });

  it('finds the one file that it can mean', async () => {
    expect(await folder({ 'releases/base.yaml': setting('real') })).toEqual({ value: 'real' });
    expect(await folder({ 'base.yaml': setting('apparent') })).toEqual({ value: 'apparent' });
    expect(await file({ 'all/base.yaml': setting('real') })).toEqual({ value: 'real' });
    expect(await file({ 'live/base.yaml': setting('apparent') })).toEqual({ value: 'apparent' });
  });

  it('is refused where ".." leads to two files', async () => {
    const both = folder({ 'releases/base.yaml': setting('real'), 'base.yaml': setting('apparent') });
    await expect(both).rejects.toThrow(/this path ambiguous.*app\.yaml:1:10/s);
  });

  it('prefers the file beside a linked file, and says so', async () => {
    const both = await file({ 'all/base.yaml': setting('real'), 'live/base.yaml': setting('apparent') });
    expect(both).toEqual({ value: 'apparent', warnings: saying('this path ambiguous') });
  });
});

describe('names in a large configuration', () => {
  it('are looked up without listing the components for each', async () => {
    const Sink = token('Sink');
    const names = Array.from({ length: 200 }, (_, index) => `c${index}`);
    const components = Object.fromEntries(names.map((name) => [name, { needs: { component: 'sink' } }]));
    const needs = (dependency) => (model) => (model.dependencies = [dependency]);
    const container = new Container()
      .install(await load({ 'app.json': JSON.stringify({ components }) }, { options: { needs } }))
      .register(Component.for(Sink).instance('the sink').named('sink'))
      .register(
        names.map((name) =>
          Component.for(token(name))
            .usingFactory((...sinks) => sinks)
            .named(name),
        ),
      );
    const listing = jest.spyOn(container, 'components');

    container.verify();

    expect(listing.mock.calls.filter(([key]) => key === undefined).length).toBeLessThan(5);
  });
});
