// Written for InversifyJS 6. It has to compile against the emulation and against the original.
import {
  AsyncContainerModule,
  Container,
  ContainerModule,
  decorate,
  inject,
  injectable,
} from '@barbican/compat/inversify';
import {
  LazyServiceIdentifier,
  multiInject,
  named,
  optional,
  postConstruct,
  unmanaged,
} from '@barbican/compat/inversify';
import type { interfaces } from '@barbican/compat/inversify';

interface Weapon {
  hit(): string;
}
const Weapon = Symbol('Weapon') as interfaces.ServiceIdentifier<Weapon>;

@injectable()
class Katana implements Weapon {
  @postConstruct() sharpen() {}
  hit = () => 'cut';
}

@injectable()
abstract class Warrior {
  @multiInject(Weapon) @optional() spares: Weapon[] = [];
  constructor(@unmanaged() readonly rank: string) {}
}

@injectable()
class Ninja extends Warrior {
  constructor(@inject(new LazyServiceIdentifier(() => Weapon)) @named('strong') readonly weapon: Weapon) {
    super('ninja');
  }
}
decorate(injectable(), Date);

type Calls = {
  bind: interfaces.Bind;
  rebind: interfaces.Rebind;
  isBound: interfaces.IsBound;
  unbind: interfaces.Unbind;
};

function bindOnce<T>(calls: Calls, type: interfaces.Newable<T>): interfaces.BindingWhenOnSyntax<T> {
  return (calls.isBound(type) ? calls.rebind(type) : calls.bind(type)).toSelf().inSingletonScope();
}

const weapons = new ContainerModule((bind, unbind, isBound, rebind) => {
  bindOnce({ bind, unbind, isBound, rebind }, Katana).onActivation((_context, katana) => (katana.sharpen(), katana));
  bind(Weapon).toService(Katana);
  bind<Weapon>('Spare')
    .toDynamicValue(({ container }) => container.get(Katana))
    .whenTargetNamed('spare');
  bind<interfaces.Factory<Weapon>>('Factory').toFactory<Weapon, [string]>(
    (context) => (name) => context.container.getNamed<Weapon>(Weapon, name),
  );
  bind('Provider').toProvider<Weapon>((context) => () => context.container.getAsync(Weapon));
  bind(Warrior)
    .to(Ninja)
    .when((request) => request.parentRequest === null);
  // @ts-expect-error: a ninja is no weapon
  bind(Weapon).to(Ninja);
});

class Feature extends ContainerModule {
  constructor(callback: interfaces.ContainerModuleCallBack) {
    super((bind, ...rest) => (weapons.registry(bind, ...rest), callback(bind, ...rest)));
  }
}

const app: interfaces.Container = new Container({ defaultScope: 'Singleton', skipBaseClassChecks: true });
const modules: interfaces.ContainerModule[] = [weapons, new Feature((bind) => bind(Ninja).toSelf())];
app.load(...modules);
bindOnce(app, Ninja);
export const loading: Promise<void> = app.loadAsync(
  new AsyncContainerModule(async (bind) => void bind(Ninja).toSelf()),
);

const child = new Container();
child.parent = app;
child.rebind<string>('name').toConstantValue('Ada');
export const results: [string, Weapon[], Ninja, Warrior] = [
  child.get(Weapon).hit(),
  child.getAll<Weapon>('Spare'),
  child.createChild().resolve(Ninja),
  child.get(Warrior),
];
// @ts-expect-error: a katana is no string
export const wrong: string = child.get(Katana);
