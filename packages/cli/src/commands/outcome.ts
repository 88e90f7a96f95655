import type { Description } from '@barbican/core';
import { counted } from '../wording';

/** What a command has to say. */
export interface Outcome {
  /** For standard output. */
  readonly output: string;
  /** For standard error. */
  readonly remark?: string;
  readonly faulty: boolean;
}

/** For a command whose output is not about errors, the reason for its exit code. */
export function remarkOn({ errors: { length } }: Description): string | undefined {
  return length > 0 ? `barbican: the graph has ${counted(length, 'error')}. See barbican verify.\n` : undefined;
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
