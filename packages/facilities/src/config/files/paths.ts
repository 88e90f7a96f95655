import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { invalid, type Position, type Remark } from './position';

/**
 * The file that a path, written at `at`, stands for. Backslashes work everywhere, so that files can travel.
 *
 * A file that was reached through a link has two folders: that of the link, and its real one. The path may start
 * from either, as long as that leaves no doubt.
 */
export function pathFrom(at: Position, written: string, remarks: { warn(remark: Remark): void }): string {
  const path = written.replaceAll('\\', '/');
  if (isAbsolute(path)) return path;

  const folder = dirname(at.file.path);
  const apparent = join(folder, path);
  const real = join(dirname(realPath(at.file.path) ?? at.file.path), path);
  const [besideLink, besideTarget] = [realPath(apparent), realPath(real)];
  if (besideTarget === undefined || besideTarget === besideLink) return apparent;
  if (besideLink === undefined) return real;

  const problem = `a link makes this path ambiguous. It could be ${apparent} or ${besideTarget}`;
  const remedy = 'Write an absolute path, or remove the file that is not meant.';
  // To the system, ".." leads out of the folder that a link points to. To a shell, it leads back past the link.
  if (realPath(`${folder}/${path}`) !== besideLink) throw invalid(`${problem}.`, at, remedy);
  remarks.warn({ problem: `${problem}. The first is used.`, at, remedy });
  return apparent;
}

function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}
