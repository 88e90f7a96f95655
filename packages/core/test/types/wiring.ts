import {
  all,
  Component,
  Container,
  forward,
  generic,
  Inject,
  Injectable,
  lazy,
  named,
  OnInit,
  optional,
  parameter,
  Resolver,
  token,
  typeArgument,
  value,
  type Class,
  type Ref,
  type StandardSchema,
  type Token,
} from '@barbican/core';

interface Sender {
  send(to: string): void;
}
const Sender = token<Sender>('Sender');
const Port = token<number>('Port');
class Clock {
  now(): number {
    return 0;
  }
}
abstract class Store {
  abstract read(): string;
}
class Guarded {
  protected constructor(readonly id: number) {}
}
declare const url: StandardSchema<URL>;

@Injectable({ provides: Sender, deps: [parameter('host', String), optional(Port), lazy(Clock), all(Store), Guarded] })
export class Smtp {
  @Inject(named(Sender, 'backup')) backup!: Sender;
  @Inject(optional(Port)) retries: number = 3;
  @Inject(forward(() => Clock)) clock!: Ref<Clock>;
  @Inject(parameter('url', url)) url!: URL;
  @Inject(parameter('anything')) anything!: Date;
  @Inject(Resolver) resolver!: Resolver;
  constructor(_host: string, _port = 25, _clock?: () => Clock, _stores?: Store[], _guarded?: Guarded) {}
  @OnInit() async connect(): Promise<void> {}
  send(): void {}
}

@Injectable({ deps: [parameter('when'), parameter<number>('count')] })
export class Untyped {
  constructor(_when: Date, _count: number) {}
}

class Box<T> {
  content?: T;
}
@Injectable({ deps: [value('a'), value([1]), Box] })
export class Exact {
  constructor(_mode: 'a' | 'b', _list: number[], _box: Box<string>) {}
}
interface Settings {
  host: string;
}
export const configured = (settings: Settings) => Component.for(Smtp).dependsOn(settings);

// @ts-expect-error the dependencies are in the wrong order
@Injectable({ deps: [Clock, Sender] })
export class Swapped {
  constructor(_sender: Sender, _clock: Clock) {}
}

// @ts-expect-error one dependency is missing
@Injectable({ deps: [Sender] })
export class TooFew {
  constructor(_sender: Sender, _clock: Clock) {}
}

// @ts-expect-error one dependency too many
@Injectable({ deps: [Sender, Clock] })
export class TooMany {
  constructor(_sender: Sender) {}
}

// @ts-expect-error an optional dependency needs a parameter that can do without
@Injectable({ deps: [optional(Sender)] })
export class Required {
  constructor(_sender: Sender) {}
}

// @ts-expect-error lazy gives a function
@Injectable({ deps: [lazy(Clock)] })
export class Eager {
  constructor(_clock: Clock) {}
}

// @ts-expect-error the class does not implement all that it provides
@Injectable({ provides: [Sender, Store] })
export class Impostor {
  send(): void {}
}

// @ts-expect-error there is no such lifestyle
@Injectable({ lifestyle: 'request' })
export class Misspelt {}

export class Fields {
  // @ts-expect-error a number does not fit a string
  @Inject(Port) host!: string;
  // @ts-expect-error all gives an array
  @Inject(all(Sender)) sender!: Sender;
  // @ts-expect-error the parameter is converted to a number
  @Inject(parameter('port', Number)) port!: string;
}

interface Repo<T> {
  find(): T;
}
const Repo = generic<<T>(entity: Class<T>) => Token<Repo<T>>>('Repo');
class SqlRepo<T> implements Repo<T> {
  constructor(
    readonly entity: Class<T>,
    readonly clock: Clock,
  ) {}
  find(): T {
    return new this.entity();
  }
}
class CachedRepo<T> implements Repo<T> {
  constructor(readonly inner: Repo<T>) {}
  find(): T {
    return this.inner.find();
  }
}

const container = new Container().register(
  Component.for(Smtp).dependsOn({ host: 'localhost' }).dependsOn(Sender, named(Sender, 'backup')),
  Component.for(Sender)
    .implementedBy(Smtp)
    .onCreate((smtp) => smtp.connect()),
  Component.for(Port).usingFactory((clock, offset) => clock.now() + offset, [Clock, value(1)]),
  Component.for(Port).usingAsyncFactory(async () => 25),
  Component.for(Store).instance({ read: () => '' }),
  Component.for(Repo).implementedBy(CachedRepo, [Repo]),
  Component.for(Repo).implementedBy(SqlRepo, [typeArgument(0), Clock]),
  [Clock],
);
export const results: [number, string, number, Sender[], Promise<Clock>, Sender | undefined] = [
  container.resolve(Repo(Clock)).find().now(),
  container.resolve(Store).read(),
  container.resolve(Guarded).id,
  container.resolveAll(Sender),
  container.resolveAsync(Clock),
  container.resolve(optional(Sender)),
];

// @ts-expect-error the class does not implement the service
Component.for(Sender).implementedBy(Clock);
// @ts-expect-error the class implements only one of the services
Component.for(Sender, Store).implementedBy(Smtp);
// @ts-expect-error the dependencies do not fit the constructor
Component.for(Swapped).implementedBy(Swapped, [Clock, Sender]);
// @ts-expect-error the instance is of another type
Component.for(Port).instance('25');
// @ts-expect-error the factory makes another type
Component.for(Port).usingFactory(() => '25');
// @ts-expect-error only an async factory may return a promise
Component.for(Port).usingFactory(async () => 25);
// @ts-expect-error the factory takes another type
Component.for(Port).usingFactory((_sender: Sender) => 25, [Clock]);
// @ts-expect-error the alias leads to another type
Component.for(Port).aliasOf(Sender);
// @ts-expect-error the override is of another type
Component.for(Smtp).dependsOn(Sender, Clock);
// @ts-expect-error a scope is given another type
container.createScope().provide(Port, '25');
// @ts-expect-error a token needs an implementation
container.register(Sender);
// @ts-expect-error a string is no key
container.resolve('Sender');
// @ts-expect-error an abstract class keeps its type
container.resolve(Store).write();
// @ts-expect-error a generic keeps its argument
container.resolve(Repo(Clock)).find().send();

Component.for(Smtp).order(1).dependsOn(parameter('port', Number), 25);
// @ts-expect-error the value is of another type than the parameter
Component.for(Smtp).dependsOn(parameter('port', Number), '25');
// @ts-expect-error a shared token keeps its type
container.resolve(token.for<number>('port')).send();
container.createScope().create(Smtp, {
  args: { host: 'localhost' },
  provide: [
    [Port, 25],
    [Clock, new Clock()],
  ],
}) satisfies Smtp;
// @ts-expect-error the provided value is of another type than its key
container.create(Smtp, { provide: [[Port, '25']] });
// @ts-expect-error a token cannot be constructed
container.create(Sender);
