// Sends requests over keep-alive connections, one at a time on each. It uses bare sockets because it has to be faster
// than the server: one that waits for its client spends CPU time on going to sleep and waking up.

import { connect } from 'node:net';

const CONNECTIONS = 32;
const [port, path] = process.argv.slice(2);

let batch;

/** Opens a connection, and returns the function that sends the batch's next request on it. */
function open() {
  const socket = connect({ host: '127.0.0.1', port: Number(port), noDelay: true }).setEncoding('latin1');
  let index;
  let received = '';

  function sendNext() {
    if (batch.sent === batch.count) return;
    index = batch.sent++;
    socket.write(`GET ${path}${index} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  }

  socket.on('data', (chunk) => {
    received += chunk;
    const start = received.indexOf('\r\n\r\n') + 4;
    if (start < 4 || received.length < start + Number(/content-length: (\d+)/i.exec(received)[1])) return;
    if (!received.startsWith('HTTP/1.1 200')) throw new Error(`Request ${index} failed:\n${received}`);
    if (index < batch.keep) batch.bodies[index] = received.slice(start);
    received = '';
    if (++batch.answered === batch.count) process.send(batch.bodies);
    else sendNext();
  });
  return sendNext;
}

const senders = Array.from({ length: CONNECTIONS }, open);

process.on('message', ({ count, keep }) => {
  batch = { count, keep, sent: 0, answered: 0, bodies: [] };
  for (const sendNext of senders) sendNext();
});
process.on('disconnect', () => process.exit());
