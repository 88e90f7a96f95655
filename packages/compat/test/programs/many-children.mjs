// Prints by how many bytes the heap grows over 100,000 children. Run it with --expose-gc, and a library and a kind of child.
import * as inversify from '@barbican/compat/inversify';
import * as tsyringe from '@barbican/compat/tsyringe';

const [library, kind] = process.argv.slice(2);
const { inject, injectable } = { inversify, tsyringe }[library];

class Model {}
class Command {
  constructor(action, model) {
    Object.assign(this, { action, model });
  }
  dispose() {}
}
inject('action')(Command, undefined, 0);
inject(Model)(Command, undefined, 1);
injectable()(Command);

const app = new inversify.Container();
app.bind(Model).toSelf().inSingletonScope();
app.bind(Command).toSelf();
tsyringe.container.registerSingleton(Model);

const inChild = {
  inversify(action, key) {
    const child = app.createChild();
    child.bind('action').toConstantValue(action);
    child.bind(key).to(Command).inSingletonScope();
    return child.get(key);
  },
  tsyringe: (action, key) =>
    tsyringe.container
      .createChildContainer()
      .registerInstance('action', action)
      .registerSingleton(key, Command)
      .resolve(key),
}[library];

async function heapAfter(children) {
  for (let count = 0; count < children; count++) {
    const action = { payload: Array(20).fill(count) };
    const command = inChild(action, kind === 'own keys' ? Symbol('own') : 'command');
    if (command.action !== action) throw new Error('A child got the action of another.');
    if (count % 1000 > 0) continue;
    await new Promise(setImmediate);
    if (kind === 'no plans') tsyringe.container.registerInstance('starts the count again', count);
  }
  for (let round = 0; round < 3; round++) await new Promise(setImmediate).then(() => globalThis.gc());
  return process.memoryUsage().heapUsed;
}

// By then the tsyringe emulation has made its plans, if it ever will.
const before = await heapAfter(30_720);
console.log((await heapAfter(100_000)) - before);
if (library === 'tsyringe' && !tsyringe.container.bindings.host !== (kind === 'no plans'))
  throw new Error('The calls were not served in the way that was to be measured.');
