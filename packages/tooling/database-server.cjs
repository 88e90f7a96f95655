/**
 * What the throwaway database servers share. Each is kept by a child process that stops it when its standard input
 * closes, so it cannot outlive a test run that crashes or is killed.
 */
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const net = require('node:net');

/**
 * Runs `script` as a server's keeper, which prints the connection string once the server is ready.
 * @returns {Promise<{ url: string, stop(): Promise<void> }>} that string, and how to stop and delete the server
 */
async function startKeeper(name, script) {
  const keeper = spawn(process.execPath, [script]);
  const closed = once(keeper, 'close');
  let complaints = '';
  keeper.stderr.on('data', (text) => (complaints += text));
  const url = await Promise.race([once(keeper.stdout, 'data').then(String), closed.then(() => undefined)]);
  if (url === undefined) throw new Error(`${name} did not start.\n${complaints}`);
  return {
    url,
    async stop() {
      keeper.stdin.end();
      await closed;
    },
  };
}

/** In a keeper: settles when the server is no longer wanted. */
function dismissal() {
  return new Promise((resolve) => {
    process.stdin.on('close', resolve).resume();
    process.on('SIGINT', resolve).on('SIGTERM', resolve).stdout.on('error', resolve);
  });
}

/** In a keeper: prints `url` once the server has logged `readyText`, and settles when the server has stopped. */
async function announce(server, readyText, url) {
  let log = '';
  let ready = false;
  server.stderr.on('data', (text) => {
    if (ready) return;
    log += text;
    ready = log.includes(readyText);
    if (ready) process.stdout.write(url);
  });
  await once(server, 'close');
  if (!ready) throw new Error(log);
}

async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

module.exports = { announce, dismissal, freePort, startKeeper };
