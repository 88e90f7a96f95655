import { Component, type Container } from '@barbican/core';
import { requestScope } from '@barbican/facilities/fastify';
import { EditionsController, SubscribersController } from './controllers';
import { HttpServer, RequestScopes } from './http-server';
import { Visitor } from './visitor';

export function web(container: Container): void {
  // This also registers HttpRequest, which each request's scope supplies.
  const plugin = requestScope(container);
  container.register(Component.for(RequestScopes).instance(plugin), [
    HttpServer,
    SubscribersController,
    EditionsController,
    Visitor,
  ]);
}
