import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { configuration } from '@barbican/facilities/config';
import { z } from 'zod';
import { load, probed, refusal, setting, valueOf, write } from './fixtures';

describe('a secrets file', () => {
  const withSecret = (text, secret: string | Buffer = 'hunter2\n') => ({ 'app.yaml': text, 'secrets/db': secret });

  it.each([
    ['hunter2', 'hunter2'],
    ['hunter2\r\n\n', 'hunter2'],
    ['\uFEFFhunter2\n', 'hunter2'],
    [Buffer.from('\uFEFFhunter2\r\n', 'utf16le'), 'hunter2'],
    [' a\r\nb \n', ' a\r\nb '],
    ['${env.A} # 007', '${env.A} # 007'],
  ])('that holds %j gives %j', async (content, value) => {
    expect(await valueOf(withSecret(setting('${file:secrets/db}'), content))).toBe(value);
  });

  it('goes into longer text, through a property, and has a path from a variable', async () => {
    const text = setting('pg://me:${password}@db', 'properties: { password: "${file:${env.DB_FILE}}" }');
    expect(await valueOf(text, { env: { DB_FILE: write({ db: 'hunter2' }) } })).toBe('pg://me:hunter2@db');
  });

  it.each([
    ['${file:secrets/db:-dev}', 'hunter2'],
    ['${file:absent:-dev}', 'dev'],
    ['${file:${env.DB_FILE:-}:-${env.DB}}', 'from a variable'],
    ['${env.DB:-${file:absent}}', 'from a variable'],
    ['${file:-a property}', 'a property'],
  ])('combines with defaults: %s', async (text, value) => {
    expect(await valueOf(withSecret(setting(text)), { env: { DB: 'from a variable' } })).toBe(value);
  });

  it.each([
    ['${file:absent}', 'a', 'absent does not exist'],
    ['${file:secrets/db}', '\n', 'db is empty'],
    ['${file:}', 'a', 'the path of a secrets file is empty'],
    ['${file:secrets:-dev}', 'a', 'secrets is not a file'],
    ['${file:secrets/db/more}', 'a', 'cannot be read (ENOTDIR)'],
    ['${file:secrets/db}', Buffer.from([0x30, 0x82, 0xff]), 'is not text'],
    ['${file:${env.DB_FILE}}', 'a', 'DB_FILE is not set'],
    ['${file:secrets/db', 'a', 'does not start a valid placeholder'],
    ['${file:secrets/db:-dev', 'a', 'does not start a valid placeholder'],
  ])('is located when %s cannot be used', async (text, content, words) => {
    const message = await refusal(withSecret(setting(text), content));
    expect(message).toContain(words);
    expect(message).toContain('\n  app.yaml:4:10\n');
  });

  it.each([
    'include: ${file:secrets/db}',
    setting('${file:${secret}}'),
    ...['type', 'lifestyle', 'tagged'].map((key) => `components: { probe: { ${key}: "a\${secret}" } }`),
    'components: { probe: { use: { Key: "${secret}" } } }',
  ])('is kept out of the places that messages quote: %j', async (text) => {
    const files = withSecret(`${text}\nproperties: { secret: "\${file:secrets/db}" }`);
    const error = await load(files, { options: { tagged: () => () => {} } }).catch((thrown) => thrown);
    expect(error.message).toContain('a value from a secrets file cannot be used here');
    expect(inspect(error)).not.toContain('hunter2');
  });

  it.each([String, Number, Boolean, z.enum(['a']), undefined])('is in no report, as a %p', async (type) => {
    const container = await probed(withSecret(setting('${file:secrets/db}')), { type });
    expect(JSON.stringify(container.describe())).not.toContain('hunter2');
    expect(inspect(container, { depth: null })).not.toContain('hunter2');
  });
});

describe('an include that may be absent', () => {
  const files = {
    'app.yaml': 'include: [base.yaml, { path: local.yaml, optional: true }]',
    'base.yaml': setting('base'),
  };

  it('is laid over the includes before it when it is there', async () => {
    expect(await valueOf(files)).toBe('base');
    expect(await valueOf({ ...files, 'local.yaml': setting('local') })).toBe('local');
  });

  it('may come from a variable that is not set', async () => {
    expect(await valueOf(setting('own', 'include: { path: "${env.MORE:-}", optional: true }'))).toBe('own');
  });

  it('is still refused if it is faulty, or a link that leads nowhere', async () => {
    expect(await refusal({ ...files, 'local.yaml': 'oops: 1' })).toContain('local.yaml:1:1');
    const file = write(files);
    symlinkSync(join(dirname(file), 'gone'), join(dirname(file), 'local.yaml'));
    await expect(configuration(file)).rejects.toThrow('local.yaml is a broken link');
  });

  it('is what the error for a missing include advises', async () => {
    expect(await refusal('include: { path: local.yaml }')).toContain('{ path: …, optional: true }');
  });
});
