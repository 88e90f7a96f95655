import { BarbicanError } from '@barbican/core';
import { trace, type Tracer, type TracerProvider } from '@opentelemetry/api';

const LIBRARY = '@barbican/interceptors';

/** Where every 1.x copy of the API keeps what an SDK has registered. */
const GLOBALS = /* @__PURE__ */ Symbol.for('opentelemetry.js.api.1');

/**
 * A tracer from the global provider, which may be set or swapped at any time.
 *
 * A copy of the API ignores a provider that was registered through an older copy, and records nothing. This code
 * needs no more than version 1.0 has, so it takes that provider all the same.
 */
export function globalTracer(): Tracer {
  const registered = (globalThis as { [GLOBALS]?: { trace?: TracerProvider } })[GLOBALS]?.trace;
  return (registered ?? trace).getTracer(LIBRARY);
}

export function checkApiVersion(): void {
  const tracer: Partial<Tracer> | undefined = (trace as typeof trace | undefined)?.getTracer(LIBRARY);
  if (typeof tracer?.startActiveSpan === 'function') return;
  throw new BarbicanError(
    'UNSUPPORTED_OPERATION',
    'Traced needs @opentelemetry/api 1.0 or later, and the version that is installed is older.\n' +
      '  Run `npm install @opentelemetry/api@1`.',
  );
}
