import { Component, Container, token } from '@barbican/core';
import { autoMock } from '@barbican/facilities/testing';
import * as forExpress from '@barbican/facilities/express';
import * as forFastify from '@barbican/facilities/fastify';
import * as forHono from '@barbican/facilities/hono';

describe.each([
  ['Express', forExpress],
  ['Fastify', forFastify],
  ['Hono', forHono],
])("%s's HttpRequest", (_, { HttpRequest, requestScope }) => {
  const Visitor = token('Visitor');
  const application = () =>
    new Container().register(
      Component.for(Visitor)
        .usingFactory((request) => ({ request }), [HttpRequest])
        .lifestyle('scoped'),
    );

  it('says where it comes from when it is missing', () => {
    expect(() => application().verify()).toThrow('Call requestScope(container) first');
  });

  it('takes over from a mock that was made before', () => {
    const container = application().install(autoMock(jest.fn));
    container.verify();
    requestScope(container);
    const request = {};
    expect(container.createScope().provide(HttpRequest, request).resolve(Visitor).request).toBe(request);
  });

  it('is refused at set-up when another component would hide the request', () => {
    const container = application().register(Component.for(HttpRequest).instance({}));
    expect(() => requestScope(container)).toThrow(/INVALID_REGISTRATION.*another component/);
  });
});
