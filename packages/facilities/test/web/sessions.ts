import { Component, Container, token } from '@barbican/core';
import { ambient } from '@barbican/facilities/node';
import { pause, until } from './client';

/** A container with a scoped Session that counts its disposals, and a singleton's view of the current one. */
export function sessionsFor(framework, onDispose = () => {}) {
  const sessions = [];
  class Session {
    disposals = 0;
    id;
    constructor(request) {
      this.id = framework.header(request, 'x-id');
      sessions.push(this);
    }
    dispose() {
      this.disposals++;
      return onDispose();
    }
  }

  const Current = token<() => Session>('Current');
  const container = new Container().register(
    Component.for(Session).implementedBy(Session, [framework.HttpRequest]).lifestyle('scoped'),
    Component.for(Current).usingFactory((read) => read, [ambient(Session)]),
  );
  const disposals = () => sessions.map((session) => session.disposals);

  return {
    container,
    Session,
    disposals,
    current: () => container.resolve(Current)(),
    async expectDisposedOnce(count = 1) {
      await until(() => sessions.length >= count && !disposals().includes(0));
      await pause();
      expect(disposals()).toEqual(Array(count).fill(1));
    },
  };
}
