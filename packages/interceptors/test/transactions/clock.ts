import { setImmediate } from 'node:timers/promises';

/** Stops `setTimeout` until the test ends, so that a time limit runs out exactly when the test says. I/O goes on. */
export function stopClock() {
  jest.useFakeTimers({
    doNotFake: ['Date', 'hrtime', 'performance', 'nextTick', 'queueMicrotask', 'setImmediate', 'clearImmediate'],
  });
  return async function elapse(ms) {
    await setImmediate();
    jest.advanceTimersByTime(ms);
  };
}

afterEach(() => jest.useRealTimers());
