#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { type Call, parseCall } from './call';
import { diff } from './commands/diff';
import { graph } from './commands/graph';
import { json, type Outcome } from './commands/outcome';
import { unused } from './commands/unused';
import { verify } from './commands/verify';
import { why } from './commands/why';
import { HELP } from './help';
import { inspect } from './inspection/inspect';
import { Refusal } from './refusal';
import { printableLines } from './wording';

const EXIT = { sound: 0, faults: 1, badCall: 2 };

/** The command ships in two packages, at different depths, so it takes the nearest manifest that has a version. */
function version(folder = new URL('.', import.meta.url)): string {
  const manifest = new URL('package.json', folder);
  const found = existsSync(manifest) && (JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string }).version;
  const parent = new URL('..', folder);
  return found || (parent.href === folder.href ? 'unknown' : version(parent));
}

async function perform(call: Call): Promise<Outcome> {
  if (call.command === 'help') return { output: HELP, faulty: false };
  if (call.command === 'version') {
    return { output: call.json ? json({ version: version() }) : `${version()}\n`, faulty: false };
  }

  const { description, ...rest } = await inspect(call.request, call.variables, call.timeout);
  if (description === undefined) {
    // Without a container there is nothing to explain or draw, but what stopped it is a fault like any other.
    const outcome = verify({ description, ...rest }, call);
    return call.command === 'verify' || call.format === 'json'
      ? outcome
      : { output: '', remark: outcome.output, faulty: true };
  }
  const report = { description, ...rest };
  switch (call.command) {
    case 'verify':
      return verify(report, call);
    case 'why':
      return why(report, call);
    case 'graph':
      return graph(report, call);
    case 'diff':
      return diff(report, call);
    case 'unused':
      return unused(report, call);
  }
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// The application runs in another process, so this one can end by itself, once a slow pipe has taken all the output.
const args = process.argv.slice(2);
try {
  const { output, remark = '', faulty } = await perform(parseCall(args));
  process.stdout.write(output);
  process.stderr.write(remark);
  process.exitCode = faulty ? EXIT.faults : EXIT.sound;
} catch (error) {
  const message = error instanceof Refusal ? error.message : String((error as Error).stack);
  if (/(^| )(--json|--format[ =]json)( |$)/.test(args.join(' ')))
    process.stdout.write(json({ ok: false, error: message }));
  process.stderr.write(`barbican: ${printableLines(message)}\n`);
  process.exitCode = EXIT.badCall;
}
