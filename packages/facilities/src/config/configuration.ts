import { BarbicanError, type Container, type Installer } from '@barbican/core';
import { checkOptions, invalidRegistration, kindOf } from '../bad-input';
import { pathOf } from '../node/paths';
import { checkEntries, checkEnvironment, warning } from './checks';
import { Directory } from './directory';
import { EntryLoader, inTurn, type OptionFactory } from './entry-loader';
import { ExpansionBudget } from './files/limits';
import { FileReader } from './files/reader';
import { ENTRY_KEYS, mergeLayers } from './layers';
import { Matches } from './matches';
import { Remarks } from './remarks';
import { rewire } from './rewire';
import { Substitution, type Variables } from './substitution';

/** Settings for {@link configuration}. */
export interface ConfigurationOptions {
  /** The section of `environments` to apply. Default: none. */
  readonly environment?: string;
  /** The variables that `${env.NAME}` reads. Default: `process.env`. */
  readonly env?: Variables;
  /**
   * Functions that make component options. Each becomes a key that entries may use: with `{ transactional }`, the line
   * `transactional: [send]` applies `transactional(['send'])`.
   */
  readonly options?: Readonly<Record<string, OptionFactory>>;
}

/**
 * Reads a YAML or JSON file, and returns an installer that applies it to the container's components, whether they are
 * registered before or after it. The promise rejects if the file is invalid. `verify()` reports entries that do not
 * match the components.
 *
 * @example
 * ```ts
 * container.install(await configuration('barbican.yaml', { environment: 'production' }));
 * ```
 */
export async function configuration(file: string | URL, settings: ConfigurationOptions = {}): Promise<Installer> {
  const path = pathOf(file, 'the file for configuration()');
  checkSettings(settings);
  const { environment, env = process.env, options = {} } = settings;
  const factories = new Map(Object.entries(options));
  const budget = new ExpansionBudget();
  const remarks = new Remarks();

  const merged = await mergeLayers(path, {
    reader: new FileReader(budget),
    variables: new Substitution(env, budget, remarks),
    remarks,
    environment,
    optionNames: [...factories.keys()],
  });
  const substitution = new Substitution(env, budget, remarks, merged.properties);
  const filled = [...merged.entries.values()].map((entry) => ({
    ...entry,
    parameters: substitution.pairs(entry.parameters, true),
    use: substitution.pairs(entry.use, false),
    rest: substitution.pairs(entry.rest, false),
  }));
  remarks.refuseMissing();
  const entries = await inTurn(filled, (entry) => new EntryLoader(entry, factories, remarks).load());
  const referenced = new Set(entries.flatMap(({ references }) => [...references.values()].map(({ name }) => name)));

  return (container: Container) => {
    const matches = new Matches(entries);
    const directory = new Directory(container, referenced);
    rewire(container, entries, matches, directory);
    container.addCheck(() => [
      ...checkEntries(container, entries, matches, directory),
      ...checkEnvironment(environment, merged.environments),
      ...remarks.warnings.map(({ problem, at, remedy }) => warning(problem, at, remedy, [])),
    ]);
  };
}

function checkSettings(settings: ConfigurationOptions): void {
  checkOptions(settings, ['environment', 'env', 'options'], 'configuration', invalidRegistration);
  const { environment = '', env = {}, options = {} } = settings;
  if (typeof environment !== 'string') throw badCall('takes a name for "environment".');
  if (kindOf(env) !== 'an object') throw badCall('takes an object of variables for "env".');
  if (kindOf(options) !== 'an object') throw badCall('takes an object for "options", such as { transactional }.');
  for (const [key, factory] of Object.entries(options)) {
    if (ENTRY_KEYS.includes(key))
      throw badCall(`cannot take an option called "${key}": entries have that key already.`);
    if (typeof factory !== 'function') throw badCall(`takes a function for the option "${key}".`);
  }
}

function badCall(problem: string): BarbicanError {
  return new BarbicanError('INVALID_REGISTRATION', `configuration() ${problem}`);
}
