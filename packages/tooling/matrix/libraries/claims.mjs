/**
 * Compares the versions that a run claims to have tested with what its test files loaded.
 * @param {{ node: string, packages: Record<string, string> }} claimed
 * @param {{ file: string, node: string, packages: [name: string, version: string][] }[]} loads one for each test file
 * @returns {string[]} a sentence for each claim that does not hold
 */
export function falseClaims(claimed, loads) {
  const problems = loads
    .filter(({ node }) => node !== claimed.node)
    .map(({ file, node }) => `${file} ran on Node ${node}, not ${claimed.node}.`);
  for (const [name, version] of Object.entries(claimed.packages)) {
    const copies = loads.flatMap(({ file, packages }) =>
      packages.filter(([loaded]) => loaded === name).map(([, found]) => ({ file, found })),
    );
    if (copies.length === 0) problems.push(`No test loaded ${name}.`);
    for (const { file, found } of copies) {
      if (found !== version) problems.push(`${file} loaded ${name} ${found}, not ${version}.`);
    }
  }
  return problems;
}
