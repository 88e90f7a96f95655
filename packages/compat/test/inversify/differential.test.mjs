/** The same programs on InversifyJS 6, 7 and 8 and on the emulation. Set FIRST_SEED and SEEDS to run other random ones. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import * as emulation from '@barbican/compat/inversify';
import { dialectOf, logOf, VERSIONS } from './differential/dialect.mjs';
import { programOf, traceOf } from './differential/random.mjs';
import { programs } from './differential/written.mjs';

function onOriginals(...args) {
  const script = fileURLToPath(new URL('differential/originals.mjs', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, ...args], { encoding: 'utf8', maxBuffer: 2 ** 29 }));
}

describe('written programs', () => {
  let expected;
  beforeAll(() => (expected = onOriginals('written')));

  describe.each(programs)('$name', ({ name, versions, run }) => {
    it.each(versions)('in version %i', async (version) => {
      expect(expected[name][version]).not.toEqual([]);
      expect(await logOf(run, dialectOf(emulation, version))).toEqual(expected[name][version]);
    });
  });
});

/** The steps up to the first on which the versions disagree with each other. */
function agreedIn([first, ...others]) {
  const split = first.findIndex((step, index) => others.some((other) => !isDeepStrictEqual(other[index], step)));
  return split < 0 ? first : first.slice(0, split);
}

/** The differences that the manual lists. All concern a call that fails on the original, and end the comparison. */
async function isListed(steps, dialect, expected, actual) {
  if (expected.threw !== true) return false;
  // A key that only children bind is missed when the call reaches it.
  if (actual.needsChild) return true;
  // A call that fails may have built less.
  if (actual.threw === true) return actual.log.every((entry) => expected.log.includes(entry));
  // A singleton that exists is given out, though it could not be built again. Without the earlier calls, none exists.
  const afresh = steps.filter((step) => step.does !== 'get' || step === steps.at(-1));
  return (await traceOf(afresh, dialect)).at(-1).threw === true;
}

it.each([
  ['', () => false],
  [', with .barbican read along the way', (seed, index) => (seed + index) % 11 === 0],
])(
  'does what all three versions do in random programs%s',
  async (_title, exposes) => {
    let built = 0;
    for (const [seed, traces] of Object.entries(
      onOriginals('random', process.env.FIRST_SEED ?? 1, process.env.SEEDS ?? 300),
    )) {
      const expected = agreedIn(Object.values(traces));
      const steps = programOf(Number(seed))
        .slice(0, expected.length)
        .map((step, index) => ({ ...step, exposes: exposes(Number(seed), index) }));
      for (const version of VERSIONS) {
        const dialect = dialectOf(emulation, version);
        const actual = await traceOf(steps, dialect);
        const at = actual.findIndex((step, index) => JSON.stringify(step) !== JSON.stringify(expected[index]));
        if (at >= 0 && !(await isListed(steps.slice(0, at + 1), dialect, expected[at], actual[at]))) {
          expect({ seed, version, at, ...actual[at] }).toEqual({ seed, version, at, ...expected[at] });
        }
        built += actual.slice(0, at < 0 ? undefined : at).filter(({ log }) => log.length > 0).length;
      }
    }
    expect(built).toBeGreaterThan(3000);
  },
  600_000,
);
