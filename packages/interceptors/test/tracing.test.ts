import { Component, Container, token } from '@barbican/core';
import { Traced, traced } from '@barbican/interceptors/tracing';
import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { setImmediate as tick } from 'node:timers/promises';
import { failureOf, refusal } from './recording';

class Stock {
  count() {
    return 3;
  }
  raise(error) {
    throw error;
  }
  async reserve(id) {
    await tick();
    activeSpan()?.setAttribute('id', id);
    if (id < 0) throw new RangeError('no such item');
  }
}

function sdk() {
  const exporter = new InMemorySpanExporter();
  const processor = new SimpleSpanProcessor(exporter);
  const provider = new BasicTracerProvider({ spanProcessors: [processor] });
  // Version 1 of the SDK takes it this way.
  provider.addSpanProcessor?.(processor);
  return { provider, spans: () => exporter.getFinishedSpans() };
}

/** `getActiveSpan` came in version 1.2 of the API. */
const activeSpan = () => trace.getSpan(context.active());

/** Version 1 of the SDK has only `parentSpanId`. */
const parentIdOf = (span) => span.parentSpanContext?.spanId ?? span.parentSpanId;

let spans;
beforeEach(() => {
  const global = sdk();
  spans = global.spans;
  trace.setGlobalTracerProvider(global.provider);
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
});
afterEach(() => {
  trace.disable();
  context.disable();
});

const withStock = (options?) => new Container().register(Component.for(Stock).with(traced(options)));

