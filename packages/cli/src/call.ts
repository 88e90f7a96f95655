import { extname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Description } from '@barbican/core';
import { DEFAULT_TIMEOUT } from './help';
import { existingFile, readDescription, readVariables } from './inputs';
import type { Request } from './inspection/protocol';
import { didYouMean } from './names';
import { Refusal } from './refusal';
import { listed } from './wording';

/** The most seconds that a timer can hold. */
const LONGEST_TIMEOUT = 2_147_483;

const OPTIONS = {
  environment: { type: 'boolean' },
  strict: { type: 'boolean' },
  format: { type: 'string' },
  out: { type: 'string' },
  focus: { type: 'string', multiple: true },
  depth: { type: 'string' },
  exclude: { type: 'string', multiple: true },
  root: { type: 'string', multiple: true },
  json: { type: 'boolean' },
  // Node looks for `--env-file` even among a script's arguments, and exits if the file is missing. It leaves `-e` alone.
  'env-file': { type: 'string', short: 'e', multiple: true },
  tsconfig: { type: 'string' },
  timeout: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** What each command takes, besides the options that all of them take. Its first format is the default. */
const COMMANDS = {
  verify: { operands: ['<app>'], options: ['environment', 'strict'], formats: ['text', 'github', 'json'] },
  why: { operands: ['<app>', '<name>'], options: [], formats: ['text', 'json'] },
  graph: {
    operands: ['<app>'],
    options: ['out', 'focus', 'depth', 'exclude'],
    formats: ['html', 'mermaid', 'dot', 'json'],
  },
  diff: { operands: ['<before.json>', '<app>'], options: ['strict'], formats: ['text', 'markdown', 'json'] },
  unused: { operands: ['<app>'], options: ['root', 'strict'], formats: ['text', 'json'] },
} as const;

const EXTENSIONS = { html: ['.html', '.htm'], mermaid: ['.mmd', '.mermaid'], dot: ['.dot', '.gv'], json: ['.json'] };
const IMAGES = ['.svg', '.png', '.jpg', '.jpeg', '.pdf'];

type Command = keyof typeof COMMANDS;

/** A call that loads an application. */
export interface AppCall<C extends Command = Command> {
  readonly command: C;
  readonly request: Request;
  /** Those of `--env-file`. */
  readonly variables: NodeJS.ProcessEnv;
  /** In seconds. */
  readonly timeout: number;
  readonly format: (typeof COMMANDS)[C]['formats'][number];
  readonly strict: boolean;
}

export interface WhyCall extends AppCall<'why'> {
  readonly name: string;
}

export interface GraphCall extends AppCall<'graph'> {
  readonly out: string | undefined;
  readonly focus: readonly string[];
  readonly depth: number;
  readonly exclude: readonly string[];
}

export interface DiffCall extends AppCall<'diff'> {
  readonly before: Description;
}

export interface UnusedCall extends AppCall<'unused'> {
  readonly roots: readonly string[];
}

export type Call =
  | { readonly command: 'help' }
  | { readonly command: 'version'; readonly json: boolean }
  | AppCall<'verify'>
  | WhyCall
  | GraphCall
  | DiffCall
  | UnusedCall;

type Values = ReturnType<typeof read>['values'];

/** Checks the whole command line before any of the application runs. */
export function parseCall(args: string[]): Call {
  const { values, positionals } = read(args);
  const [typed, ...operands] = positionals;
  if (values.help || typed === 'help') return { command: 'help' };
  if (values.version) return { command: 'version', json: values.json ?? false };

  const [first, second] = operands as [string, string];
  switch (commandOf(typed, operands, values)) {
    case 'verify':
      return appCall('verify', first, values);
    case 'why':
      return { ...appCall('why', first, values), name: second };
    case 'graph':
      return graphCall(first, values);
    case 'diff':
      return { before: readDescription(first), ...appCall('diff', second, values) };
    case 'unused':
      return { ...appCall('unused', first, values), roots: values.root ?? [] };
  }
}

function read(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The first sentence names the option. The rest is advice about operands that begin with a dash.
    const problem = `${(error as Error).message.split(/\.\s/)[0]}.`;
    const unknown = /^Unknown option '(.*)'/.exec(problem)?.[1];
    const known = Object.keys(OPTIONS).map((name) => `--${name}`);
    throw misuse(problem, unknown && didYouMean(unknown, known));
  }
}

function commandOf(typed: string | undefined, operands: string[], values: Values): Command {
  const commands = Object.keys(COMMANDS) as Command[];
  if (typed === undefined) throw misuse(`give a command: ${listed(commands, 'or')}.`);
  const command = commands.find((each) => each === typed);
  if (!command)
    throw misuse(`"${typed}" is not a command. Use ${listed(commands, 'or')}.`, didYouMean(typed, commands));
  if (operands.length !== COMMANDS[command].operands.length) {
    throw misuse(`the call is: barbican ${command} ${COMMANDS[command].operands.join(' ')}`);
  }
  for (const option of Object.keys(values)) {
    const owners = commands.filter((each) => COMMANDS[each].options.some((name) => name === option));
    if (owners.length > 0 && !owners.includes(command)) {
      throw misuse(`--${option} belongs to ${listed(owners, 'and')}, not to ${command}.`);
    }
  }
  return command;
}

function appCall<C extends Command>(command: C, app: string, values: Values, usual?: string): AppCall<C> {
  const formats: readonly string[] = COMMANDS[command].formats;
  const { json, format = json ? 'json' : (usual ?? formats[0]!) } = values;
  if (!formats.includes(format)) {
    throw misuse(`"${format}" is not a format. Use ${listed(formats, 'or')}.`, didYouMean(format, formats));
  }
  if (json && format !== 'json') throw misuse(`--json contradicts --format ${format}.`);

  const request: Request = {
    app: existingFile(app),
    tsconfig: values.tsconfig === undefined ? undefined : existingFile(values.tsconfig),
    environment: values.environment ?? false,
    locateAll: command !== 'verify' && !(command === 'graph' && format === 'json'),
    findControllers: command === 'unused',
  };
  return {
    command,
    request,
    variables: readVariables(values['env-file'] ?? []),
    timeout: seconds(values.timeout),
    format: format as AppCall<C>['format'],
    strict: values.strict ?? false,
  };
}

function graphCall(app: string, values: Values): GraphCall {
  const { out, focus = [], depth = '1', exclude = [] } = values;
  const extension = extname(out ?? '').toLowerCase();
  const implied = Object.entries(EXTENSIONS).find(([, extensions]) => extensions.includes(extension))?.[0];
  const call = appCall('graph', app, values, implied);
  if (out === '') throw misuse('--out needs the name of a file.');
  if (out !== undefined && resolve(out) === call.request.app) throw misuse('--out would overwrite the application.');
  if (values.format === undefined && IMAGES.includes(extension)) {
    throw misuse(`a graph cannot be written as ${extension}. Write a .dot file, and draw it with Graphviz.`);
  }
  if (values.depth !== undefined && focus.length === 0) throw misuse('--depth counts steps from --focus <name>.');
  if (!/^\d+$/.test(depth)) throw misuse('--depth takes a whole number, 0 or more.');
  return { ...call, out, focus, depth: Number(depth), exclude };
}

function seconds(text: string | undefined): number {
  const value = Number(text ?? DEFAULT_TIMEOUT);
  if (!(value > 0)) throw misuse('--timeout takes a number of seconds above 0.');
  return Math.min(value, LONGEST_TIMEOUT);
}

function misuse(problem: string, advice = 'See barbican --help.'): Refusal {
  return new Refusal(`${problem}\n  ${advice}`);
}
