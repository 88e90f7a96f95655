/**
 * Preloaded into the tools that the guides run. Next.js and Wrangler look for updates, and the former has no setting
 * against it. With this, they find themselves offline, as do their child processes.
 */
const { Socket } = require('node:net');

const LOOPBACK = ['localhost', '127.0.0.1', '::1'];
const { connect } = Socket.prototype;

Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === 'object' ? !first.path && first.host : typeof second === 'string' && second;
  if (!host || LOOPBACK.includes(host)) return connect.apply(this, args);
  this.connecting = true;
  process.nextTick(() => this.destroy(Object.assign(new Error(`${host} is out of reach.`), { code: 'ENETUNREACH' })));
  return this;
};
