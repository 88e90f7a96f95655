import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Container } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';
import { load, probed, refusal, setting, valueOf, write } from './fixtures';

const yaml = setting('Zoë');
const json = '{\n  "components": { "probe": { "parameters": { "x": "Zoë" } } }\n}\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('files as people save them', () => {
  describe.each([
    ['yaml', yaml],
    ['json', json],
  ])('%s', (extension, text) => {
    it.each([
      ['UTF-8', text],
      ['UTF-8 with a byte-order mark', `\uFEFF${text}`],
      ['two byte-order marks', `\uFEFF\uFEFF${text}`],
      ['UTF-16 LE', utf16(`\uFEFF${text}`)],
      ['UTF-16 BE', utf16(`\uFEFF${text}`).swap16()],
      ['CRLF', text.replaceAll('\n', '\r\n')],
      ['CR', text.replaceAll('\n', '\r')],
    ])('reads %s', async (_, content) => {
      expect(await valueOf({ [`app.${extension}`]: content })).toBe('Zoë');
    });

    it('names a legacy code page, at the first character that it would garble', async () => {
      const message = await refusal({ [`app.${extension}`]: Buffer.from(text, 'latin1') });
      expect(message).toContain('legacy code page');
      expect(message).toContain(extension === 'yaml' ? 'app.yaml:4:12' : 'app.json:2:54');
    });

    it('names UTF-16 without a byte-order mark', async () => {
      expect(await refusal({ [`app.${extension}`]: utf16(text) })).toContain('UTF-16 without a byte-order mark');
    });
  });

  it.each([
    ['app.yml', yaml],
    ['APP.YAML', yaml],
    ['app.JSON', json],
    ['mes données/réglages #1 (50%).yaml', yaml],
    ['app.yaml', `%YAML 1.2\n---\n${yaml}...\n`],
    ['app.yaml', `${yaml}---\n`],
    ['app.jsonc', '// note\n{ "components": { /* note */ "probe": { "parameters": { "x": "Zoë", }, }, }, }'],
  ])('reads %s', async (name, content) => {
    expect(await valueOf({ [name]: content })).toBe('Zoë');
  });

  it.each([
    { 'app.yaml': '' },
    { 'app.yaml': '# nothing yet\n' },
    { 'app.yaml': 'include:\nproperties:\ncomponents:\nenvironments:\n  production:\n' },
    { 'app.json': '' },
    { 'app.json': '{ "$schema": "barbican.schema.json", "include": [], "components": null }' },
  ])('takes an empty file or section to say nothing: %j', async (files) => {
    const container = new Container().install(await load(files, { environment: 'production' }));
    expect(container.diagnose()).toEqual({ errors: [], warnings: [] });
  });

  it.each(['a\u00a0b', '"\u00a0b"', '|-\n        \u00a0b'])(
    'keeps a no-break space that is part of %j',
    async (text) => {
      expect(await valueOf(setting(text))).toMatch(/^a?\u00a0b$/);
    },
  );

  it('takes a file URL', async () => {
    const container = new Container().install(await configuration(pathToFileURL(write({ 'a b.yaml': yaml }))));
    expect(container.diagnose().errors[0].message).toContain('a b.yaml:2:3');
  });

  it('follows aliases and merge keys', async () => {
    const text = `x-base: &base { a: 1, b: 2 }\nx-more: &more { a: 0, c: 3 }\n`;
    expect(await valueOf(text + setting('[*base, { b: 9, <<: [*base, *more] }]'))).toEqual([
      { a: 1, b: 2 },
      { a: 1, b: 9, c: 3 },
    ]);
  });

  it.each([
    { 'app.yaml': setting('{ __proto__: { admin: true } }') },
    { 'app.json': json.replace('"Zoë"', '{ "__proto__": { "admin": true } }') },
  ])('treats __proto__ as an ordinary key', async (files) => {
    const value = await valueOf(files);
    expect(Object.entries(value)).toEqual([['__proto__', { admin: true }]]);
    expect(value['admin']).toBeUndefined();
  });

  it('treats __proto__ as an ordinary name for a property or an entry', async () => {
    const container = await probed(setting('${__proto__}', '  __proto__:\nproperties: { __proto__: ok }'));
    expect(container.diagnose().errors.map((error) => error.path)).toEqual([['__proto__']]);
  });
});