describe('tracing', () => {
  it('puts a span around a synchronous call, which stays synchronous', () => {
    expect(withStock().resolve(Stock).count()).toBe(3);
    expect(spans()).toMatchObject([
      {
        name: 'Stock.count',
        attributes: { 'code.function.name': 'Stock.count' },
        status: { code: SpanStatusCode.UNSET },
      },
    ]);
  });

  it('nests spans across await and self-calls, and keeps concurrent calls apart', async () => {
    class Checkout {
      constructor(readonly stock) {}
      @Traced() async buy(id) {
        activeSpan().setAttribute('id', id);
        await tick();
        await this.pack(id);
      }
      @Traced() async pack(id) {
        await tick();
        await this.stock.reserve(id);
      }
    }
    const checkout = withStock()
      .register(Component.for(Checkout).implementedBy(Checkout, [Stock]))
      .resolve(Checkout);
    await Promise.all([1, 2, 3].map((id) => checkout.buy(id)));

    const parentOf = (span) => spans().find((each) => each.spanContext().spanId === parentIdOf(span));
    const leaves = spans().filter(({ name }) => name === 'Stock.reserve');
    expect(leaves.map(({ attributes }) => attributes.id)).toEqual([1, 2, 3]);
    for (const leaf of leaves) {
      const root = parentOf(parentOf(leaf));
      expect([parentOf(leaf).name, root.name, parentOf(root)]).toEqual(['Checkout.pack', 'Checkout.buy', undefined]);
      expect(root.attributes.id).toBe(leaf.attributes.id);
    }
  });

  it("keeps each caller's trace while it waits for work that another caller started", async () => {
    class Prices {
      loading;
      @Traced() load() {
        return (this.loading ??= tick());
      }
      @Traced() convert() {}
      @Traced() async quote(id) {
        activeSpan().setAttribute('id', id);
        await this.load();
        this.convert();
      }
    }
    const prices = new Container().register(Prices).resolve(Prices);
    await Promise.all([1, 2].map((id) => prices.quote(id)));

    const childrenOf = (parent) => spans().filter((span) => parentIdOf(span) === parent.spanContext().spanId);
    const quotes = spans().filter(({ name }) => name === 'Prices.quote');
    expect(quotes.map((quote) => childrenOf(quote).map(({ name }) => name))).toEqual(
      Array(2).fill(['Prices.load', 'Prices.convert']),
    );
  });

  it('records with a provider that an SDK registered through a version of the API that this copy ignores', () => {
    const key = Symbol.for('opentelemetry.js.api.1');
    const globals = globalThis[key];
    globalThis[key] = { ...globals, version: '0.1.0' };
    try {
      jest.isolateModules(() => {
        const [api, core, tracing] = ['@opentelemetry/api', '@barbican/core', '@barbican/interceptors/tracing'].map(
          (name) => jest.requireActual(name),
        );
        expect(api.trace.getTracer('own').startSpan('ignored').isRecording()).toBe(false);
        new core.Container().register(core.Component.for(Stock).with(tracing.traced())).resolve(Stock).count();
      });
      expect(spans()).toMatchObject([{ name: 'Stock.count' }]);
    } finally {
      globalThis[key] = globals;
    }
  });

  it('refuses an API from before startActiveSpan', () => {
    jest.isolateModules(() => {
      jest.doMock('@opentelemetry/api', () => ({ trace: { getTracer: () => ({ startSpan() {} }) } }));
      expect(failureOf(() => jest.requireActual('@barbican/interceptors/tracing').Traced())).toMatchObject({
        code: 'UNSUPPORTED_OPERATION',
        message: expect.stringContaining('@opentelemetry/api 1.0 or later'),
      });
      jest.dontMock('@opentelemetry/api');
    });
  });

  it('ends a span only when the call settles, and records a rejection', async () => {
    const call = withStock().resolve(Stock).reserve(-1);
    expect(spans()).toEqual([]);
    await expect(call).rejects.toThrow(RangeError);
    expect(spans()).toMatchObject([
      {
        status: { code: SpanStatusCode.ERROR, message: 'no such item' },
        events: [{ name: 'exception', attributes: { 'exception.type': 'RangeError' } }],
      },
    ]);
  });

  it.each([['text'], [undefined], [Object.create(null)]])(
    'marks and ends the span when %p is thrown',
    async (thrown) => {
      const stock = withStock().resolve(Stock);
      await expect((async () => stock.raise(thrown))()).rejects.toBe(thrown);
      expect(spans()).toMatchObject([{ status: { code: SpanStatusCode.ERROR } }]);
    },
  );

  it('takes a name, a kind, attributes and a filter', async () => {
    const options = { name: 'stock', kind: SpanKind.CLIENT, attributes: { team: 'shop' } };
    const stock = withStock({ ...options, methods: ['count'] }).resolve(Stock);
    stock.count();
    await stock.reserve(1);
    expect(spans()).toMatchObject([options]);
  });

  it('works with no provider, and takes one up when it is set', () => {
    trace.disable();
    const stock = withStock().resolve(Stock);
    expect(stock.count()).toBe(3);
    const late = sdk();
    trace.setGlobalTracerProvider(late.provider);
    stock.count();
    expect(late.spans()).toHaveLength(1);
  });

  it('uses a tracer that is given, or resolved by a key that verify() sees', () => {
    const own = sdk();
    const tracer = own.provider.getTracer('own');
    const Tracer = token('Tracer');
    const container = withStock({ tracer: Tracer });
    expect(container.diagnose().errors).toMatchObject([{ code: 'NOT_REGISTERED', path: ['Stock', 'Tracer'] }]);
    container.register(Component.for(Tracer).instance(tracer)).resolve(Stock).count();
    withStock({ tracer }).resolve(Stock).count();
    expect([own.spans().length, spans().length]).toEqual([2, 0]);
  });

  it('refuses a key that gives no tracer', () => {
    const Tracer = token('Tracer');
    const container = withStock({ tracer: Tracer }).register(Component.for(Tracer).instance('shop'));
    expect(failureOf(() => container.resolve(Stock))).toMatchObject(refusal('a string with no startActiveSpan'));
  });

  it.each([
    ['the result of getTracer()', { tracer: 'shop' }],
    ['"name" of Traced must be a string', { name: 1 }],
    ['"kind" of Traced must be a SpanKind', { kind: 'client' }],
    ['"attributes" of Traced must be an object', { attributes: 'shop' }],
    ['no option "spanName"', { spanName: 'x' }],
  ])('refuses bad options: %s', (text, options) => {
    expect(failureOf(() => traced(options))).toMatchObject(refusal(text));
  });
});
