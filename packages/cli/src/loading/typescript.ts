import { createRequire } from 'node:module';
import type ts from 'typescript';
import { Refusal } from '../refusal';

export type TypeScript = typeof ts;

/** The application's own TypeScript, where it has one with the JavaScript API (7 has none); otherwise the command's. */
export function typeScriptFor(app: string): TypeScript {
  const theirs = createRequire(app);
  return (/^[56]\./.test(versionIn(theirs)) ? theirs : createRequire(import.meta.url))('typescript') as TypeScript;
}

function versionIn(require: NodeJS.Require): string {
  try {
    return (require('typescript/package.json') as { version: string }).version;
  } catch {
    return '';
  }
}

/** Stops at what the compiler could not read, in the words that `tsc` would use. */
export function refuseIfAny(typescript: TypeScript, diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const text = typescript.formatDiagnostics(diagnostics, {
    getCurrentDirectory: () => process.cwd(),
    getCanonicalFileName: (name) => name,
    getNewLine: () => '\n',
  });
  throw new Refusal(`the application does not compile.\n${text.trimEnd()}`);
}
