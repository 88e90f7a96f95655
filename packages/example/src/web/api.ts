import { token } from '@barbican/core';
import { controller } from '@barbican/facilities/fastify';
import type { Logger } from '@barbican/interceptors';
import { fastify, type FastifyError, type FastifyInstance, type FastifyPluginCallback } from 'fastify';
import { UnfitDraft } from '../newsletter/newsletter';
import { EditionsController, SubscribersController } from './controllers';

// Fastify answers 400 to a body that does not fit. PostgreSQL cannot store NUL, so that is refused here too.
const line = { type: 'string', minLength: 1, maxLength: 200, pattern: '^\\P{Cc}*$' };
const text = { type: 'string', minLength: 1, pattern: '^[^\\0]*$' };
const email = { type: 'string', format: 'email', maxLength: 254 };

const subscriber = { type: 'object', required: ['email'], properties: { email, name: line } };
const draft = { type: 'object', required: ['subject', 'body'], properties: { subject: line, body: text } };

export const Api = token<FastifyInstance>('Api');

export function createApi(requestScopes: FastifyPluginCallback, log: Logger): FastifyInstance {
  const app = fastify({ ajv: { customOptions: { coerceTypes: false } } });
  return app
    .register(requestScopes)
    .addHook('onListen', async () => log.info({ url: app.listeningOrigin }, 'started'))
    .addHook('onClose', async () => log.info({}, 'stopped'))
    .setErrorHandler((err: FastifyError, _request, reply) => {
      const status = err instanceof UnfitDraft ? 422 : (err.statusCode ?? 500);
      if (status >= 500) log.error({ err }, 'a request failed');
      return reply.code(status).send({ error: status < 500 ? err.message : 'something went wrong' });
    })
    .post('/subscribers', { schema: { body: subscriber } }, controller(SubscribersController, 'signUp'))
    .post('/editions', { schema: { body: draft } }, controller(EditionsController, 'publish'));
}
