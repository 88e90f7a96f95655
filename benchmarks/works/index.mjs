import { boot } from './boot.mjs';
import { command } from './command.mjs';
import { decorated } from './decorated.mjs';
import { fastify } from './fastify.mjs';
import { features } from './features.mjs';
import { interception } from './interception.mjs';
import { resolving } from './resolving.mjs';
import { startup } from './startup.mjs';

/**
 * A work is one thing to measure. `program(entrant)` writes the module that does it for one of its `entrants`,
 * `kind` names the meter that runs that module, and `check` asserts what it gave. A work and an entrant make a cell.
 */
export const works = [boot, fastify, decorated, ...resolving, ...interception, ...features, ...startup, ...command];
