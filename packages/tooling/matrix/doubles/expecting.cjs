/** The suite's tools for Jest and Vitest, which have the same interface. */
module.exports = (test, expect, mocker) => ({
  test,
  fn: mocker.fn,
  spyOn: (object, method) => mocker.spyOn(object, method),
  stub: (spy, implementation) => spy.mockImplementation(implementation),
  restore: (spy) => spy.mockRestore(),
  expectCalls: (spy, count) => expect(spy).toHaveBeenCalledTimes(count),
  expectEqual: (actual, expected) => expect(actual).toStrictEqual(expected),
  expectPrinted: (value, name) => expect(value).toMatchSnapshot(name),
});
