// Written for tsyringe 4. It has to compile against the emulation and against the original.
import { autoInjectable, container, delay, inject, injectable, injectAll } from '@barbican/compat/tsyringe';
import {
  injectWithTransform,
  instanceCachingFactory,
  Lifecycle,
  registry,
  scoped,
  singleton,
} from '@barbican/compat/tsyringe';
import type { DependencyContainer, Disposable, InjectionToken, Provider } from '@barbican/compat/tsyringe';

interface Mailer {
  send(to: string): void;
}
const Mailer: InjectionToken<Mailer> = Symbol('Mailer');

@singleton()
class Smtp implements Mailer, Disposable {
  send() {}
  dispose() {}
}

class Length {
  transform(text: string) {
    return text.length;
  }
}

@scoped(Lifecycle.ContainerScoped)
@registry([
  { token: Mailer, useToken: Smtp },
  { token: 'name', useValue: 'Ada' },
])
class Signup {
  constructor(
    @inject(Mailer) readonly mailer: Mailer,
    @injectAll('Hook', { isOptional: true }) readonly hooks: unknown[],
    @inject(delay(() => Report)) readonly report: object,
    @injectWithTransform('name', Length) readonly length: number,
  ) {}
}

@injectable()
class Report {}

@autoInjectable()
class Job {
  constructor(readonly signup?: Signup) {}
}

const provider: Provider<Mailer> = { useFactory: instanceCachingFactory((asked) => asked.resolve(Smtp)) };
const child: DependencyContainer = container
  .createChildContainer()
  .register(Mailer, provider)
  .register<Mailer>('Other', { useClass: Smtp }, { lifecycle: Lifecycle.Singleton })
  .registerSingleton(Report);
child.afterResolution(Smtp, (_token, result, kind) => void [result, kind], { frequency: 'Once' });
// @ts-expect-error: a report is no mailer
child.register<Mailer>(Mailer, { useClass: Report });

export const results: [Mailer, Mailer[], Job] = [child.resolve(Signup).mailer, child.resolveAll(Mailer), new Job()];
