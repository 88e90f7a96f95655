import type { BarbicanError, Container, Description } from '@barbican/core';
import type { App } from '../loading/app';
import { Tracker } from '../locations/tracker';
import { Refusal } from '../refusal';
import type { Report, Request } from './protocol';
import { reportOn } from './report';

/** The two ways to install Barbican. The command imports neither: it must share the application's own copy. */
const DISTRIBUTIONS = [
  { core: '@barbican/core', facilities: '@barbican/facilities' },
  { core: 'barbican', facilities: 'barbican/facilities' },
];

/** How long components that were built for validation get to close. */
const DISPOSAL_GRACE_MS = 5000;

const NOTHING: Description = { version: 1, components: [], services: [], errors: [], warnings: [] };

type Validate = (container: Container) => Promise<unknown>;

/** Gets the application's container and describes it. Only `request.environment` constructs anything. */
export async function examine(app: App, request: Request): Promise<Report> {
  const tracker = new Tracker();
  tracker.start();
  let container: Container;
  try {
    container = await containerOf(app);
  } catch (error) {
    if (!isBarbicanError(error)) throw error;
    // The container that the application verified itself still tells where its faults are.
    const verified = error.code === 'VERIFICATION_FAILED' && tracker.lastVerified;
    const survey = verified && tracker.describe(verified);
    const report =
      survey && survey.description.errors.length > 0
        ? reportOn(survey, [], request)
        : reportOn({ description: NOTHING, tracked: [] }, faultsIn(error), request);
    return { ...report, description: undefined, warnings: [] };
  }

  const survey = tracker.describe(container);
  if (survey.description.version !== 1) {
    throw new Refusal('the application uses a newer Barbican than this command knows. Update the command.');
  }
  const validates = request.environment && survey.description.errors.length === 0;
  return reportOn(survey, validates ? await validateEnvironment(app, container) : [], request);
}

async function containerOf(app: App): Promise<Container> {
  const exported = defaultExport(await app.load());
  const value: unknown = await (typeof exported === 'function' ? exported() : exported);
  if (isContainer(value)) return value;
  // A container of @barbican/compat.
  const emulated = (value as { barbican?: unknown } | null | undefined)?.barbican;
  if (isContainer(emulated)) return emulated;

  let problem = `exports ${kindOf(value)}, not a container`;
  if (exported === undefined) problem = 'has no default export';
  if (typeof exported === 'function') problem = `exports a function that returned ${kindOf(value)}, not a container`;
  const isForeign = typeof value === 'object' && value !== null && ('isBound' in value || 'isRegistered' in value);
  const remedy = isForeign
    ? 'To examine a container of InversifyJS or tsyringe, alias that library to @barbican/compat first.'
    : 'Its default export must be a container, or a function that returns one.';
  throw new Refusal(`${app.file} ${problem}.\n  ${remedy}`);
}

/** An ES module that was compiled to CommonJS has its default export one level further down. */
function defaultExport({ default: exported }: Record<string, unknown>): unknown {
  const compiled = exported as { __esModule?: boolean; default?: unknown } | null | undefined;
  return compiled?.__esModule ? compiled.default : exported;
}

async function validateEnvironment(app: App, container: Container): Promise<BarbicanError[]> {
  const validate = await validatorFor(app, container);
  try {
    await validate(container);
    return [];
  } catch (error) {
    if (isBarbicanError(error)) return faultsIn(error);
    throw error;
  } finally {
    await dispose(container);
  }
}

async function validatorFor(app: App, container: Container): Promise<Validate> {
  for (const { core, facilities } of DISTRIBUTIONS) {
    const theirs = (await app.importIfPresent(core))?.Container as typeof Container | undefined;
    if (theirs === undefined || !(container instanceof theirs)) continue;
    const validate = (await app.importIfPresent(facilities))?.validateEnvironment;
    if (validate !== undefined) return validate as Validate;
  }
  throw new Refusal(
    `--environment needs Barbican's facilities, and ${app.file} cannot import the ones that match its container.\n` +
      '  Install @barbican/facilities beside @barbican/core.',
  );
}

/** The verdict is already in, so a disposer that fails or hangs is only worth a remark. */
async function dispose(container: Container): Promise<void> {
  const late = new Promise((_, reject) => setTimeout(reject, DISPOSAL_GRACE_MS, new Error('it took too long.')));
  await Promise.race([container.dispose(), late]).catch((error: Error) => {
    process.stderr.write(`barbican: the container was not fully disposed: ${error.message}\n`);
  });
}

/** An application that calls `verify()` itself throws all its faults as one. */
function faultsIn(error: BarbicanError): BarbicanError[] {
  const gathered = error.code === 'VERIFICATION_FAILED' ? error.errors.filter(isBarbicanError) : [];
  return gathered.length > 0 ? gathered.flatMap(faultsIn) : [error];
}

function isBarbicanError(value: unknown): value is BarbicanError {
  return value instanceof Error && value.name === 'BarbicanError';
}

function isContainer(value: unknown): value is Container {
  const candidate = value as Partial<Container> | null | undefined;
  return typeof candidate?.describe === 'function' && typeof candidate.diagnose === 'function';
}

/** Never the value itself: it could be a secret. */
function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
