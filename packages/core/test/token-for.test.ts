import { Component, Container, token } from '@barbican/core';
import { thrown } from './fixtures/kit';

describe('token.for', () => {
  it('gives one token for each string or symbol', () => {
    const ids = ['Mailer', Symbol('Mailer'), Symbol('Mailer'), Symbol.for('Mailer')];
    const tokens = ids.map((id) => token.for(id));
    ids.forEach((id, index) => expect(token.for(id)).toBe(tokens[index]));
    expect(new Set([...tokens, token('Mailer')]).size).toBe(5);
    expect(tokens.map(({ name }) => name)).toEqual(ids.map(() => 'Mailer'));
    expect(token.for(Symbol()).name).toBe('Symbol()');
  });

  it.each(['shared', Symbol('shared')])('gives the token of %p to every copy of core', (id) => {
    let other;
    jest.isolateModules(() => (other = jest.requireActual('@barbican/core')));
    const theirs = other.token.for(id);
    expect(token.for(id)).toBe(theirs);
    expect(new Container().register(Component.for(theirs).instance(1)).resolve(token.for(id))).toBe(1);
  });

  it.each([undefined, '', 1, class {}])('refuses %p', (id) => {
    expect(thrown(() => token.for(id)).message).toContain('The argument of token.for()');
  });
});
