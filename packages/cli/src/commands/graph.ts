import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Description } from '@barbican/core';
import type { Format, GraphCall } from '../call';
import { diagramOf } from '../drawing/diagram';
import { toDot } from '../drawing/dot';
import { toMermaid } from '../drawing/mermaid';
import { toPage } from '../drawing/page/page';
import { Refusal } from '../refusal';
import { counted } from '../wording';
import { json, type Outcome } from './outcome';

const RENDERERS: Record<Format, (description: Description, name: string) => string | Promise<string>> = {
  html: (description, name) => toPage(diagramOf(description), name),
  mermaid: (description) => toMermaid(diagramOf(description)),
  dot: (description) => toDot(diagramOf(description)),
  json,
};

/** Draws the graph. One with faults is drawn too: that is when it is needed most. */
export async function graph(description: Description, { request, format, out }: GraphCall): Promise<Outcome> {
  const text = await RENDERERS[format](description, basename(request.app));
  if (out !== undefined) await save(out, text);
  const { length } = description.errors;
  return {
    output: out === undefined ? text : '',
    remark: length > 0 ? `barbican: the graph has ${counted(length, 'error')}. See barbican verify.\n` : undefined,
    faulty: length > 0,
  };
}

async function save(file: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text);
  } catch (error) {
    throw new Refusal(`${file} could not be written: ${(error as Error).message}`);
  }
}
