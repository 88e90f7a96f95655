import { awilix } from './awilix.mjs';
import { barbican } from './barbican.mjs';
import { ditox } from './ditox.mjs';
import { hand } from './hand.mjs';
import { inferdi } from './inferdi.mjs';
import { inversify, inversifyJit } from './inversify.mjs';
import { needle } from './needle.mjs';
import { tsyringe } from './tsyringe.mjs';
import { typedInject } from './typed-inject.mjs';

/** Everything that is measured, by id, in the order of the tables. A subject with a `peer` package is a rival. */
export const subjects = {
  barbican: { label: 'Barbican' },
  'barbican-no-codegen': { label: 'Barbican, no codegen' },
  'compat-inversify': { label: 'Barbican as inversify' },
  'compat-tsyringe': { label: 'Barbican as tsyringe' },
  hand: { label: 'by hand' },
  proxy: { label: 'bare Proxy' },
  inversify: { label: 'inversify', peer: 'inversify' },
  'inversify-jit': { label: 'inversify JIT', peer: 'inversify', generatesCode: true },
  tsyringe: { label: 'tsyringe', peer: 'tsyringe' },
  awilix: { label: 'awilix', peer: 'awilix' },
  'typed-inject': { label: 'typed-inject', peer: 'typed-inject' },
  ditox: { label: 'ditox', peer: 'ditox' },
  inferdi: { label: 'InferDI', peer: '@inferdi/inferdi' },
  needle: { label: 'Needle DI', peer: '@needle-di/core' },
  nest: { label: 'Nest', peer: '@nestjs/core' },
  'fastify-awilix': { label: '@fastify/awilix', peer: '@fastify/awilix' },
  loopback: { label: 'LoopBack', peer: '@loopback/context' },
};

/**
 * A wiring writes the source with which one subject builds any graph. A peer has one for each `way` of using it:
 * 'classes', where the container calls the constructors, and 'factories', with a function written for each class.
 * A wiring leaves out the members for work that its subject cannot do.
 *
 * - `imports`: the import statements.
 * - `define(node)`: the class, with its decorators or tokens.
 * - `register(nodes)`: statements that declare and fill `container`.
 * - `start`: the `statement` that builds every singleton, and its `imports`, if the subject has one.
 * - `key(node)`, `resolve(key, node)`, `resolveAsync(key)`: expressions.
 * - `request(graph)`: statements that open a scope, declare `result` as the graph's root and await disposal.
 * - `inChild(supplied, root)`: statements that make a child, give it a new `supplied` and declare `result` as its `root`.
 * - `registerAll(nodes)`, `resolveAll`: the nodes as implementations of one service, and an array of them.
 */
export const wirings = [
  barbican,
  hand,
  inversify,
  inversifyJit,
  tsyringe,
  awilix,
  typedInject,
  ditox,
  inferdi,
  needle,
].flat();

/** For work in which the way makes no difference, such as fetching what is already built. */
export const classWirings = wirings.filter(({ way }) => way !== 'factories');
