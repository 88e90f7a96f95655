import { Component, token } from '@barbican/core';
import { setImmediate as tick } from 'node:timers/promises';

/** The ways in which a controller comes to be, each as a function from the method to the key that has it as `act`. */
export const kinds = {
  'a class'(container, act) {
    class Actions {}
    Actions.prototype.act = act;
    return (container.register(Component.for(Actions).lifestyle('scoped')), Actions);
  },
  'a class behind a token': (container, act) =>
    registered(container, (registration) => {
      class Actions {}
      Actions.prototype.act = act;
      return registration.implementedBy(Actions).lifestyle('scoped');
    }),
  'an instance': (container, act) => registered(container, (registration) => registration.instance({ act })),
  'a factory': (container, act) =>
    registered(container, (registration) => registration.usingFactory(() => ({ act })).lifestyle('transient')),
  'an async factory': (container, act) =>
    registered(container, (registration) => registration.usingAsyncFactory(() => tick({ act })).lifestyle('scoped')),
};

function registered(container, complete) {
  const Actions = token('Actions');
  return (container.register(complete(Component.for(Actions))), Actions);
}
