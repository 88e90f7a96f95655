import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

// Both dialects must behave alike, so they share one text. Jest picks a dialect by file name; this picks the other.
const { outputText } = ts.transpileModule(readFileSync(join(__dirname, 'decorators.test.ts'), 'utf8'), {
  compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, experimentalDecorators: false },
});

it('compiles the shared tests with standard decorators', () => {
  expect(outputText).toContain('__esDecorate');
});

new Function('require', 'exports', outputText)(require, {});
