import { all, Component, Container, parameter, pooled, token } from '@barbican/core';
import { classes, thrown, wire } from './fixtures/kit';

const [Page, Form] = classes('Page Form');
const Key = token('Key');
const form = (lifestyle) => wire(Form, [parameter('title')], lifestyle);
const codeOf = (items, key, args = { title: 'Inbox' }) =>
  thrown(() => new Container().register(items).createScope().resolve(key, args)).code;

describe('an argument that is given to the wrong component', () => {
  it.each(['singleton', 'scoped', 'perResolve', pooled()])('is INVALID_PARAMETER for one that is %p', (lifestyle) => {
    expect(codeOf([form(lifestyle)], Form)).toBe('INVALID_PARAMETER');
    expect(codeOf([form(lifestyle)], all(Form))).toBe('INVALID_PARAMETER');
    expect(codeOf([form(lifestyle), Component.for(Key).aliasOf(Form)], Key)).toBe('INVALID_PARAMETER');
  });

  it('is INVALID_PARAMETER when only a dependency takes it', () => {
    expect(codeOf([wire(Page, [Form], 'transient'), form('transient')], Page)).toBe('INVALID_PARAMETER');
  });

  it('is still a missing value when it is misspelt', () => {
    expect(codeOf([form('transient')], Form, { titel: 'Inbox' })).toBe('MISSING_PARAMETER');
  });
});

describe('dependsOn with a parameter', () => {
  const port = parameter('port', Number);
  const given = (...args) => new Container().register(wire(Form, [port]).dependsOn(...args));

  it('gives it its value, which has to fit its type', () => {
    expect(given(port, 25).resolve(Form).args).toEqual([25]);
    expect(given(port, 'smtp').diagnose().errors).toMatchObject([{ code: 'INVALID_PARAMETER' }]);
  });

  it('needs a value, and takes no other kind of dependency', () => {
    expect(thrown(() => given(port)).message).toContain('no value');
    expect(thrown(() => given(all(Key), [])).message).toContain('not a token or a class, or a parameter()');
  });
});
