/** A plan that a consumer depends on, as far as the order of disposal cares. */
interface Used {
  readonly binding: Consumer;
}

/** Something that has dependencies: a component, or a call to `resolve`. */
export abstract class Consumer {
  /** Made only once its plan alone no longer tells what it uses, or a disposal has to be sorted. */
  recorded: Usage | undefined = undefined;

  /** What its current plan depends on. */
  abstract get targets(): readonly Used[];

  get usage(): Usage {
    return (this.recorded ??= new Usage(this));
  }

  /** Notes dependencies that its current plan does not show: those of an earlier plan, or of its `Resolver`. */
  remember(targets: readonly Used[]): void {
    for (const { binding } of targets) this.usage.past.add(binding.usage);
  }
}

/**
 * What a consumer uses, and what must therefore outlive its instances. A component that replaces another takes over its
 * usage, so that what others remember neither grows nor keeps the old component alive.
 */
export class Usage {
  readonly past = new Set<Usage>();

  constructor(public consumer: Consumer | undefined) {}

  uses(): Usage[] {
    return [...this.past, ...(this.consumer?.targets.map(({ binding }) => binding.usage) ?? [])];
  }
}
