import { rmSync } from 'node:fs';

export default function teardown() {
  for (const folder of [process.env.MATRIX_SCRATCH, process.env.MATRIX_GUIDES]) rmSync(folder, { recursive: true });
}
