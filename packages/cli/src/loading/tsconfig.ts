import { dirname, resolve } from 'node:path';
import type ts from 'typescript';
import { refuseIfAny, type TypeScript } from './typescript';

/** An option or value from another version of TypeScript, or a list of files that is empty. */
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);

/** The settings that `app` is built with: those of `chosen`, else of the nearest tsconfig.json, if there is one. */
export function readTsconfig(
  typescript: TypeScript,
  app: string,
  chosen: string | undefined,
): ts.ParsedCommandLine | undefined {
  const path = chosen ?? typescript.findConfigFile(dirname(app).replaceAll('\\', '/'), typescript.sys.fileExists);
  if (path === undefined) return undefined;
  const seen = new Set<string>();

  // A tsconfig may list no files and only refer to the projects that do.
  function owner(config: ts.ParsedCommandLine): ts.ParsedCommandLine | undefined {
    if (config.fileNames.some((name) => resolve(name) === app)) return config;
    for (const reference of config.projectReferences ?? []) {
      const referred = typescript.resolveProjectReferencePath(reference);
      if (seen.has(referred)) continue;
      seen.add(referred);
      const found = owner(parse(typescript, referred));
      if (found) return found;
    }
    return undefined;
  }

  const nearest = parse(typescript, path);
  return owner(nearest) ?? nearest;
}

function parse(typescript: TypeScript, path: string): ts.ParsedCommandLine {
  const config = typescript.getParsedCommandLineOfConfigFile(path, undefined, {
    ...typescript.sys,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => refuseIfAny(typescript, [diagnostic]),
  })!;
  const faults = typescript.getConfigFileParsingDiagnostics(config).filter(({ code }) => !HARMLESS.has(code));
  refuseIfAny(typescript, faults);
  return config;
}
