import { readFileSync, statSync } from 'node:fs';
import { decode } from './decode';
import { MAX_SIZE } from './limits';
import { invalid, type Position } from './position';

/** The text of a secrets file, without the line breaks that editors and `echo` end it with. Nothing, if it is absent. */
export function readSecret(path: string, at: Position): string | undefined {
  const refusal = (problem: string, remedy: string, cause?: unknown): Error =>
    invalid(`the secrets file ${path} ${problem}.`, at, remedy, cause);

  let bytes: Uint8Array | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_SIZE) bytes = readFileSync(path);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    throw refusal(`cannot be read (${code})`, 'Check its path, and that this process may read it.', cause);
  }
  // Docker mounts an empty folder in the place of a file that does not exist.
  if (!bytes) throw refusal('is not a file of at most 10 MB', 'Name a file that holds the secret and nothing else.');

  let text: string;
  try {
    text = decode(path, bytes, false).text;
  } catch {
    throw refusal('is not text', 'Save it with the encoding UTF-8. Write a binary key as Base64.');
  }
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}