describe('faults in a file', () => {
  it('says what, where and how to mend it', async () => {
    expect(await refusal('\uFEFF# mail\r\ncomponnets: {}\r\n')).toBe(
      'INVALID_CONFIGURATION: unknown key "componnets".\n  app.yaml:2:1\n  Did you mean "components"?',
    );
  });

  it.each([
    ['components:\n  a:\n    paramters: {}', 'app.yaml:3:5', 'Did you mean "parameters"?'],
    ['components:\n  a:\n    transactional: [x]', 'app.yaml:3:5', '"options" given to configuration()'],
    ['components:\n  a:\n    constructor: x', 'app.yaml:3:5', 'unknown key'],
    ['environments:\n  other:\n    component: {}', 'app.yaml:3:5', 'unknown key'],
    ['environments:\n  other:\n    environments: {}', 'app.yaml:3:5', 'unknown key'],
    ['components:\n\u00a0\u00a0a: {}', 'app.yaml:2:1', 'no-break'],
    ['properties:\n  a:\u00a01\n  b: 2', 'app.yaml:2:5', 'no-break'],
    ['properties:\n  a\u00a0: 1', 'app.yaml:2:4', 'no-break'],
    ['properties:\n  a: mail\u3000', 'app.yaml:2:10', 'special space'],
    ['\u200bcomponents: {}', 'app.yaml:1:1', '"\\u{200b}components"'],
    [']]]', 'app.yaml:1:1', 'not valid YAML'],
    ['- a', 'app.yaml:1:1', 'must be a mapping'],
    ['components: [a]', 'app.yaml:1:13', 'must be a mapping'],
    ['properties:\n  a: [1]', 'app.yaml:2:6', 'single value'],
    ['properties:\n  a: 1\n  "a": 2', 'app.yaml:3:3', 'duplicate key'],
    ['properties:\n\ta: 1', 'app.yaml:2:1', 'tab'],
    ['properties: {}\n---\ncomponents: {}', 'app.yaml:3:1', 'second document'],
    ['x-a: &a [*a]', 'app.yaml:1:10', 'alias'],
    ['x-a: { [1]: 2 }', 'app.yaml:1:8', '"key: value"'],
    [{ 'app.json': '{\n "properties": { "a": 1, "a": 2 } }' }, 'app.json:2:26', 'duplicate key'],
    [{ 'app.json': '{\n "include": [] "x-a": 1 }' }, 'app.json:2:16', 'comma expected'],
    [{ 'app.json': '{ "properties": { "a": 007 } }' }, 'app.json:1:25', 'not valid JSON'],
  ])('locates the fault in %j', async (files, position, words) => {
    const message = await refusal(files);
    expect(message).toContain(`\n  ${position}\n`);
    expect(message).toContain(words);
  });

  it.each([
    '"hunter2',
    '"\\hunter2"',
    '!hunter2',
    '*hunter2',
    '&hunter2',
    '@hunter2',
    '|hunter2',
    'hunter2: hunter2',
    '{ password:hunter2 }',
    '{ password: a,hunter2 }',
    '{ hunter2: 1, hunter2: 2 }',
    'hunter2${hunter2',
    'hunter2${env.UNSET}',
  ])('refuses the value %s without printing it', async (value) => {
    const error = await load(setting(value)).catch((thrown) => thrown);
    expect(error.message).toMatch(/app\.yaml:[45]:\d+/);
    expect(error.stack).not.toContain('unter2');
    expect(error.cause).toBeUndefined();
  });

  it('names a file that is missing, is no file, or has an unknown format', async () => {
    const folder = dirname(write({ 'app.toml': '' }));
    await expect(configuration(join(folder, 'no.yaml'))).rejects.toThrow(
      /INVALID_CONFIGURATION.*no\.yaml does not exist/,
    );
    await expect(configuration(join(folder, 'app.toml', 'a.yaml'))).rejects.toThrow(/cannot be read \(ENOTDIR\)/);
    await expect(configuration(folder)).rejects.toThrow('is not a file');
    await expect(configuration(join(folder, 'app.toml'))).rejects.toThrow('.yaml, .yml, .json, .jsonc');
  });

  it.each([
    [[undefined], 'path'],
    [['app.yaml', 'production'], 'a string for its options'],
    [['app.yaml', { enviroment: 'x' }], 'no option "enviroment".\n  Its options are { environment,'],
    [['app.yaml', { environment: 1 }], '"environment"'],
    [['app.yaml', { env: 'production' }], '"env"'],
    [['app.yaml', { options: [] }], '"options"'],
    [['app.yaml', { options: { logged: undefined } }], '"logged"'],
    [['app.yaml', { options: { use() {} } }], '"use"'],
  ])('refuses the call %j', async (args, words) => {
    await expect(configuration(...args)).rejects.toMatchObject({
      code: 'INVALID_REGISTRATION',
      message: expect.stringContaining(words),
    });
  });
});

