import { isKey, type ComponentInfo, type Container, type Finding } from '@barbican/core';
import type { Directory } from './directory';
import { doubtAbout } from './doubts';
import type { Entry, Reference } from './entry';
import { explain, INVALID_CONFIGURATION, quote, where, type Position } from './files/position';
import { isEmpty, type Pairs } from './files/tree';
import { NameIndex, type Matches } from './matches';
import { keysMeant, needsOf } from './needs';
import { MAX_SUGGESTIONS } from './remarks';
import { nearest, suggest } from './suggestion';
import { needsValue } from './values';

type Report = Finding & { warning?: boolean };

/** Everything in the entries that does not fit the components that the container has now. */
export function* checkEntries(
  container: Container,
  entries: readonly Entry[],
  matches: Matches,
  directory: Directory,
): Iterable<Report> {
  const components = matches.componentsIn(container);
  const index = new NameIndex(components);
  const mismatch = mismatches();
  const matched = new Map<Entry, ComponentInfo[]>(entries.map((entry) => [entry, []]));
  for (const component of components) {
    // The members of an open generic are not its rivals.
    const shared = component.closes ? matches.entriesFor(component.closes) : [];
    for (const entry of matches.entriesFor(component)) if (!shared.includes(entry)) matched.get(entry)!.push(component);
    yield* checkOverlap(component, matches.entriesFor(component));
  }

  for (const [entry, all] of matched) {
    const checkAgainst = (component: ComponentInfo): Report[] => [
      ...checkLifestyle(entry, component),
      ...checkParameters(entry, component),
      ...checkUses(entry, component, directory, mismatch),
    ];
    const found = matches.withoutReplacements(all);
    const replaced = matches.replacedIn(container, entry);
    if (found.length === 1) {
      const reports = checkAgainst(found[0]!);
      if (!replaced || checkAgainst(replaced).length > 0) yield* reports;
    } else if (replaced && found.length === 0) {
      yield* checkAgainst(replaced);
    } else if (!entry.addition) {
      yield mismatch(`the entry ${quote(entry.name)}`, entry, found, index, 'components');
    }
    for (const reference of entry.references.values()) {
      const meant = matches.withoutReplaced(index.meantBy(reference.name));
      if (meant.length !== 1) yield mismatch(quote(reference.name), reference, meant, index, 'components');
    }
  }
}

/** An environment with no section of its own is normal. One that is nearly a section's name is probably a slip. */
export function* checkEnvironment(environment: string | undefined, sections: Pairs): Iterable<Report> {
  if (!environment || sections.has(environment)) return;
  const names = [...sections.keys()];
  const meant =
    nearest(environment, names) ?? names.find((a) => a.startsWith(environment) || environment.startsWith(a));
  if (meant === undefined) return;
  const problem = `the environment is ${quote(environment)}, so the section ${quote(meant)} is not applied.`;
  yield warning(
    problem,
    sections.get(meant)!.at,
    'Spell both names the same way, or give this environment an empty section.',
    [],
  );
}

function* checkOverlap(component: ComponentInfo, entries: readonly Entry[]): Iterable<Report> {
  const seen = new Map<string, Position>();
  for (const [setting, at] of entries.flatMap((entry) => [...entry.sets])) {
    const other = seen.get(setting);
    if (other) {
      const remedy = `Use one name for it in every entry. The other entry sets it at ${where(other)}.`;
      yield error(`two entries set ${quote(setting)} of ${component.label}.`, at, remedy, [component.label]);
    }
    seen.set(setting, at);
  }
}

function* checkLifestyle({ options }: Entry, { label, source }: ComponentInfo): Iterable<Report> {
  const lifestyle = options.find(({ key }) => key === 'lifestyle');
  if (!lifestyle || source.kind === 'class' || source.kind === 'factory') return;
  const problem = `${label} cannot have another lifestyle, because the container does not build it.`;
  yield error(problem, lifestyle.at, 'Remove "lifestyle", or give the entry a "type" to build.', [label]);
}

function* checkParameters(entry: Entry, component: ComponentInfo): Iterable<Report> {
  const { label } = component;
  const { parameters } = needsOf(component);
  for (const { key, at, value } of entry.parameters.values()) {
    const types = parameters.get(key);
    const doubt = types && doubtAbout(value, types);
    if (!types) {
      const remedy = suggest(key, parameters.keys(), 'parameters that it takes');
      yield error(`${label} takes no parameter ${quote(key)}.`, at, remedy, [label]);
    } else if (isEmpty(value) && needsValue(types)) {
      const remedy = 'Give it one, or remove the line. Empty text is written "".';
      yield error(`the parameter ${quote(key)} of ${label} has no value.`, at, remedy, [label]);
    } else if (doubt) {
      const report = doubt.certain ? error : warning;
      yield report(`the parameter ${quote(key)} of ${label} ${doubt.problem}.`, doubt.at, doubt.remedy, [label]);
    }
  }
}

function* checkUses(
  entry: Entry,
  component: ComponentInfo,
  directory: Directory,
  mismatch: Mismatch,
): Iterable<Report> {
  const { label, overrides } = component;
  const needs = needsOf(component);
  for (const { key, at, target } of entry.uses) {
    const name = typeof key === 'string' ? key : key.name;
    const meant = keysMeant(key, needs);
    if (meant.length > 1) {
      const remedy = 'Write the one that you mean as ./file.js#Export';
      yield error(`${label} depends on ${meant.length} different keys called ${quote(name)}.`, at, remedy, [label]);
    } else if (!meant[0]) {
      const names = [...needs.keys].map((each) => each.name);
      const remedy = names.includes(name)
        ? 'It depends on a different key of that name: point to the module that the application imports.'
        : suggest(name, names, 'keys that "use" can override');
      yield error(`${label} does not depend on ${quote(name)}.`, at, remedy, [label]);
    } else if (!overrides.has(meant[0])) {
      const problem = `${label} gained its dependency on ${quote(name)} only after it was configured.`;
      yield error(problem, at, 'Install the configuration after whatever adds that dependency.', [label]);
    } else if (!isKey(target)) {
      const candidates = directory.of(meant[0]);
      const found = candidates.meantBy(target.name);
      if (found.length !== 1) yield mismatch(quote(target.name), target, found, candidates, `components of ${name}`);
    }
  }
}

/** Makes the error for a name that stands for no component, or for several. */
type Mismatch = (
  subject: string,
  reference: Reference,
  found: readonly ComponentInfo[],
  candidates: NameIndex,
  among: string,
) => Report;

function mismatches(): Mismatch {
  let suggestions = 0;
  return (subject, { name, at }, found, candidates, among) => {
    if (found.length === 0) {
      const remedy =
        suggestions++ < MAX_SUGGESTIONS ? suggest(name, candidates.names(), among) : `Name one of the ${among}.`;
      return error(`${subject} matches no component.`, at, remedy, [name]);
    }
    const list = found.map((each) => (each.name === undefined ? each.label : `${each.label} (${quote(each.name)})`));
    const remedy = 'Use a name, or a class name, that only one of them has. named() gives a component a name.';
    return error(`${subject} is ambiguous: it matches ${list.join(' and ')}.`, at, remedy, [name]);
  };
}

function error(problem: string, at: Position, remedy: string, path: string[], code = INVALID_CONFIGURATION): Report {
  return { code, path, message: `${code}: ${explain(problem, at, remedy)}` };
}

export function warning(problem: string, at: Position, remedy: string, path: string[]): Report {
  return { ...error(problem, at, remedy, path, 'DOUBTFUL_CONFIGURATION'), warning: true };
}
