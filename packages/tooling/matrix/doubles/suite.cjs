/** What test doubles must do under every runner. Each runner's file passes in its own tools. */
const assert = require('node:assert/strict');
const { Component, Container, token } = require('@barbican/core');
const { autoMock, mockOf } = require('@barbican/facilities/testing');
const { interceptedBy } = require('@barbican/interceptors');
const { transactional } = require('@barbican/interceptors/transactions');

const Mailer = token('Mailer');

class Cart {
  #price = 5;
  owner = 'Ada';
  total() {
    return this.#price;
  }
  doubled() {
    return this.total() * 2;
  }
  async save() {
    throw new Error('The real method ran.');
  }
}

function interceptedCart(lifestyle, options) {
  const seen = [];
  const recorder = { intercept: ({ method, proceed }) => (seen.push(method), proceed()) };
  const cart = Component.for(Cart).lifestyle(lifestyle).with(interceptedBy(recorder, options));
  return { seen, cart: new Container().register(cart).resolve(Cart) };
}

function spyTests({ test, spyOn, stub, restore, expectCalls }, lifestyle, options) {
  const name = `${lifestyle} with ${JSON.stringify(options)}`;

  for (const place of ['instance', 'prototype']) {
    test(`a spy on the ${place} of a ${name} calls through, stubs and is restored, twice over`, () => {
      const { seen, cart } = interceptedCart(lifestyle, options);
      for (let round = 0; round < 2; round++) {
        const spy = spyOn(place === 'instance' ? cart : Cart.prototype, 'total');
        assert.deepEqual([cart.total(), seen.splice(0)], [5, ['total']]);
        expectCalls(spy, 1);
        expectCalls(cart.total, 1);
        stub(spy, () => 7);
        assert.deepEqual([cart.total(), cart.doubled()], [7, 14]);
        restore(spy);
        seen.length = 0;
        assert.deepEqual([cart.total(), seen.splice(0), Object.keys(cart)], [5, ['total'], ['owner']]);
      }
    });
  }
}

module.exports = function suite(tools) {
  const { test, fn, spyOn, stub, restore, expectCalls, expectEqual, expectPrinted } = tools;
  const mocking = () => new Container().install(autoMock(fn));

  for (const lifestyle of ['singleton', 'transient']) {
    for (const options of [{}, { methods: ['total'] }, { selfCalls: true }]) spyTests(tools, lifestyle, options);
  }

  test('an intercepted instance is equal to a plain one, and prints like it', () => {
    const { seen, cart } = interceptedCart('singleton', { selfCalls: true });
    expectEqual(cart, new Cart());
    expectPrinted(cart, 'intercepted');
    assert.throws(() => expectEqual(cart, { owner: 'Grace' }), /Ada|Grace/);
    assert.deepEqual(seen, []);
  });

  test('mocks can be printed and compared, and that calls none of their methods', () => {
    const container = mocking();
    const [cart, mailer] = [mockOf(container, Cart), mockOf(container, Mailer)];
    cart.total();
    cart.owner = 'Grace';
    expectPrinted(cart, 'classMock');
    expectPrinted(mailer, 'tokenMock');
    expectEqual({ cart, mailer }, { cart, mailer });
    for (const mock of [cart, mailer]) {
      assert.throws(
        () => expectEqual({ mock }, { mock: 1 }),
        (error) => error.name !== 'TypeError',
      );
      expectCalls(mock.inspect, 0);
    }
    expectCalls(mailer, 0);
  });

  for (const key of [Cart, Mailer]) {
    test(`the mock of ${key.name} takes a spy`, () => {
      const mock = mockOf(mocking(), key);
      const spy = spyOn(mock, 'total');
      assert.equal(mock.total(), undefined);
      stub(spy, () => 7);
      assert.equal(mock.total(), 7);
      expectCalls(mock.total, 2);
      restore(spy);
      assert.equal(mock.total(), undefined);
    });
  }

  test('the mock of a token can be stubbed and checked as a function', () => {
    const mailer = mockOf(mocking(), Mailer);
    stub(mailer, () => 'sent');
    assert.equal(mailer('ann'), 'sent');
    expectCalls(mailer, 1);
  });

  test('an async method of a mock, and a transactional method under a mocked manager, give promises', async () => {
    const cart = mocking()
      .register(Component.for(Cart).with(transactional(['total'])))
      .resolve(Cart);
    assert.equal(await cart.total().then(String), '5');
    assert.equal(await mockOf(mocking(), Cart).save().then(String), 'undefined');
  });
};
