import { once } from 'node:events';
import net from 'node:net';

/** A loopback relay in front of the test's own server, which fails the way a network does. */
export async function startRelay(serverUrl) {
  const url = new URL(serverUrl);
  const serverPort = Number(url.port);
  const sockets = new Set();
  const faults = new Map();

  const listener = net.createServer((client) => {
    const server = net.connect(serverPort, '127.0.0.1');
    let fault;
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => other.destroy());
    }
    client.on('data', (data) => {
      for (const [text, { kind, met }] of faults) {
        if (!data.includes(text)) continue;
        faults.delete(text);
        fault = kind;
        met();
      }
      if (fault === 'cut') client.destroy();
      else if (fault !== 'silence') server.write(data);
    });
    server.on('data', (data) => (fault === 'lose the answer' ? client.destroy() : client.write(data)));
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  url.port = String(listener.address().port);

  return {
    url: url.href,
    /** Settles when the next statement that holds `text` has met a fault: `'cut'`, `'silence'` or `'lose the answer'`. */
    on: (text, kind) => new Promise((met) => faults.set(text, { kind, met })),
    refuseNewConnections: () => void listener.close(),
    stop() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
