import { token } from '@barbican/core';
import { controller as expressController } from '@barbican/facilities/express';
import { controller as fastifyController } from '@barbican/facilities/fastify';
import { controller as honoController } from '@barbican/facilities/hono';
import type { Express, Request, Response as ExpressResponse } from 'express';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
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
