/** `node drive.mjs <query>`: sends ten requests at once to a new worker, and prints the answers. */
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';

// Wrangler's conditions, which leave out `module`.
const { outputFiles } = await build({
  entryPoints: ['worker.mjs'],
  bundle: true,
  format: 'esm',
  conditions: ['workerd', 'worker', 'browser'],
  write: false,
});

const worker = new Miniflare({
  modules: true,
  script: outputFiles[0].text,
  compatibilityDate: '2026-04-01',
  host: '127.0.0.1',
  // Otherwise Miniflare asks Cloudflare for sample request data.
  cf: false,
});
try {
  const ask = async () => (await worker.dispatchFetch(`http://localhost/?of=10&${process.argv[2]}`)).text();
  console.log(JSON.stringify(await Promise.all(Array.from({ length: 10 }, ask))));
} finally {
  await worker.dispose();
}
