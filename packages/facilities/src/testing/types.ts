// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `Parameters` and `ReturnType` ask for it.
export type AnyFunction = (...args: any[]) => any;

/**
 * The common methods of the mock functions of Jest, Vitest and node:test. At run time a mock has only those of your test
 * runner: the `mockXxx` methods in Jest and Vitest, and the methods of `mock` in node:test.
 */
export interface MockFunction<F extends AnyFunction> {
  readonly mock: {
    readonly calls: readonly (Parameters<F> & { readonly arguments: Parameters<F> })[];
    callCount(): number;
    mockImplementation(implementation: F): void;
    mockImplementationOnce(implementation: F, onCall?: number): void;
    resetCalls(): void;
  };
  mockImplementation(implementation: F): this;
  mockImplementationOnce(implementation: F): this;
  mockReturnValue(value: ReturnType<F>): this;
  mockReturnValueOnce(value: ReturnType<F>): this;
  mockResolvedValue(value: Awaited<ReturnType<F>>): this;
  mockResolvedValueOnce(value: Awaited<ReturnType<F>>): this;
  mockRejectedValue(error: unknown): this;
  mockRejectedValueOnce(error: unknown): this;
  mockClear(): this;
  mockReset(): this;
}

type Members<T> = { -readonly [K in keyof T]: T[K] extends AnyFunction ? T[K] & MockFunction<T[K]> : T[K] };

/** A `T` whose methods are mock functions, and whose other members can be assigned. */
export type Mocked<T> = T extends AnyFunction
  ? T & MockFunction<T>
  : // Only the intersection keeps a class's private members, but it brings `readonly` back too.
    Members<T> & (Members<T> extends T ? unknown : T);
