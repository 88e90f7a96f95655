import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Component, Container, parameter, token } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { load, refusal } from './fixtures';

const read = (path) => readFileSync(join(__dirname, path), 'utf8');
const schema = JSON.parse(read('../../barbican.schema.json'));
const validate = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(schema);
const faultsIn = (text) => (validate(parse(text)) ? [] : validate.errors);

describe('the JSON Schema', () => {
  it.each(['barbican.yaml', 'base.json'])('accepts the sample %s', (name) => {
    expect(faultsIn(read(`samples/${name}`))).toEqual([]);
  });

  it('accepts every file in the manual', () => {
    const blocks = [...read('../../../../docs/configuration.md').matchAll(/```yaml.*\n([^`]*)```/g)];
    expect(blocks.length).toBeGreaterThan(2);
    expect(blocks.flatMap(([, text]) => faultsIn(text))).toEqual([]);
  });

  it.each([
    '',
    'include:\nproperties:\ncomponents:\nenvironments:\nx-shared: [1]',
    'include: [{ path: absent.yaml, optional: true }]',
    'include: { path: absent.yaml, optional: true }',
    'components: { a: , b: { lifestyle: "${env.L:-scoped}", parameters: , use: } }',
    'components: { a: { lifestyle: { pooled: { max: "${env.MAX:-3}" } } } }',
  ])('accepts, as the reader does, %j', async (text) => {
    expect(faultsIn(text)).toEqual([]);
    await expect(load(text)).resolves.toBeInstanceOf(Function);
  });

  it.each([
    'component: {}',
    'include: [[a.yaml]]',
    'include: [{ optional: true }]',
    'include: [{ path: a.yaml, optional: yes }]',
    'include: [{ path: a.yaml, required: false }]',
    'properties: { a: [1] }',
    'properties: { env.A: 1 }',
    'environments: { live: { environments: {} } }',
    'components: { a: text }',
    'components: { a: { lifestyle: forever } }',
    'components: { a: { lifestyle: { pooled: { max: -1 } } } }',
    'components: { a: { parameters: [1] } }',
    'components: { a: { use: { Key: [b] } } }',
  ])('refuses, as the reader does, %j', async (text) => {
    expect(faultsIn(text)).not.toEqual([]);
    await refusal(text);
  });

  it('offers every key that the reader knows', async () => {
    const keysIn = async (text) => /The keys here are: (.*?)\./.exec(await refusal(text))[1].split(', ');
    const offered = ({ properties }) => expect.arrayContaining(Object.keys(properties));
    expect(await keysIn('unheardOf: 1')).toEqual(offered(schema));
    expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining(await keysIn('unheardOf: 1')));
    expect(Object.keys(schema.definitions.entry.properties)).toEqual(
      expect.arrayContaining(await keysIn('components: { a: { unheardOf: 1 } }')),
    );
  });
});

it('applies the samples, which use every section', async () => {
  const EmailSender = token('EmailSender');
  const types = { host: String, port: Number, secure: Boolean, version: String, signature: String };
  class SmtpSender {}
  class Newsletter {
    constructor(public sender) {}
  }
  const settings = { environment: 'production', env: {}, options: { tagged: () => () => {} } };
  const container = new Container()
    .register(
      Component.for(EmailSender).instance('another sender'),
      Component.for(EmailSender)
        .implementedBy(
          SmtpSender,
          Object.entries(types).map(([name, type]) => parameter(name, type)),
        )
        .named('smtp'),
      Component.for(Newsletter).implementedBy(Newsletter, [EmailSender]),
    )
    .install(await configuration(join(__dirname, 'samples/barbican.yaml'), settings));

  container.verify();
  expect(container.resolve(Newsletter).sender.settings).toEqual([
    'mail.internal',
    25,
    false,
    '1.10',
    'Zoë at the café',
  ]);
});
