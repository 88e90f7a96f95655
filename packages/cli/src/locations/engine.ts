import type { Debugger, Runtime, Session } from 'node:inspector';
import { createRequire } from 'node:module';
import { ownPath, type Point } from './sources';

/** Enough to get from the container, through installers and facilities, to the application. */
const STACK_DEPTH = 24;

/** The calls that led to `callee`, innermost first. Nothing is formatted, so this is cheap enough for every component. */
export function callersOf(callee: (...args: never[]) => unknown): readonly NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { stackTraceLimit: STACK_DEPTH, prepareStackTrace: (_: Error, calls: unknown) => calls });
  try {
    Error.captureStackTrace(holder, callee);
    return holder.stack!;
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}

export function pointOf(call: NodeJS.CallSite): Point {
  return { script: call.getFileName() ?? '', line: call.getLineNumber()! - 1, column: call.getColumnNumber()! - 1 };
}

/** Asks the engine's debugger, within this process, what no other interface tells. It opens no port. */
export class Engine {
  /** The URL of each script that has been loaded, by its id. */
  readonly scripts = new Map<string, string>();
  readonly #session: Session | undefined;

  constructor() {
    if (!process.features.inspector) return;
    const inspector = createRequire(import.meta.url)('node:inspector') as typeof import('node:inspector');
    this.#session = new inspector.Session();
    this.#session.connect();
    this.#session.on('Debugger.scriptParsed', ({ params }) => this.scripts.set(params.scriptId, params.url));
    this.#ask('Debugger.enable', {});
  }

  /** The text of the application's own scripts, as it ran. */
  ownSources(): Map<string, string> {
    const own = [...this.scripts].filter(([, script]) => ownPath(script) !== undefined);
    const textOf = (scriptId: string) =>
      this.#ask<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId });
    return new Map(own.map(([id, script]) => [script, textOf(id)?.scriptSource ?? '']));
  }

  /** Where a function is defined. */
  definitionOf(fn: object): Point | undefined {
    const shelf = Symbol.for('barbican.function');
    const objectGroup = 'barbican';
    Object.assign(globalThis, { [shelf]: fn });
    const expression = `globalThis[Symbol.for(${JSON.stringify(shelf.description)})]`;
    const objectId = this.#ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression, objectGroup })?.result
      .objectId;
    Reflect.deleteProperty(globalThis, shelf);

    const properties = this.#ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    });
    this.#ask('Runtime.releaseObjectGroup', { objectGroup });
    const place = properties?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]');
    const found = place?.value?.value as Debugger.Location | undefined;
    return (
      found && {
        script: this.scripts.get(found.scriptId) ?? '',
        line: found.lineNumber,
        column: found.columnNumber ?? 0,
      }
    );
  }

  close(): void {
    this.#session?.disconnect();
  }

  /** A session on the same thread answers before `post` returns. */
  #ask<T>(method: string, parameters: object): T | undefined {
    let answer: T | undefined;
    this.#session?.post(method, parameters, (_error, result) => (answer = result as T));
    return answer;
  }
}
