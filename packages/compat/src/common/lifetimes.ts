import {
  BarbicanError,
  Component,
  Container,
  dependencyName,
  token,
  type Dependency,
  type Lifestyle,
  type LifestyleName,
  type Slot,
  type SlotRequest,
} from '@barbican/core';
import type { Binding, Instance } from './binding';
import type { Site } from './components';
import { inspecting, underway } from './resolution';

/**
 * The lifestyle of a binding's component. Where several components stand for one binding, or one for many, the slot is
 * kept outside the component. Whichever component finds it empty fills it, with its own dependencies.
 */
export function lifestyleOf(binding: Binding, site: Site): LifestyleName | Lifestyle {
  if (binding.isSingleton) {
    const isAlone = site.isHome && !binding.isLent && !binding.slot && !underway.includes(binding);
    return isAlone ? 'singleton' : singleton(site);
  }
  return binding.lifetime === 'transient' ? 'transient' : shared(site, binding.lifetime === 'container');
}

/** A container lists what it holds for good, so it holds nothing for the children that share it. */
function singleton(site: Site): Lifestyle {
  const pick = (request: SlotRequest): Slot => {
    const binding = site.binding(site.resolution());
    if (underway.includes(binding)) throw neededWhileUnderway(binding);
    return (binding.slot ??= request.newSlot());
  };
  return { name: 'singleton', heldBy: site.isHome ? 'container' : 'graph', manage: () => pick };
}

function neededWhileUnderway(binding: Binding): BarbicanError {
  const path = [...underway.slice(underway.indexOf(binding)), binding].map(({ key }) => dependencyName(key));
  const message = `the singleton ${path[0]} is needed while it is being built.\n  ${path.join(' → ')}\n  Resolve it after its constructor has returned.`;
  return new BarbicanError('CYCLE', message, { path });
}

function shared(site: Site, perContainer: boolean): Lifestyle {
  const manage = () => {
    // One graph has one resolution, even if it is Barbican's own container that was asked.
    const resolution = site.resolution();
    const binding = site.binding(resolution);
    const slots = ((perContainer ? resolution.bindings : resolution).slots ??= new Map<Binding, Slot>());
    return (request: SlotRequest): Slot => slots.get(binding) ?? slots.set(binding, request.newSlot()).get(binding)!;
  };
  return { name: perContainer ? 'perContainer' : 'perResolve', heldBy: 'graph', manage };
}

/** What a singleton that is built or being built comes to. It is nothing if its own construction asks, or fails. */
export type Outcome = Instance | Promise<Instance | undefined> | undefined;

export function outcomeOf(container: Container, dependency: Dependency): Outcome {
  const { resolve, resolveAsync } = Container.prototype;
  try {
    return { value: resolve.call(container, dependency) };
  } catch (error) {
    if (!(error instanceof BarbicanError) || error.code !== 'ASYNC_REQUIRED') return undefined;
    return resolveAsync.call(container, dependency).then(
      (value) => ({ value }),
      () => undefined,
    );
  }
}

/** A slot shows its instance without wrappers, and nothing while it waits. A component that shares the slot gets both. */
export function outcomeIn(slot: Slot): Outcome {
  return slot.occupied ? share({ slot }) : undefined;
}

/** A slot for an instance that was built without Barbican. */
export function slotWith(value: unknown): Slot {
  const access: Access = { value };
  inspecting(() => share(access));
  return access.slot!;
}

/** A slot, or else the value to make one for. */
interface Access {
  slot?: Slot;
  readonly value?: unknown;
}

const Content = token('content');
let accessor: Container | undefined;
let current: Access | undefined;

/** Only a container can make, fill and read slots, so this resolves a component that has the given one for its own. */
function share(access: Access): Outcome {
  accessor ??= new Container({ codegen: false }).register(
    Component.for(Content)
      .usingFactory(() => current!.value)
      .lifestyle({ name: 'access', heldBy: 'graph', manage: () => (request) => (current!.slot ??= request.newSlot()) })
      .externallyOwned(),
  );
  current = access;
  try {
    return outcomeOf(accessor, Content);
  } finally {
    current = undefined;
  }
}
