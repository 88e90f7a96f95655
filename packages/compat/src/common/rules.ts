import type { BarbicanError, Class, Container, Dependency, Key, Registration } from '@barbican/core';
import type { Binding } from './binding';
import type { Bindings } from './bindings';
import type { Request } from './requests';
import type { Resolution } from './resolution';

/** What one emulated library does in its own way. */
export interface Rules {
  /** What a request for one instance gets when several bindings match. */
  readonly ambiguity: 'last' | 'error';
  /** Whether an alias stands for all the bindings of its target, and passes the tags of a request on to them. */
  readonly redirects?: boolean;
  /** The binding for a key that nothing provides. It is asked for once, and shared by a whole family of containers. */
  implicit?(key: Key): Binding | undefined;
  /** Has `registration` construct a class. Default: as its decorators say. `resolution` gives the call being served. */
  implement?(registration: Registration, type: Class, resolution: () => Resolution): Registration;
  /** Gives what consumers get for a new instance of a binding that `activates` or whose key is hooked. It is awaited. */
  activate?(instance: unknown, binding: Binding, resolution: Resolution): unknown;
  /** Gives what is injected for each request for a hooked key, in place of `answer`. */
  around?(request: Request, answer: Dependency, resolution: () => Resolution): Dependency;
  /** Adds the bindings that would be made on demand, so that Barbican's container has them too. */
  complete?(bindings: Bindings): void;
  /** Runs when the Barbican container of `bindings` is first given to users. */
  exposed?(bindings: Bindings, container: Container): void;
  /** What a call throws in place of Barbican's error. Default: what a constructor threw, or else the error itself. */
  translate?(error: BarbicanError, dependency: Dependency): unknown;
}
