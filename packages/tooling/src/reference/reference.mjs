import { existsSync, rmSync } from 'node:fs';
import { writeFiles } from '../run.mjs';
import { examplesIn, gapsIn } from './comments.mjs';
import { errorsIn } from './examples.mjs';
import { convert, pagesIn, render } from './project.mjs';

function stalePages(pages, folder) {
  const written = existsSync(folder) ? pagesIn(folder) : {};
  return Object.keys({ ...pages, ...written })
    .filter((name) => pages[name] !== written[name])
    .map((name) => `The reference's ${name} is stale. Run: npm run reference:update`);
}

/** Compares the pages in `folder` with the entries' sources, or rewrites them. Returns one line for each problem. */
export async function checkReference({ entries, tsconfig, folder, update = false }) {
  const model = await convert(entries, tsconfig);
  const problems = [...gapsIn(model), ...errorsIn(examplesIn(model), model, tsconfig)];
  const pages = await render(model);
  if (model.app.logger.hasErrors() || model.app.logger.hasWarnings())
    problems.push('TypeDoc found fault with a comment: see its messages above.');
  if (update) {
    rmSync(folder, { recursive: true, force: true });
    writeFiles(folder, pages);
  }
  return [...problems, ...stalePages(pages, folder)];
}
