// Jest's jsdom environment has no global of this name.
import { TextDecoder } from 'node:util';
import { invalid, type SourceFile } from './position';

/** Decodes UTF-8, or UTF-16 with a byte-order mark. Other encodings cannot be told apart, so they are refused. */
export function decode(path: string, bytes: Uint8Array, unifyLineBreaks = true): SourceFile {
  const decoded = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/^\uFEFF+/, '');
  const text = unifyLineBreaks ? decoded.replace(/\r\n?/g, '\n') : decoded;
  const file = { path, text };

  const refuse = (character: string, problem: string): void => {
    const offset = text.indexOf(character);
    if (offset >= 0) throw invalid(problem, { file, offset }, 'Save the file with the encoding UTF-8.');
  };
  refuse('\0', 'the file holds a zero byte: it may be UTF-16 without a byte-order mark, or UTF-32.');
  // The decoder leaves this character for each byte that it cannot read.
  refuse('\uFFFD', 'a character is not valid UTF-8 or UTF-16: the file may be in a legacy code page.');
  return file;
}

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return 'utf-8';
}
