import { Component, type Container } from '@barbican/core';
import { requestScope, serve } from '@barbican/facilities/fastify';
import { Logger } from '@barbican/interceptors';
import { Api, createApi } from './api';
import { EditionsController, SubscribersController } from './controllers';
import { Visitor } from './visitor';

/** The server starts last and stops first. barbican.yaml sets its host and port, under this name. */
export function web(container: Container): void {
  container
    .register(SubscribersController, EditionsController, Visitor)
    .register(Component.for(Api).usingFactory((log) => createApi(requestScope(container), log), [Logger]))
    .install(serve(Api, { name: 'HttpServer', probes: { ready: '/health' } }));
}
