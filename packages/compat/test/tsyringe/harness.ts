import 'reflect-metadata';
import * as core from '@barbican/core';
import * as original from 'tsyringe';

export { original };

jest.doMock('@barbican/core', () => core);

/** The emulation as a new process has it, since a global container that has begun to plan never stops. */
export function freshEmulation(): typeof import('@barbican/compat/tsyringe') {
  let emulation;
  jest.isolateModules(() => void (emulation = jest.requireActual('@barbican/compat/tsyringe')));
  return emulation;
}

export const isPlanned = ({ container }): boolean => container.bindings.host !== undefined;

const Native = core.token('Native', { fallback: () => 'only Barbican knows this' });

/** The two ways in which Barbican gets a container's registrations. Neither may change what a program does. */
export const handOvers = {
  planned: (container) => container.resolve(Native),
  exposed: (container) => container.barbican,
};

export type HandOver = (typeof handOvers)[keyof typeof handOvers];

/** What a program is given: one library, a child of its global container, and ways to record what happens. */
export class Bench {
  readonly log: unknown[] = [];
  readonly c;
  private readonly seen = new Map<unknown, number>();

  /** @param afterEvents - how many constructors and notes come before `handOver`. */
  constructor(
    readonly t,
    private readonly handOver?: HandOver,
    private afterEvents = 0,
  ) {
    t.container.reset();
    this.c = t.container;
    this.onEvent();
  }

  private readonly onEvent = () => {
    if (this.afterEvents-- === 0) this.handOver?.(this.c);
  };

  /**
   * Defines a class as a compiler would. A parameter is a class that is emitted as its type, a string or symbol for
   * `@inject`, or `[decorator]`.
   */
  define = (name, parameters = [], { decorator = this.t.injectable(), disposable = false, onNew = () => {} } = {}) => {
    const { log, onEvent, record } = this;
    const type = {
      [name]: class {
        args;
        constructor(...args) {
          log.push(`new ${name}`);
          this.args = args;
          onEvent();
          onNew();
        }
      },
    }[name];
    if (disposable) {
      type.prototype['dispose'] = function () {
        log.push('dispose');
        record(() => this);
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
    this.onEvent();
    this.record(action);
  };

  private readonly record = (action) => {
    try {
      const result = action();
      this.log.push(result?.createChildContainer ? 'a container' : this.show(result));
    } catch (error) {
      this.log.push(`${error.constructor.name}: ${error.message}`);
    }
  };
}

/** What a program records on the original and on the emulation, and whether the emulation came to plan its calls. */
export async function logsOf(
  program: (bench: Bench) => unknown,
  handOver?: HandOver,
  afterEvents = 0,
  emulation = freshEmulation(),
) {
  const benches = [new Bench(original), new Bench(emulation, handOver, afterEvents)];
  for (const bench of benches) await program(bench);
  return { expected: benches[0].log, actual: benches[1].log, wasPlanned: isPlanned(benches[1].t) };
}
