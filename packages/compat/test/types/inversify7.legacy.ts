// Written for InversifyJS 7. It has to compile against the emulation and against the original.
import {
  bindingScopeValues,
  Container,
  ContainerModule,
  inject,
  injectable,
  injectFromBase,
} from '@barbican/compat/inversify';
import type {
  ContainerModuleLoadOptions,
  Factory,
  Provider,
  ResolutionContext,
  ServiceIdentifier,
} from '@barbican/compat/inversify';

const Size = Symbol('Size') as ServiceIdentifier<number>;

@injectable(bindingScopeValues.Singleton)
class Pool {
  constructor(@inject(Size) readonly size: number) {}
}

@injectable()
@injectFromBase({ extendProperties: false })
class BigPool extends Pool {}

const pools = new ContainerModule(async (options: ContainerModuleLoadOptions) => {
  (await options.rebind(Size)).toConstantValue(3).whenNamed('small');
  options
    .rebindSync(Pool)
    .to(BigPool)
    .inSingletonScope()
    .onDeactivation((pool) => void pool.size);
  options.bind<Factory<Pool, [number]>>('Factory').toFactory(() => (size) => new Pool(size));
  options.bind<Provider<Pool>>('Provider').toProvider((context: ResolutionContext) => () => context.getAsync(Pool));
  options.bind<string>('Label').toResolvedValue((size: number) => `${size}`, [Size]);
  await options.unbind('Old');
  // @ts-expect-error: a size is a number
  options.bind(Size).toConstantValue('three');
});

export async function main(): Promise<[number | undefined, Pool[]]> {
  const parent = new Container({ autobind: true });
  await parent.load(pools).then(() => parent.loadSync());
  const child = new Container({ parent });
  await child.unbind(child.bind(Size).toConstantValue(1).getIdentifier());
  return [child.get(Size, { name: 'small', optional: true }), await child.getAllAsync(Pool, { chained: true })];
}
