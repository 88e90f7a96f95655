import { BarbicanError, isKey, type ComponentInfo, type Container, type Installer, type Key } from '@barbican/core';
import { checkOptions, invalidRegistration, kindOf } from '../bad-input';
import { isFamily } from '../dependencies';
import { checkBoundaries } from './boundaries';
import { Membership, type Module } from './module';

/** Settings for {@link defineModule}. */
export interface ModuleOptions {
  /** The keys that components outside the module may depend on. A generic family exports all of its members. */
  readonly exports?: readonly Key[];
}

/** The module whose installer is running. Installers are synchronous, so there is one at a time. */
let current: Module | undefined;

/** Set when a component is first seen, because replacing its class runs contributors again, maybe in another module. */
const sightings = new WeakMap<ComponentInfo, { readonly module: Module | undefined; readonly checker: Modules }>();

const installed = new WeakMap<Container, Modules>();

/**
 * Wraps an installer, so that the components it registers belong to a module. `verify()` then reports any component
 * outside the module that depends on a key that it does not export. A module does not change what is resolved.
 *
 * @example
 * ```ts
 * const billing = defineModule('billing', { exports: [Invoices] }, (container) => container.register(Invoices, Ledger));
 * container.install(billing);
 * ```
 */
export function defineModule(
  name: string,
  options: ModuleOptions,
  installer: Installer | readonly Installer[],
): (container: Container) => void {
  const module = moduleOf(name, options);
  if (typeof installer !== 'function' && (typeof installer !== 'object' || installer === null)) {
    const remedy = 'Pass (container) => container.register(…) as the third argument.';
    throw invalidRegistration(`the module "${name}" needs an installer, but got ${kindOf(installer)}.`, remedy);
  }
  return (container) => {
    let modules = installed.get(container);
    if (!modules?.isPluggedIn()) installed.set(container, (modules = within(undefined, () => new Modules(container))));
    modules.add(module);
    within(module, () => container.install(installer));
  };
}

function moduleOf(name: string, options: ModuleOptions): Module {
  if (typeof name !== 'string' || name === '') {
    const remedy = "Call it as defineModule('billing', { exports: [Invoices] }, installer).";
    throw invalidRegistration('defineModule() needs a name for its first argument.', remedy);
  }
  checkOptions(options, ['exports'], 'defineModule', invalidRegistration);
  const { exports = [] } = options;
  if (Array.isArray(exports) && exports.every(isKey)) return { name, exports: [...exports] };
  throw invalidRegistration(
    `the exports of the module "${name}" must be an array of tokens and classes.`,
    'If one of them is undefined, look for a circular import.',
  );
}

function within<T>(module: Module | undefined, action: () => T): T {
  const outer = current;
  current = module;
  try {
    return action();
  } finally {
    current = outer;
  }
}

/** The modules of one container. They share one contributor and one check, so that the cost does not grow with them. */
class Modules {
  /** For each name, the module and the first component that it registered. */
  private readonly byName = new Map<string, { readonly module: Module; member?: ComponentInfo }>();
  /** The container lists an open generic component only under its family, so those are noted as they pass. */
  private readonly families = new Set<Key>();

  constructor(private readonly container: Container) {
    container.contribute((model) => {
      const { closes } = model;
      const { module } = sightings.get(model) ?? (closes && sightings.get(closes)) ?? { module: current };
      // A child's components are also seen by its parent's contributor. The last to see one checks it.
      sightings.set(model, { module, checker: this });
      for (const key of model.services) if (isFamily(key)) this.families.add(key);
      if (!module) return;
      model.annotate(Membership, module);
      const entry = this.byName.get(module.name);
      if (entry?.module === module) entry.member ??= model;
    });
    container.addCheck((diagnosed) => {
      const open = [...this.families].flatMap((family) => diagnosed.components(family));
      const components = [...container.components(), ...diagnosed.components(), ...open];
      return checkBoundaries(diagnosed, components, (component) => sightings.get(component)?.checker === this);
    });
  }

  /** An installer that fails takes the contributor and the check back with it, and so all that came after them. */
  isPluggedIn(): boolean {
    for (const { member } of this.byName.values()) if (this.has(member)) return true;
    return false;
  }

  add(module: Module): void {
    const namesake = this.byName.get(module.name);
    if (!this.has(namesake?.member)) this.byName.set(module.name, { module });
    else if (namesake!.module !== module) {
      const remedy = 'Give one of them another name, or pass both installers to one defineModule() in an array.';
      throw new BarbicanError('DUPLICATE_NAME', `there is already a module named "${module.name}".\n  ${remedy}`);
    }
  }

  private has(component: ComponentInfo | undefined): boolean {
    return !!component?.services.some((key) => this.container.components(key).includes(component));
  }
}
