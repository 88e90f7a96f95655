import { classOf, decorate, list, nameOf, parameterTypes } from './source.mjs';

/** Nest is a framework, so it takes part only where a whole application is measured. */
export const nest = {
  subject: 'nest',
  way: 'classes',
  imports: `import 'reflect-metadata'; import { Injectable, Module } from '@nestjs/common'; import { NestFactory } from '@nestjs/core';`,
  define: (node) => classOf(node) + decorate(node.name, 'Injectable()', parameterTypes(node)),
  register: (nodes) => `class App {} ${decorate('App', `Module({ providers: [${list(nodes, nameOf)}] })`)}`,
  start: { statement: 'await NestFactory.createApplicationContext(App, { logger: false });' },
};
