// Written for InversifyJS 8. It has to compile against the emulation and against the original.
import { Container, ContainerModule, injectable, preDestroy, type Bind } from '@barbican/compat/inversify';

@injectable()
class Pool {
  @preDestroy() async close() {}
}

const bindPool = (bind: Bind) => bind(Pool).toSelf().inRequestScope().whenDefault();
const pools = new ContainerModule(({ bind, rebind, isBound, onActivation }) => {
  if (isBound(Pool, { name: 'main' })) rebind(Pool).toDynamicValue((context) => context.get(Pool, { name: 'main' }));
  else bindPool(bind);
  onActivation(Pool, (_context, pool) => pool);
});

export async function main(): Promise<Pool> {
  const app = new Container({ jitless: false });
  const loaded: void = app.load(pools);
  (await app.rebindAsync(Pool)).toSelf();
  await app.unloadAsync(pools).then(() => loaded);
  // @ts-expect-error: it may be undefined
  void app.get(Pool, { optional: true }).close;
  return app.getAsync(Pool);
}