describe('includes and environments', () => {
  const host = (value) => `properties: { host: ${value} }\n`;
  const base = host('base') + setting('${host}');

  it('lets the including file win, and a later include over an earlier one', async () => {
    const files = { 'base.yaml': base, 'b.json': '{ "properties": { "host": "b" } }' };
    expect(await valueOf({ 'app.yaml': 'include: [base.yaml, b.json]', ...files })).toBe('b');
    expect(await valueOf({ 'app.yaml': `${host('app')}include: [base.yaml, b.json]`, ...files })).toBe('app');
  });

  it('finds an include relative to the file that names it, with either slash', async () => {
    const files = {
      'app.yaml': 'include: été 1\\a.yaml',
      'été 1/a.yaml': 'include: ../lib/b.yaml',
      'lib/b.yaml': base,
    };
    expect(await valueOf(files)).toBe('base');
  });

  it('takes an absolute path from a variable', async () => {
    expect(await valueOf('include: ${env.BASE}', { env: { BASE: write({ 'base.yaml': base }) } })).toBe('base');
  });

  it('does not let a file that is included twice undo what came between', async () => {
    const files = {
      'app.yaml': 'include: [a.yaml, b.yaml]',
      'a.yaml': `${host('a')}include: base.yaml`,
      'b.yaml': 'include: base.yaml',
      'base.yaml': base,
    };
    expect(await valueOf(files)).toBe('a');
  });

  it('applies the chosen environment alone, with its own includes', async () => {
    const environments = `environments:
      production: { ${host('live').trim()} }
      staging: { include: staging.yaml }
      other: { include: absent.yaml, properties: { host: "\${env.UNSET}" } }`;
    const files = { 'app.yaml': base + environments, 'staging.yaml': host('staged') };
    expect(await valueOf(files)).toBe('base');
    expect(await valueOf(files, { environment: 'production' })).toBe('live');
    expect(await valueOf(files, { environment: 'staging' })).toBe('staged');
  });

  it("lets the including file win over an included file's environment", async () => {
    const included = { 'base.yaml': `${base}environments: { production: { ${host('live').trim()} } }` };
    const settings = { environment: 'production' };
    expect(await valueOf({ 'app.yaml': 'include: base.yaml', ...included }, settings)).toBe('live');
    expect(await valueOf({ 'app.yaml': `${host('app')}include: base.yaml`, ...included }, settings)).toBe('app');
  });

  it.each([
    ['prod', 1],
    ['Production', 1],
    ['production ', 1],
    ['development', 0],
  ])('warns if the environment %j looks like a slip', async (environment, count) => {
    const container = await probed(`${base}environments: { production: {} }`, { environment });
    expect(container.diagnose().warnings.map(({ code }) => code)).toEqual(Array(count).fill('DOUBTFUL_CONFIGURATION'));
  });

  it('locates a missing include, a property in one, and a fault inside one', async () => {
    expect(await refusal('\ninclude: [gone.yaml]')).toContain('gone.yaml does not exist.\n  app.yaml:2:11');
    expect(await refusal('include: ${a}')).toContain('cannot use the property "a".\n  app.yaml:1:10');
    expect(await refusal({ 'app.yaml': 'include: b.yaml', 'b.yaml': '\noops: 1' })).toContain('b.yaml:2:1');
  });

  it('names a cycle of includes', async () => {
    const files = { 'app.yaml': 'include: a.yaml', 'a.yaml': 'include: b.yaml', 'b.yaml': '\ninclude: ./a.yaml' };
    expect(await refusal(files)).toContain('cycle: a.yaml → b.yaml → a.yaml.\n  b.yaml:2:10');
  });

  it('sees a cycle through a link', async () => {
    const file = write({ 'app.yaml': 'include: again/app.yaml' });
    symlinkSync(dirname(file), join(dirname(file), 'again'), 'junction');
    await expect(configuration(file)).rejects.toThrow('cycle');
  });
});

