import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Refusal } from '../refusal';
import { counted } from '../wording';
import type { Answer, Envelope, Report, Request } from './protocol';

const STANDARD_ERROR = 2;

/**
 * Loads the application in a process of its own. Its standard output is our standard error, which also catches loggers
 * that write straight to the file descriptor, and nothing that it leaves open or patches can affect the result.
 */
export async function inspect(request: Request, variables: NodeJS.ProcessEnv, timeout: number): Promise<Report> {
  const inspector = fork(fileURLToPath(new URL('./inspector.mjs', import.meta.url)), [JSON.stringify(request)], {
    stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR, 'ipc'],
    // As with Node's own --env-file, a variable that is set already keeps its value.
    env: { ...variables, ...process.env },
    execArgv: [...process.execArgv, '--enable-source-maps'],
  });
  let answer: Answer | undefined;
  inspector.on('message', (message: Partial<Envelope> | null) => (answer ??= message?.barbicanAnswer));

  const timer = setTimeout(() => inspector.kill('SIGKILL'), timeout * 1000);
  const [code, signal] = await once(inspector, 'close').finally(() => clearTimeout(timer));

  if (answer === undefined) {
    const what = inspector.killed
      ? `did not answer within ${counted(timeout, 'second')} (see --timeout)`
      : `ended (${signal ?? `exit code ${code}`}) before it could be inspected`;
    throw new Refusal(`${request.app} ${what}.\n  It should build the container and export it, not run or exit.`);
  }
  if ('refusal' in answer) throw new Refusal(answer.refusal);
  return answer;
}
