import { token } from '@barbican/core';
import { controller as expressController } from '@barbican/facilities/express';
import { controller as fastifyController } from '@barbican/facilities/fastify';
import { controller as honoController } from '@barbican/facilities/hono';
import * as forExpress from '@barbican/facilities/express';
import * as forFastify from '@barbican/facilities/fastify';
import * as forHono from '@barbican/facilities/hono';
import type { Express, Request, Response as ExpressResponse } from 'express';
import { fastify as createFastify, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Context, Hono } from 'hono';

interface Orders {
  count: number;
  forExpress(request: Request<{ id: string }>, response: ExpressResponse): void;
  forFastify(request: FastifyRequest<{ Params: { id: string } }>, reply: FastifyReply): Promise<string>;
  forHono(context: Context): Response;
  noResponse(context: Context): string;
}
const Orders = token<Orders>('Orders');

declare const express: Express;
declare const fastify: FastifyInstance;
declare const hono: Hono;

express.get('/:id', expressController(Orders, 'forExpress'));
fastify.get('/:id', fastifyController(Orders, 'forFastify'));
hono.get('/:id', honoController(Orders, 'forHono', { nameParam: 'id' }));

// @ts-expect-error there is no such method
expressController(Orders, 'missing');
// @ts-expect-error a field is not a method
fastifyController(Orders, 'count');
// @ts-expect-error the method takes another framework's arguments
express.get('/:id', expressController(Orders, 'forFastify'));
// @ts-expect-error the method takes another framework's arguments
fastify.get('/:id', fastifyController(Orders, 'forExpress'));
// @ts-expect-error a Hono handler gives a Response
hono.get('/:id', honoController(Orders, 'noResponse'));

forExpress.serve(express, { port: 80, probes: { live: '/livez' } });
forExpress.serve(token<Express>('App'));
forFastify.serve(fastify);
forFastify.serve(createFastify({ http2: true }));
forFastify.serve(token<FastifyInstance>('App'));
forHono.serve(hono as unknown as Hono<{ Variables: { user: string } }>);
// @ts-expect-error that is another framework's application
forExpress.serve(fastify);
// @ts-expect-error the key does not give an application
forHono.serve(Orders);

express.get('/:id', (request) => void forExpress.scopeOf(request).resolve(Orders).count);
fastify.get<{ Params: { id: string } }>('/:id', (request) => forFastify.scopeOf(request).resolve(Orders).count);
hono.get('/:id', (context) => context.json([forHono.scopeOf(context) === forHono.scopeOf(context.req)]));

interface Guards {
  check(request: FastifyRequest): void;
  onError(error: Error, request: FastifyRequest, reply: FastifyReply): void;
  onExpressError(error: Error, request: Request, response: ExpressResponse, next: () => void): void;
  onHonoError(error: Error, context: Context): Response;
}
const Guards = token<Guards>('Guards');

fastify.get('/', { preHandler: fastifyController(Guards, 'check') }, () => 'in');
fastify.addHook('onRequest', fastifyController(Guards, 'check')).setErrorHandler(fastifyController(Guards, 'onError'));
express.use(expressController(Guards, 'onExpressError'));
hono.onError(honoController(Guards, 'onHonoError'));
