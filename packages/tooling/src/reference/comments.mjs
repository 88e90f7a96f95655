/** Finds the exports that lack a comment, and collects the examples. */
import { Comment, ReflectionKind } from 'typedoc';

const commentsOf = (reflection) =>
  [reflection, ...(reflection.signatures ?? []), ...(reflection.type?.declaration?.signatures ?? [])].flatMap(
    ({ comment }) => comment ?? [],
  );

const hasSummary = (reflection) =>
  commentsOf(reflection).some((comment) => comment.summary.length > 0 || comment.getTag('@deprecated'));

const hasExample = (reflection) => commentsOf(reflection).some((comment) => comment.getTag('@example'));

/** An emulation's exports are those of the library that it stands in for, whose own manual has the examples. */
const isMain = (reflection, { specifier }) =>
  reflection.kindOf([ReflectionKind.Function, ReflectionKind.Class]) && !specifier.startsWith('@barbican/compat/');

/** One line for each export without a comment, and for each function or class without an example. */
export function gapsIn({ entryOf }) {
  return [...entryOf].flatMap(([module, entry]) => {
    // An interface and the token of the same name are one export, and one comment serves both.
    const declarations = (module.children ?? []).filter((declaration) => !declaration.isReference());
    return [...new Set(declarations.map(({ name }) => name))].flatMap((name) => {
      const own = declarations.filter((declaration) => declaration.name === name);
      if (!own.some(hasSummary)) return [`${entry.specifier}: ${name} has no doc comment.`];
      if (own.some((declaration) => isMain(declaration, entry)) && !own.some(hasExample))
        return [`${entry.specifier}: ${name} has no @example.`];
      return [];
    });
  });
}

const FENCED = /^```(?:ts|typescript)\n([^]*?)^```/gm;

/** The TypeScript of every `@example`, members' included. */
export function examplesIn({ project, entryOf }) {
  return Object.values(project.reflections).flatMap((reflection) => {
    let module = reflection;
    while (module && !entryOf.has(module)) module = module.parent;
    if (!module || reflection.inheritedFrom) return [];
    const entry = entryOf.get(module);
    const name = reflection.getFriendlyFullName().slice(module.name.length + 1);
    return (reflection.comment?.getTags('@example') ?? [])
      .flatMap(({ content }) => [...Comment.combineDisplayParts(content).matchAll(FENCED)])
      .map(([, code]) => ({ entry, name, code }));
  });
}
