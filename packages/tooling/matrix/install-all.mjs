/** `npm run matrix:install`: makes all of the matrix's installs now, and not when a test first asks for each. */
import { install, installs } from './installs.mjs';

const waiting = Object.keys(installs);

async function installInTurn() {
  while (waiting.length > 0) await install(waiting.shift());
}

// An install spends much of its time waiting for the registry.
await Promise.all([installInTurn(), installInTurn()]);
