/** A throwaway MariaDB server for tests. No npm package ships one, so it needs the machine's `mariadbd`. */
const { execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { announce, dismissal, freePort, startKeeper } = require('./database-server.cjs');

const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
const mariadbd = folders.map((folder) => path.join(folder, 'mariadbd')).find((file) => fs.existsSync(file));

/** Whether this machine can start one. */
const hasMariadb = mariadbd !== undefined;

/**
 * Starts a server with an empty database on a free loopback port.
 * @returns {Promise<{ url: string, stop(): Promise<void> }>} its connection string, and how to stop and delete it
 */
const startMariadb = () => startKeeper('MariaDB', __filename);

async function keepServer() {
  const dismissed = dismissal();
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'barbican-mariadb-'));
  try {
    const password = randomBytes(12).toString('hex');
    const settings = [
      '--no-defaults',
      `--datadir=${path.join(home, 'data')}`,
      // A server that starts deletes the temporary tables in this folder, whoever they belong to.
      `--tmpdir=${home}`,
      `--user=${os.userInfo().username}`,
      '--innodb-buffer-pool-size=32M',
      '--innodb-log-file-size=8M',
      '--innodb-flush-log-at-trx-commit=0',
      '--skip-name-resolve',
    ];
    const install = ['../bin/mariadb-install-db', 'mariadb-install-db']
      .map((name) => path.join(path.dirname(mariadbd), name))
      .find((file) => fs.existsSync(file));
    execFileSync(install, [...settings, '--skip-test-db'], { stdio: ['ignore', 'ignore', 'pipe'] });

    const setUp = path.join(home, 'set-up.sql');
    fs.writeFileSync(
      setUp,
      `CREATE DATABASE test;\nGRANT ALL ON *.* TO 'barbican'@'127.0.0.1' IDENTIFIED BY '${password}';\n`,
    );
    const port = await freePort();
    const listening = [`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${path.join(home, 'socket')}`];
    const server = spawn(mariadbd, [...settings, ...listening, `--init-file=${setUp}`], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    // Its data is thrown away, so it need not shut down in order.
    void dismissed.then(() => server.kill('SIGKILL'));
    await announce(server, 'ready for connections', `mysql://barbican:${password}@127.0.0.1:${port}/test`);
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
    process.stdin.destroy();
  }
}

if (require.main === module) void keepServer();

module.exports = { hasMariadb, startMariadb };
