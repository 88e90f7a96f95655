/** Reads what can be checked out of a page of the manual: its code, its links and its headings. */

const fence = /^( *)(`{3,})([^`\n]*)\n([^]*?)^\1\2 *$/gm;
const extensions = { ts: 'ts', typescript: 'ts', js: 'js', javascript: 'js' };

function blocksOf(markdown) {
  return [...markdown.matchAll(fence)].map(({ 1: indent, 3: info, 4: body, index }) => {
    const [language, ...tags] = info.trim().split(/\s+/);
    const line = markdown.slice(0, index).split('\n').length + 1;
    const unknown = tags.find((tag) => !/^(continued|compile-only|file=.+)$/.test(tag));
    if (unknown) throw new Error(`The block at line ${line} has an unknown tag, "${unknown}".`);
    return {
      line,
      code: body.replace(new RegExp(`^${indent}`, 'gm'), ''),
      extension: extensions[language],
      file: tags.find((tag) => tag.startsWith('file='))?.slice('file='.length),
      continued: tags.includes('continued'),
      runs: !tags.includes('compile-only'),
    };
  });
}

/**
 * The files that a page's blocks make, and which of them to run.
 * A program keeps the line numbers that it has in the page, so that errors point into the page.
 */
export function codeOf(markdown) {
  const files = {};
  const programs = [];
  for (const { line, code, extension, file, continued, runs } of blocksOf(markdown)) {
    if (file) {
      if (file in files) throw new Error(`The block at line ${line} writes ${file} a second time.`);
      files[file] = code;
    } else if (extension) {
      const before = continued ? programs.at(-1) : { source: '', runs: true };
      if (!before) throw new Error(`The block at line ${line} has no program to continue.`);
      // A continuation that cannot run leaves the part before it to run alone.
      if (continued && (runs || !before.runs)) programs.pop();
      const source = before.source + '\n'.repeat(line - before.source.split('\n').length) + code;
      programs.push({ line, source, extension, runs: runs && before.runs });
    }
  }
  for (const { line, extension, source } of programs) files[`line-${line}.${extension}`] = source;
  return { files, scripts: programs.filter(({ runs }) => runs).map(({ line }) => `line-${line}.js`) };
}

const proseOf = (markdown) => markdown.replace(fence, '');

/** The targets of the links and images that stay inside the repository. */
export function relativeLinksOf(markdown) {
  const prose = proseOf(markdown).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: (\S+)|\b(?:src|href)="([^"]+)"/gm)]
    .map((match) => match[1] ?? match[2] ?? match[3])
    .filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives to the headings, and those written as `<a id="…">` to keep an old link working. */
export const anchorsOf = (markdown) => [
  ...[...proseOf(markdown).matchAll(/<a id="([^"]+)">/g)].map(([, id]) => id),
  ...[...proseOf(markdown).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  ),
];
