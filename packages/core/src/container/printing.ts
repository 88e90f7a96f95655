/**
 * Has Node, Chai and Vitest print an object as `name {}`. Chai would otherwise take any method called `inspect` for a
 * printer, and all of them would list internals that say nothing to a user.
 */
export function printAs(prototype: object, name: string): void {
  for (const printer of ['nodejs.util.inspect.custom', 'chai/inspect']) {
    Object.defineProperty(prototype, Symbol.for(printer), {
      value: () => `${name} {}`,
      configurable: true,
      writable: true,
    });
  }
}
