import { Injectable, parameter, token } from '@barbican/core';
import { Startable } from '@barbican/facilities';
import { Logger } from '@barbican/interceptors';
import { fastify, type FastifyError, type FastifyPluginCallback, type FastifyReply } from 'fastify';
import { DeliveryWorker } from '../delivery/delivery-worker';
import { UnfitDraft } from '../newsletter/newsletter';
import { routes } from './routes';

/** The Fastify plugin that gives each request a scope. */
export const RequestScopes = token<FastifyPluginCallback>('RequestScopes');

/** Starts last and stops first, since it depends on the worker and, through that, on the schema. */
@Startable()
@Injectable({ deps: [RequestScopes, DeliveryWorker, Logger, parameter('host', String), parameter('port', Number)] })
export class HttpServer {
  private readonly app = fastify({ ajv: { customOptions: { coerceTypes: false } } });

  constructor(
    requestScopes: FastifyPluginCallback,
    worker: DeliveryWorker,
    private readonly log: Logger,
    private readonly host: string,
    private readonly port: number,
  ) {
    this.app
      .setErrorHandler((error: FastifyError, _request, reply) => this.answer(error, reply))
      .register(requestScopes)
      .register(routes)
      .get('/health', (_request, reply) => reply.code(worker.healthy ? 200 : 503).send({ healthy: worker.healthy }));
  }

  get url(): string {
    return this.app.listeningOrigin;
  }

  async start(): Promise<void> {
    await this.app.listen({ host: this.host, port: this.port });
    this.log.info({ component: 'HttpServer', url: this.url }, 'started');
  }

  /** Lets the requests in flight finish. */
  async stop(): Promise<void> {
    // close() drops only the keep-alive connections that are idle now, and would wait for the rest to time out.
    const sweeping = setInterval(() => this.app.server.closeIdleConnections(), 100);
    await this.app.close().finally(() => clearInterval(sweeping));
    this.log.info({ component: 'HttpServer' }, 'stopped');
  }

  private answer(err: FastifyError, reply: FastifyReply): FastifyReply {
    const status = err instanceof UnfitDraft ? 422 : (err.statusCode ?? 500);
    if (status < 500) return reply.code(status).send({ error: err.message });
    this.log.error({ component: 'HttpServer', err }, 'a request failed');
    return reply.code(status).send({ error: 'something went wrong' });
  }
}
