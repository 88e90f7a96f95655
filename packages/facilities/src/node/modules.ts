import { realpath } from 'node:fs/promises';
import { Module } from 'node:module';
import { pathToFileURL } from 'node:url';
import { reasonOf } from '../failures';

/** A module's exports by name, `default` among them. */
export type Exports = Readonly<Record<string, unknown>>;

/** Loads an ES module or a CommonJS one, and gives its exports in the same shape for both. */
export async function loadExports(file: string): Promise<Exports> {
  const path = await realpath(file);
  const url = pathToFileURL(path).href;
  // Not from the file itself: jest loops for ever on a module that is its own parent.
  // Through `Module`, because webpack rewrites a call of the named import.
  const require = Module.createRequire(new URL('./', url));

  let namespace: Exports;
  try {
    namespace = await import(/* webpackIgnore: true */ /* @vite-ignore */ url);
  } catch (error) {
    if (!lacksImport(error, url)) throw error;
    return fromCommonJs(require(path));
  }
  // import() names only those exports of a CommonJS module that it can spot in the source. The rest are on `default`.
  const cached = require.cache[path];
  const isCommonJs = cached ? cached.exports === namespace.default : wrapsCompiledModule(namespace);
  return isCommonJs ? fromCommonJs(namespace.default) : namespace;
}

/** A loader, such as the command's, may run a source in the place of its built file, and cache it under that name. */
function wrapsCompiledModule({ default: exported, ...named }: Exports): boolean {
  const members: Exports = Object(exported);
  return !!members.__esModule && Object.keys(named).every((name) => name in members);
}

/** Jest either has no `import()` or compiles it to a `require()` that takes no URL. The module has not run yet. */
function lacksImport(error: unknown, url: string): boolean {
  const { code } = Object(error) as { code?: unknown };
  if (code === 'MODULE_NOT_FOUND') return reasonOf(error).includes(url);
  return typeof code === 'string' && code.startsWith('ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING');
}

function fromCommonJs(exported: unknown): Exports {
  const members: Exports = Object(exported);
  // Compiled from an ES module, so that its `default` is the one its author wrote.
  if (members.__esModule) return members;
  // `module.exports = Fixed` is found by its name, too.
  const own = typeof exported === 'function' ? { [exported.name]: exported } : {};
  return { ...own, ...members, default: exported };
}
