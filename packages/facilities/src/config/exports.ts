import { existsSync } from 'node:fs';
import { reasonOf } from '../failures';
import { loadExports, type Exports } from '../node/modules';
import { pathFrom } from './files/paths';
import { invalid, quote, type Position } from './files/position';
import type { Remarks } from './remarks';
import { suggest } from './suggestion';

/** Whether text names an export, in a place where it could also be a name or plain text. */
export function namesExport(text: string): boolean {
  return /\.[cm]?[jt]s#[\p{ID_Continue}$]+$/u.test(text) && !text.includes('://');
}

/** Loads `./file.js#Export`, relative to the file in which it is written. Without `#`, it is the default export. */
export async function loadExport(reference: string, at: Position, remarks: Remarks): Promise<unknown> {
  const [, written = reference, name = 'default'] = /^(.*)#([^#./\\]+)$/.exec(reference) ?? [];
  const path = pathFrom(at, written, remarks);
  if (!existsSync(path)) {
    const remedy = 'Write ./file.js#Export, with the extension. The path starts from this configuration file.';
    throw invalid(`${path} does not exist.`, at, remedy);
  }

  let exports: Exports;
  try {
    exports = await loadExports(path);
  } catch (cause) {
    throw invalid(`${path} failed to load.`, at, reasonOf(cause), cause);
  }
  if (Object.hasOwn(exports, name)) return exports[name];
  throw invalid(`${path} has no export ${quote(name)}.`, at, suggest(name, Object.keys(exports), 'exports'));
}
