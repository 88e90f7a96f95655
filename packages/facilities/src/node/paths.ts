import { fileURLToPath } from 'node:url';
import { invalidRegistration, kindOf } from '../bad-input';

/** The path that a user gave, as text or as a file URL. `what` names the argument, for the error. */
export function pathOf(given: string | URL, what: string): string {
  if (typeof given === 'string' && given !== '') return given;
  if ((given as URL | undefined)?.protocol === 'file:') return fileURLToPath(given);
  throw invalidRegistration(
    `${what} must be a path or a file URL, but is ${given === '' ? 'an empty string' : kindOf(given)}.`,
    "To start from the calling module, pass new URL('./name', import.meta.url).",
  );
}
