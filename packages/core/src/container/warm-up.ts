import { BarbicanError, lines } from '../errors/barbican-error';
import { singleton } from '../lifestyles/lifestyle';
import type { Node } from '../planning/plan';
import { exactly } from '../registration/model';
import { openGraph, type Construction } from '../execution/construction';
import { reject, toPromise } from '../execution/entry-point';
import type { EntryPoints } from './entry-points';
import { produce } from '../execution/interpreter';
import { checkRoom, nesting } from '../execution/nesting';
import { Pending } from '../execution/pending';
import type { RootScope } from './root-scope';
import type { InstanceSlot } from '../execution/slot';

/** The part of `AbortSignal` that warming up uses. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason?: unknown;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/** Builds every singleton in one pass. It lets all finish before it reports a failure, so that none is left running. */
export async function warmUp(container: RootScope, entryPoints: EntryPoints, signal?: Signal): Promise<void> {
  if (signal?.aborted) throw interrupted([], [], signal);
  const nodes = container.planner.planAll();
  const waits: Promise<unknown>[] = [];
  const failures: BarbicanError[] = [];
  const watch = (wait: Promise<unknown>, position: number): void =>
    void waits.push(wait.then(undefined, (error) => (failures[position] = error)));

  // Singletons own all that is built for them, so this one graph, which stays empty, can ask for them all.
  const graph = nodes[0] && openGraph(container, nodes[0].binding, true);
  const outer = nesting.calls++;
  for (let position = 0; position < nodes.length; position++) {
    const node = nodes[position]!;
    if (node.lifestyle !== singleton || node.binding.model.isOpen) continue;
    try {
      if (outer > 0) checkRoom(node.depth);
      // A constructor may have changed the registrations, and with them this plan.
      if (node.fault || node.binding.node !== node) watch(resolveAnew(node, container, entryPoints), position);
      else {
        const result = produce(node, graph!);
        if (result instanceof Pending)
          watch(
            toPromise(
              result.map(() => {}),
              container,
            ),
            position,
          );
      }
    } catch (thrown) {
      watch(reject(thrown, container), position);
    }
  }
  nesting.calls = outer;
  if (waits.length === 0) return;

  await new Promise((resolve, fail) => {
    const abort = (): void => fail(interrupted(nodes.filter(isRunning), distinct(failures), signal!));
    if (signal?.aborted) return abort();
    signal?.addEventListener('abort', abort);
    void Promise.all(waits).then(() => resolve(signal?.removeEventListener('abort', abort)));
  });
  const [first, ...others] = distinct(failures);
  if (!first) return;
  (first.errors as unknown[]).push(...others);
  throw first;
}

async function resolveAnew(node: Node, container: RootScope, entryPoints: EntryPoints): Promise<void> {
  const result = entryPoints.find(exactly(node.binding.model)).resolveMaybeAsync(container, undefined);
  if (!node.binding.slot?.ready) await result;
}

/** A failure fails each consumer too, and is reported once. */
function distinct(failures: readonly BarbicanError[]): BarbicanError[] {
  const seen = new Set<string>();
  return failures.filter(
    ({ message, errors }) => seen.size < seen.add(message.split('\n')[0]!).size || errors.length > 0,
  );
}

/** Whether a factory or a hook of its own is running, and it is not just waiting for another singleton. */
function isRunning({ lifestyle, binding }: Node): boolean {
  const builder = (binding.slot as InstanceSlot | undefined)?.builder as Construction | undefined;
  return lifestyle === singleton && !!builder?.owner?.busy;
}

function interrupted(running: readonly Node[], errors: BarbicanError[], { reason: cause }: Signal): BarbicanError {
  const labels = running.map(({ label }) => label);
  const what = `warming up was stopped${labels.length > 0 ? ` while it waited for ${labels.join(', ')}` : ''}.`;
  const message = lines(what, ...errors.map((error) => error.message));
  return new BarbicanError('ACTIVATION_FAILED', message, { path: labels.slice(0, 1), cause, errors });
}
