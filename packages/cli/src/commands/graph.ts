import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { GraphCall } from '../call';
import { diagramOf } from '../drawing/diagram';
import { toDot } from '../drawing/dot';
import { toMermaid } from '../drawing/mermaid';
import { toPage } from '../drawing/page/page';
import type { FullReport } from '../inspection/protocol';
import { Refusal } from '../refusal';
import { excerpt, withoutStandIns } from './excerpt';
import { json, remarkOn, type Outcome } from './outcome';

const RENDERERS: Record<GraphCall['format'], (report: FullReport, name: string) => string | Promise<string>> = {
  html: (report, name) => toPage(diagramOf(report), name),
  mermaid: (report) => toMermaid(diagramOf(report)),
  dot: (report) => toDot(diagramOf(report)),
  json: ({ description }) => json(description),
};

/** Draws the graph. One with faults is drawn too: that is when it is needed most. */
export async function graph(report: FullReport, call: GraphCall): Promise<Outcome> {
  const { request, format, out } = call;
  const text = await RENDERERS[format](
    excerpt(format === 'json' ? report : withoutStandIns(report), call),
    basename(request.app),
  );
  if (out !== undefined) await save(out, text);
  const { description } = report;
  return {
    output: out === undefined ? text : '',
    remark: remarkOn(description),
    faulty: description.errors.length > 0,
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
