import 'reflect-metadata';
import * as emulation from '@barbican/compat/tsyringe';
import * as original from 'tsyringe';

export const libraries = { original, emulation };

/** What a program is given: one library, a child of its global container, and ways to record what happens. */
export class Bench {
  readonly log: unknown[] = [];
  readonly c;
  private readonly seen = new Map<unknown, number>();

  constructor(readonly t) {
    t.container.reset();
    this.c = t.container;
  }

  /**
   * Defines a class as a compiler would. A parameter is a class that is emitted as its type, a string or symbol for
   * `@inject`, or `[decorator]`.
   */
  define = (name, parameters = [], { decorator = this.t.injectable(), disposable = false, onNew = () => {} } = {}) => {
    const { log, show } = this;
    const type = {
      [name]: class {
        args;
        constructor(...args) {
          log.push(`new ${name}`);
          this.args = args;
          onNew();
        }
      },
    }[name];
    if (disposable) {
      type.prototype['dispose'] = function () {
        log.push(['dispose', show(this)]);
      };
    }
    const types = parameters.map((parameter) => (typeof parameter === 'function' ? parameter : Object));
    Reflect.defineMetadata('design:paramtypes', types, type);
    parameters.forEach((parameter, position) => {
      if (typeof parameter === 'function') return;
      (Array.isArray(parameter) ? parameter[0] : this.t.inject(parameter))(type, undefined, position);
    });
    return decorator?.(type) ?? type;
  };

  /** A value as data, in which an object that has been shown before is its number. */
  show = (value) => {
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? value.name : value;
    if (Array.isArray(value)) return value.map(this.show);
    if (this.seen.has(value)) return `#${this.seen.get(value)}`;
    const id = this.seen.set(value, this.seen.size).get(value);
    const fields = Object.entries(value).map(([name, field]) => [name, this.show(field)]);
    return { id, type: value.constructor.name, ...Object.fromEntries(fields) };
  };

  /** Records what an action returns or throws. */
  note = (action) => {
    try {
      const result = action();
      this.log.push(result?.createChildContainer ? 'a container' : this.show(result));
    } catch (error) {
      this.log.push(`${error.constructor.name}: ${error.message}`);
    }
  };
}

/** What a program records on the original and on the emulation. */
export async function logsOf(program: (bench: Bench) => unknown): Promise<[unknown[], unknown[]]> {
  const logs = [];
  for (const library of [original, emulation]) {
    const bench = new Bench(library);
    await program(bench);
    logs.push(bench.log);
  }
  return [logs[0], logs[1]];
}