describe('limits', () => {
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const chain = (levels) => ({
    ...Object.fromEntries(times(levels, (n) => [`f${n}.yaml`, `include: [f${n + 1}.yaml, f${n + 1}.yaml]`])),
    [`f${levels}.yaml`]: setting('deep'),
  });

  it('takes 32 levels of includes, however often each is repeated, and no more', async () => {
    expect(await valueOf(chain(32))).toBe('deep');
    expect(await refusal(chain(33))).toContain('more than 32 levels deep.\n  f32.yaml:1:11');
  });

  it('refuses more than 10 MB, in one file or in all together', async () => {
    const padding = (megabytes) => `/*${' '.repeat(megabytes * 2 ** 20)}*/`;
    expect(await refusal({ 'app.json': padding(10) })).toContain('larger than 10 MB');
    const files = { 'app.yaml': 'include: [a.json, b.json]', 'a.json': padding(5), 'b.json': padding(5) };
    expect(await refusal(files)).toContain('b.json makes the configuration larger than 10 MB.\n  app.yaml:1:19');
  });

  it('refuses runaway aliases, but not many modest ones', async () => {
    const levels = times(30, (n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]\n`);
    expect(await refusal(`x-0: &a0 []\n${levels.join('')}`)).toMatch(/aliases expand .*\n {2}app.yaml:\d+:\d+/);
    expect(await valueOf(`x-0: &a { b: 1 }\n${setting(`[${times(500, () => '*a')}]`)}`)).toHaveLength(500);
  });

  it('refuses runaway properties', async () => {
    const levels = times(60, (n) => `  p${n + 1}: \${p${n}}\${p${n}}\n`);
    expect(await refusal(`properties:\n  p0: ha\n${levels.join('')}`)).toContain(
      'properties expand to more than 10 MB',
    );
  });

  it.each([
    ['YAML lists', { 'app.yaml': '['.repeat(100_000) }],
    ['YAML blocks', { 'app.yaml': '- '.repeat(100_000) }],
    ['aliases', `x-0: &a 0\n${times(120, (n) => `x-a${n}: &a ${'['.repeat(90)}*a${']'.repeat(90)}\n`).join('')}`],
    ['JSON', { 'app.json': '['.repeat(100_000) }],
    ['defaults', setting('${a:-'.repeat(20_000) + '}'.repeat(20_000))],
    ['properties', `properties:\n${times(2_000, (n) => `  p${n}: \${p${n + 1}}\n`).join('')}`],
  ])('refuses %s nested deep enough to overflow the stack', async (_, files) => {
    expect(await refusal(files)).toContain('more than 100 levels deep');
  });
});
