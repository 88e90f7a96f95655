const assert = require('node:assert/strict');
const { mock, test } = require('node:test');
const { inspect } = require('node:util');

const printed = { intercepted: "Cart { owner: 'Ada' }", classMock: '[Mock of Cart]', tokenMock: '[Mock of Mailer]' };

require('./suite.cjs')({
  test,
  fn: mock.fn,
  spyOn: (object, method) => mock.method(object, method),
  stub: (spy, implementation) => spy.mock.mockImplementation(implementation),
  restore: (spy) => spy.mock.restore(),
  expectCalls: (spy, count) => assert.equal(spy.mock.callCount(), count),
  expectEqual: assert.deepStrictEqual,
  expectPrinted: (value, name) => assert.equal(inspect(value), printed[name]),
});
