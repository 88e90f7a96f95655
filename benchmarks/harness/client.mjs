import { fork } from 'node:child_process';
import { once } from 'node:events';

/**
 * Starts a process that sends requests to a port on loopback, and that ends with this one. Returns
 * `send(count, keep)`, which gets `path` + 0, 1, 2 and so on, and gives the bodies of the first `keep` responses.
 */
export function startClient(port, path) {
  // Without this process's flags, so that `--cpu-prof` profiles the server alone.
  const client = fork(new URL('client-process.mjs', import.meta.url), [String(port), path], { execArgv: [] });
  client.on('exit', (code) => {
    throw new Error(`The client stopped with code ${code}.`);
  });
  return async (count, keep) => {
    client.send({ count, keep });
    const [bodies] = await once(client, 'message');
    return bodies;
  };
}
