import type { Context } from 'hono';
import type { RequestScope } from '../request-scope';

type ExecutionContext = Context['executionCtx'];

/**
 * Where the runtime has an execution context, as Cloudflare Workers do, it drops the work that `waitUntil` was not
 * given. So it is given the scope's disposal, and in turn the scope stays for the work that handlers give it.
 */
export function shareLifetime(context: Context, opened: RequestScope): void {
  const execution = executionContextOf(context);
  if (typeof execution?.waitUntil !== 'function') return;
  execution.waitUntil(new Promise<void>((resolve) => opened.onDisposed(resolve)));

  const waitUntil = (work: Promise<unknown>): void => {
    if (opened.ended) return execution.waitUntil(work);
    const release = (): void => opened.release();
    const subscribed = Promise.resolve(work);
    execution.waitUntil(subscribed);
    opened.hold();
    subscribed.then(release, release);
  };
  // The runtime's own object is left alone, and its native methods accept no other `this`.
  const value = new Proxy(Object.create(execution), {
    get(_, name) {
      const member: unknown = name === 'waitUntil' ? waitUntil : Reflect.get(execution, name);
      return typeof member === 'function' ? member.bind(execution) : member;
    },
  });
  Object.defineProperty(context, 'executionCtx', { value, configurable: true });
  if ('respondWith' in execution) Object.defineProperty(context, 'event', { value, configurable: true });
}

/** Hono says that there is none by throwing. Most of the cost of that is the stack trace, which nobody will read. */
function executionContextOf(context: Context): ExecutionContext | undefined {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return context.executionCtx;
  } catch {
    return undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}
