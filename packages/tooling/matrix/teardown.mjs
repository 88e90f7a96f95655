import { rmSync } from 'node:fs';

export default () => rmSync(process.env.MATRIX_SCRATCH, { recursive: true });
