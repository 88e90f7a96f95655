/** Generates Prisma clients for the tests and the benchmarks, offline. */
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

/**
 * Generates a client, unless that has been done, inside the install of Prisma that it is for.
 * @param {string} modules the `node_modules` that holds Prisma
 * @returns {string} the path to load the client from
 */
function generatePrismaClient(modules, provider, models) {
  const schema = `
    generator client {
      provider = "prisma-client-js"
      output   = "client"
    }
    datasource db {
      provider = "${provider}"
    }
    ${models}`;
  const home = path.join(modules, '.generated', createHash('sha256').update(schema).digest('hex').slice(0, 8));
  if (!fs.existsSync(home)) {
    // The folder appears whole, so tests that run side by side can ask for the same client.
    fs.mkdirSync(path.dirname(home), { recursive: true });
    const draft = fs.mkdtempSync(`${home}-draft-`);
    fs.writeFileSync(path.join(draft, 'schema.prisma'), schema);
    // Generating needs no schema engine, but would download one unless it is given a path.
    const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
    const command = path.join(modules, 'prisma/build/index.js');
    execFileSync(process.execPath, [command, 'generate'], { cwd: draft, env, stdio: 'pipe' });
    if (fs.existsSync(home)) fs.rmSync(draft, { recursive: true });
    else fs.renameSync(draft, home);
  }
  return path.join(home, 'client');
}

module.exports = { generatePrismaClient };
