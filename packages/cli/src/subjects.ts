import type { ComponentDescription, Description, Finding } from '@barbican/core';

/**
 * Tells which components a finding may be about. Core lists its own errors with their component. A warning, or a
 * finding of a facility, has only a path that starts with a label, and several components can have one label.
 */
export function subjectsIn({ components, errors }: Description): (finding: Finding) => number[] {
  const listed = new Map<Finding, number>();
  const byLabel = new Map<string, ComponentDescription[]>();
  for (const component of components) {
    for (const index of component.errors) listed.set(errors[index]!, component.id);
    if (!byLabel.get(component.label)?.push(component)) byLabel.set(component.label, [component]);
  }

  return (finding) => {
    const known = listed.get(finding);
    if (known !== undefined) return [known];
    const [label = '', next = ''] = finding.path;
    const isNext = (id: number): boolean => components[id]!.label === next || components[id]!.services.includes(next);
    const statedModule = /^[^\n]*?, in the module "(.*?)",/.exec(finding.message)?.[1];
    const clues: ((component: ComponentDescription) => boolean)[] = [
      ({ dependencies }) => dependencies.some(({ targets }) => targets.some(isNext)),
      ({ annotations }) => finding.code !== 'NOT_EXPORTED' || annotations.module === statedModule,
    ];
    let candidates = byLabel.get(label) ?? [];
    for (const fits of clues) if (candidates.some(fits)) candidates = candidates.filter(fits);
    return candidates.map(({ id }) => id);
  };
}
