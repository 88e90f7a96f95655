import assert from 'node:assert/strict';
import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

/**
 * Jest runs tests in a `vm` context, which `--disallow-code-generation-from-strings` does not reach.
 * This environment makes its context with the same ban. Jest has no setting for that, hence the swap.
 */
export default class NoCodegenEnvironment extends TestEnvironment {
  constructor(config, context) {
    const { createContext } = vm;
    vm.createContext = (sandbox, options) => createContext(sandbox, { ...options, codeGeneration: { strings: false } });
    try {
      super(config, context);
    } finally {
      vm.createContext = createContext;
    }
    assert.throws(() => vm.runInContext('new Function("")', this.context), { name: 'EvalError' });
  }
}
