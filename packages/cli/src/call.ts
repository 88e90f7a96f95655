import { statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Request } from './inspection/protocol';
import { Refusal } from './refusal';

const DEFAULT_TIMEOUT = 120;
/** The most seconds that a timer can hold. */
const LONGEST_TIMEOUT = 2_147_483;

export const HELP = `Check, explain and draw a Barbican container.

Usage
  barbican verify <app>        Print every wiring error and warning
  barbican why <app> <name>    Show which component wins a service, who needs it, and its interceptors
  barbican graph <app>         Draw the components and their dependencies

<app> is a JavaScript or TypeScript module. Its default export is a container, or a function,
perhaps async, that returns one. No component is constructed, except by --environment.

Options
  --environment        verify: also run the @Validate methods
  --format <format>    graph: html, mermaid, dot or json (default: by the extension of --out, else html)
  --out <file>         graph: write to this file, not to standard output
  --json               Print JSON
  --tsconfig <file>    Compile with this tsconfig (default: the nearest to <app>)
  --timeout <seconds>  Give up on an application that has not answered by then (default: ${DEFAULT_TIMEOUT})
  -h, --help           Print this text
  -v, --version        Print the version

Exit code
  0 no faults    1 faults found    2 bad call, or <app> could not be loaded
`;

const OPTIONS = {
  environment: { type: 'boolean' },
  format: { type: 'string' },
  out: { type: 'string' },
  json: { type: 'boolean' },
  tsconfig: { type: 'string' },
  timeout: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const OPERANDS = { verify: ['<app>'], why: ['<app>', '<name>'], graph: ['<app>'] };
const OWNERS = { environment: 'verify', format: 'graph', out: 'graph' } as const;
const EXTENSIONS = { html: ['.html', '.htm'], mermaid: ['.mmd', '.mermaid'], dot: ['.dot', '.gv'], json: ['.json'] };

export type Format = keyof typeof EXTENSIONS;

/** A call that loads an application. */
export interface AppCall {
  readonly request: Request;
  /** In seconds. */
  readonly timeout: number;
  readonly json: boolean;
}

export interface WhyCall extends AppCall {
  readonly name: string;
}

export interface GraphCall extends AppCall {
  readonly format: Format;
  readonly out: string | undefined;
}

export type Call =
  | { readonly command: 'help' }
  | { readonly command: 'version'; readonly json: boolean }
  | ({ readonly command: 'verify' } & AppCall)
  | ({ readonly command: 'why' } & WhyCall)
  | ({ readonly command: 'graph' } & GraphCall);

/** Checks the whole command line before any of the application runs. */
export function parseCall(args: string[]): Call {
  const { values, positionals } = read(args);
  const [command, ...operands] = positionals;
  const json = values.json ?? false;
  if (values.help || command === 'help') return { command: 'help' };
  if (values.version) return { command: 'version', json };

  if (command === undefined) throw misuse('give a command: verify, why or graph.');
  if (!isKeyOf(OPERANDS, command)) throw misuse(`"${command}" is not a command. Use verify, why or graph.`);
  if (operands.length !== OPERANDS[command].length) {
    throw misuse(`the call is: barbican ${command} ${OPERANDS[command].join(' ')}`);
  }
  for (const [option, owner] of Object.entries(OWNERS)) {
    if (option in values && owner !== command) throw misuse(`--${option} belongs to ${owner}, not to ${command}.`);
  }

  const [app, name] = operands as [string, string];
  const request: Request = {
    app: existingFile(app),
    tsconfig: values.tsconfig === undefined ? undefined : existingFile(values.tsconfig),
    environment: values.environment ?? false,
  };
  const shared: AppCall = { request, timeout: seconds(values.timeout), json };
  if (command === 'verify') return { command, ...shared };
  if (command === 'why') return { command, ...shared, name };

  const { out } = values;
  if (out === '') throw misuse('--out needs the name of a file.');
  if (out !== undefined && resolve(out) === request.app) throw misuse('--out would overwrite the application.');
  return { command, ...shared, format: chooseFormat(values.format, json, out), out };
}

function read(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The first sentence names the option. The rest is advice about operands that begin with a dash.
    throw misuse(`${(error as Error).message.split(/\.\s/)[0]}.`);
  }
}

const IMAGES = ['.svg', '.png', '.jpg', '.jpeg', '.pdf'];

function chooseFormat(format: string | undefined, json: boolean, out = ''): Format {
  if (format === undefined) {
    const extension = extname(out).toLowerCase();
    if (IMAGES.includes(extension))
      throw misuse(`a graph cannot be written as ${extension}. Write a .dot file, and draw it with Graphviz.`);
    const formats = Object.keys(EXTENSIONS) as Format[];
    return json ? 'json' : (formats.find((each) => EXTENSIONS[each].includes(extension)) ?? 'html');
  }
  if (!isKeyOf(EXTENSIONS, format)) throw misuse(`"${format}" is not a format. Use html, mermaid, dot or json.`);
  if (json && format !== 'json') throw misuse(`--json contradicts --format ${format}.`);
  return format;
}

function seconds(text: string | undefined): number {
  const value = Number(text ?? DEFAULT_TIMEOUT);
  if (!(value > 0)) throw misuse('--timeout takes a number of seconds above 0.');
  return Math.min(value, LONGEST_TIMEOUT);
}

function existingFile(path: string): string {
  let isFile: boolean;
  try {
    isFile = statSync(path).isFile();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Refusal(code === 'ENOENT' ? `there is no file ${resolve(path)}.` : message);
  }
  if (!isFile) throw new Refusal(`${resolve(path)} is not a file.`);
  return resolve(path);
}

function isKeyOf<T extends object>(table: T, key: string): key is string & keyof T {
  return Object.hasOwn(table, key);
}

function misuse(problem: string): Refusal {
  return new Refusal(`${problem}\n  See barbican --help.`);
}
