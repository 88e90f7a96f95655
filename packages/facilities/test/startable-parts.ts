import { Component, Container, token } from '@barbican/core';
import { startable } from '@barbican/facilities';

/** Lets everything run that is not waiting for a timer or a gate. */
export const idle = () => new Promise((resolve) => setImmediate(resolve));

export const never = () => new Promise(() => {});

export const untilAborted = (signal) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

export const throwing = (error) => () => {
  throw error;
};

export const coded = (code, text = '') => expect.objectContaining({ code, message: expect.stringContaining(text) });

/** A promise that the test settles, and a function that waits for it. */
export function gate() {
  const controls = {};
  const opened = new Promise((open, fail) => Object.assign(controls, { open, fail }));
  return Object.assign(() => opened, controls);
}

/** Components that are known by name, and write to one log. `needs` holds names or dependencies. */
export function stage() {
  const log = [];
  const keys = new Map();
  const key = (name) => keys.get(name) ?? keys.set(name, token(name)).get(name);
  const dependencies = (needs) => needs.map((need) => (typeof need === 'string' ? key(need) : need));

  const plain = (name, needs = []) => Component.for(key(name)).usingFactory(() => ({}), dependencies(needs));
  const service = (name, needs = [], { start, stop } = {}) =>
    Component.for(key(name))
      .usingFactory(
        () => ({
          async start(signal) {
            log.push(`starting ${name}`);
            await start?.(signal);
            log.push(`started ${name}`);
          },
          async stop() {
            log.push(`stopping ${name}`);
            await stop?.();
            log.push(`stopped ${name}`);
          },
          dispose: () => log.push(`disposed ${name}`),
        }),
        dependencies(needs),
      )
      .with(startable());

  const all = (event) => log.filter((line) => line.startsWith(`${event} `)).map((line) => line.split(' ')[1]);
  return { log, key, plain, service, all, container: new Container() };
}
