import { controller } from '@barbican/facilities/fastify';
import type { FastifyInstance } from 'fastify';
import { EditionsController, SubscribersController } from './controllers';

// Fastify answers 400 to a body that does not fit. PostgreSQL cannot store NUL, so that is refused here too.
const line = { type: 'string', minLength: 1, maxLength: 200, pattern: '^\\P{Cc}*$' };
const text = { type: 'string', minLength: 1, pattern: '^[^\\0]*$' };
const email = { type: 'string', format: 'email', maxLength: 254 };

const subscriber = { type: 'object', required: ['email'], properties: { email, name: line } };
const draft = { type: 'object', required: ['subject', 'body'], properties: { subject: line, body: text } };

export async function routes(app: FastifyInstance): Promise<void> {
  app.post('/subscribers', { schema: { body: subscriber } }, controller(SubscribersController, 'signUp'));
  app.post('/editions', { schema: { body: draft } }, controller(EditionsController, 'publish'));
}
