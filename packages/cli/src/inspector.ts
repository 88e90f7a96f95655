// The entry of the process that loads the application. See inspection/inspect.ts.
import { examine } from './inspection/examine';
import type { Answer, Envelope, Request } from './inspection/protocol';
import { openApp } from './loading/app';
import { Refusal } from './refusal';

// Taken out of argv, which the application may read as its own.
const request = JSON.parse(process.argv.pop()!) as Request;
const exit = process.exit.bind(process);
const send = process.send!.bind(process);

function reply(answer: Answer): void {
  send({ barbicanAnswer: answer } satisfies Envelope, () => {
    // What the application printed may still be queued for a pipe.
    process.stdout.write('', () => process.stderr.write('', () => exit()));
  });
}

/** An error's stack, without the frames of Node's loader and of this command. */
function trace(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const ours = new URL('.', import.meta.url).href;
  const isNoise = (line: string) => /^\s+at /.test(line) && (line.includes('node:') || line.includes(ours));
  const lines = (error.stack ?? error.message).split('\n').filter((line) => !isNoise(line));
  return lines.join('\n') + (error.cause instanceof Error ? `\nCaused by ${error.cause.message}` : '');
}

function refuse(error: unknown): void {
  reply({ refusal: error instanceof Refusal ? error.message : `${request.app} could not be loaded.\n${trace(error)}` });
}

// End with the command, but do not let the channel hide an application that waits for nothing.
process.once('disconnect', () => exit());
process.channel!.unref();
process.once('beforeExit', () => refuse(new Refusal(`${request.app} awaits a promise that will never settle.`)));

Promise.resolve()
  .then(() => examine(openApp(request.app, request.tsconfig), request))
  .then(reply, refuse);
