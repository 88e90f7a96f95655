import type { Interceptor } from '@barbican/interceptors';

/** A list of calls, and a maker of interceptors that add `label:method` to it. */
export function recording() {
  const calls: string[] = [];
  const record = (label: string): Interceptor => ({
    intercept(invocation) {
      calls.push(`${label}:${String(invocation.method)}`);
      return invocation.proceed();
    },
  });
  return { calls, record };
}

/** What `action` throws, or what caused it if the container wrapped it. */
export function failureOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error.code === 'ACTIVATION_FAILED' ? error.cause : error;
  }
  throw new Error('Nothing was thrown.');
}

export const refusal = (text: string | RegExp) => ({
  code: 'INVALID_REGISTRATION',
  message: typeof text === 'string' ? expect.stringContaining(text) : expect.stringMatching(text),
});
