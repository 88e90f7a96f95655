let forbidden = false;
let serial = 0;

/** The source of a generated function. It is made of fixed text and numbers: classes, values and names go in as arguments. */
export class Source {
  protected readonly variables: string[] = [];
  private readonly names = new Map<unknown, string>();
  private readonly constants: unknown[] = [];
  private readonly helpers: string[] = [];

  /** The name of a constant. Only objects are shared, since a map takes 0 and -0 for the same. */
  protected ref(value: unknown): string {
    const name = (Object(value) === value && this.names.get(value)) || `k${this.constants.push(value) - 1}`;
    this.names.set(value, name);
    return name;
  }

  protected call(callee: unknown, ...args: (string | number)[]): string {
    return `${this.ref(callee)}(${args})`;
  }

  protected variable(): string {
    return `v${this.variables.push(`v${this.variables.length}`) - 1}`;
  }

  /** The name of an expression that is evaluated once, outside the function. */
  protected helper(expression: string): string {
    return `h${this.helpers.push(`const h${this.helpers.length} = ${expression};`) - 1}`;
  }

  /** Returns nothing where the runtime forbids generating code. */
  protected evaluate<T>(expression: string): T | undefined {
    if (forbidden) return undefined;
    // V8 shares type feedback between functions of the same text, and the serial number keeps this one's to itself.
    const text = `'use strict'; // ${serial++}
      const [${this.constants.map((_, index) => `k${index}`)}] = constants;
      ${this.helpers.join('\n')}
      return ${expression};`;
    try {
      return new Function('constants', text)(this.constants) as T;
    } catch (error) {
      // Anything else would be a mistake in the text.
      if ((error as Error).name === 'SyntaxError') throw error;
      forbidden = (error as Error).name !== 'RangeError';
      return undefined;
    }
  }
}
