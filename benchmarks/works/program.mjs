/** How many of its latest results a loop keeps alive. A power of two, and a multiple of any rotation's length. */
export const KEPT = 32;

/** The name prefix of the classes that are measured. Warm-up scenes have other prefixes. */
export const MEASURED = 'M';

/** The prefixes of `count` warm-up scenes and then of the measured one. */
export const prefixes = (count) => [...Array.from({ length: count }, (_, index) => `W${index}`), MEASURED];

const asyncIfAwaiting = (statements) => (/\bawait\b/.test(statements) ? 'async ' : '');

/**
 * A module whose default export lists scenes, the measured one last. A scene runs in three steps that can be timed
 * apart: `scene()` defines the classes, `scene()()` fills a container, and what that returns is the operation.
 * The parentheses make V8 compile each step while the module loads, not while the step is being timed.
 */
export function program(imports, scenes) {
  const write = ({ define, register = '', operation }) =>
    `(function () {\n${define}\nreturn (${asyncIfAwaiting(register)}function () {\n${register}\nreturn (${operation});\n});\n})`;
  return `${imports}\nexport default [\n${scenes.map(write).join(',\n')}\n];\n`;
}

/** An operation that repeats `statements`, which declare `result`. Each scene has its own copy of the loop. */
export function loop(statements) {
  return `${asyncIfAwaiting(statements)}function (count, kept) {
    for (let i = 0; i < count; i++) {
      ${statements}
      kept[i & ${KEPT - 1}] = result;
    }
  }`;
}
