import { Injectable } from '@barbican/core';
import { HttpRequest } from '@barbican/facilities/fastify';

/** Who sent the current request. Each request has its own, and `verify()` fails if a singleton holds one. */
@Injectable({ lifestyle: 'scoped', deps: [HttpRequest] })
export class Visitor {
  readonly address: string;

  constructor(request: HttpRequest) {
    this.address = request.ip;
  }
}
