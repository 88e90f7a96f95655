import { Component, Container, named, optional, token } from '@barbican/core';
import {
  createProxy,
  Intercept,
  interceptedBy,
  interceptWhere,
  Logged,
  logged,
  Logger,
  loggerPerComponent,
  type Interceptor,
  type Invocation,
} from '@barbican/interceptors';
import { Resilient, resilient } from '@barbican/interceptors/resilience';
import { Traced, traced } from '@barbican/interceptors/tracing';
import { trace } from '@opentelemetry/api';
import { fallback, handleAll, retry, timeout, TimeoutStrategy, wrap, type IPolicy } from 'cockatiel';
import pino from 'pino';

class Audit implements Interceptor {
  intercept(invocation: Invocation): unknown {
    return invocation.proceed();
  }
}
class Clock {
  now = 0;
}
const Timing = token<Interceptor>('Timing');
const Policy = token<IPolicy>('Policy');
const policy = wrap(retry(handleAll, {}), timeout(1, TimeoutStrategy.Aggressive), fallback(handleAll, 0));

@Intercept(Audit, optional(Timing), { intercept: (invocation) => invocation.proceed() })
@Logged({ level: 'debug' })
class Orders {
  total = 0;
  @Intercept(named(Timing, 'fast')) @Traced() find(): void {}
  @Resilient(policy) @Resilient(Policy, { signalAt: 0 }) async save(): Promise<void> {}
  // @ts-expect-error a Clock is no interceptor
  @Intercept(Clock) list(): void {}
}

const orders = Component.for(Orders);
orders.with(interceptedBy(Audit), interceptedBy([Audit, Timing], { methods: ['find'], selfCalls: true }));
orders.with(
  logged({ methods: ['find'] }),
  traced({ tracer: trace.getTracer('a') }),
  resilient(policy, { methods: ['save'] }),
);
orders.with(interceptedBy({ intercept: ({ proceed }) => proceed() }, { methods: ['save'] }));
Component.for(Logger).instance(pino());
Component.for(Logger).instance(console);
interceptWhere((component) => component.label.endsWith('Service'), Audit, { selfCalls: true });
export const proxy: Orders = createProxy(new Orders(), [new Audit()], { methods: ['find'] });
orders.with(logged({ methods: (name) => name.startsWith('find') }));
Intercept(Audit, { methods: (name) => /^find/.test(name) });
interceptedBy({ intercept: ({ info }) => info?.services });
new Container().install(loggerPerComponent());
// An interceptor's own test may write an invocation by hand.
new Audit().intercept({ target: {}, method: 'find', args: [], component: 'Orders', proceed() {} });

// @ts-expect-error the test must answer at once
orders.with(logged({ methods: async () => true }));
// @ts-expect-error there is no such method
orders.with(interceptedBy(Audit, { methods: ['fnd'] }));
// @ts-expect-error a property is no method
orders.with(interceptedBy(Audit, { methods: ['total'] }));
// @ts-expect-error there is no such method
orders.with(logged({ methods: ['fnd'] }));
// @ts-expect-error there is no such method
orders.with(traced({ methods: ['fnd'] }));
// @ts-expect-error there is no such method
orders.with(resilient(policy, { methods: ['fnd'] }));
// @ts-expect-error there is no such method
createProxy(new Orders(), [new Audit()], { methods: ['fnd'] });
// @ts-expect-error the token gives no interceptor
interceptedBy(token<string>('Name'));
// @ts-expect-error options come last
interceptedBy({ selfCalls: true }, Audit);
// @ts-expect-error keys need a container
createProxy(new Orders(), [Audit]);
// @ts-expect-error there is no such level
logged({ level: 'verbose' });
// @ts-expect-error a Clock is no tracer
traced({ tracer: Clock });
// @ts-expect-error a policy builder is no policy
resilient(handleAll);
