import type { FastifyReply, FastifyRequest } from 'fastify';
import { currentScope } from '../../node/current-scope';
import { whenReady, type Action, type Method } from '../controller';
import { scopeIn } from '../open-scope';
import type { RequestScope } from '../request-scope';
import { isHandled } from './lifecycle';
import { HOOK_GRACE_MS, isReply, onSend } from './reply';

type Done = (error?: unknown, result?: unknown) => void;

/** Calls a controller as a hook or a body parser. The last of `args` is Fastify's `done`. */
export function callHook(action: Action<FastifyRequest>, args: unknown[]): void {
  new HookCall(action, scopeIn(args), args.slice(0, -1), args.at(-1) as Done).begin();
}

/**
 * Fastify goes on both when `done` is called and when a promise resolves, so it is given no promise. It goes on once:
 * when the method calls `done` if it takes that, and otherwise when the method has finished without answering.
 */
class HookCall {
  private readonly request: FastifyRequest;
  private readonly reply: FastifyReply | undefined;
  private takesDone = false;
  private hasGoneOn = false;
  private hasAnswered = false;
  private stopWaiting: (() => void) | undefined;

  constructor(
    private readonly action: Action<FastifyRequest>,
    private readonly opened: RequestScope,
    private readonly args: unknown[],
    private readonly done: Done,
  ) {
    this.request = opened.request as FastifyRequest;
    this.reply = args.find(isReply);
  }

  begin(): void {
    const { action, opened, reply } = this;
    // A guard that has refused a request must keep it from the handler, even while `onSend` hooks delay the answer.
    const isOnTheWayOut = this.args.length > 2 && isHandled(this.request);
    if (reply && !isOnTheWayOut) onSend(reply, () => this.answered());

    let result: unknown;
    try {
      result = opened.run(() => whenReady(action.resolve(opened), (method) => this.call(method)));
    } catch (error) {
      return this.fail(error);
    }
    if (!(result instanceof Promise)) return this.succeed(result);
    result.then(
      (value) => this.succeed(value),
      (error) => this.fail(error),
    );
  }

  private call(method: Method | undefined): unknown {
    if (!method) {
      if (!this.reply) throw Object.assign(new Error('Not Found'), { statusCode: 404 });
      this.answered();
      return void this.reply.callNotFound();
    }
    const result = method(...this.args, (error: unknown, value: unknown) => this.goOn(error, value));
    // A wrapper that hides the parameters may have passed `done` on, and going on without it could skip a guard.
    this.takesDone = method.length > this.args.length || (result === undefined && this.action.isVariadic === true);
    return this.takesDone ? Promise.resolve(result).then(() => this.untilOver()) : result;
  }

  /** Keeps the scope for a method that is still to call `done`, or to answer instead. */
  private async untilOver(): Promise<void> {
    if (this.hasGoneOn || this.hasAnswered) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.stopWaiting = resolve;
      this.reply?.raw.once('finish', resolve);
      timer = setTimeout(resolve, HOOK_GRACE_MS).unref();
    });
    clearTimeout(timer);
  }

  private answered(): void {
    this.hasAnswered = true;
    this.stopWaiting?.();
  }

  private succeed(result: unknown): void {
    if (!this.takesDone && !this.hasAnswered) this.goOn(null, result);
  }

  private fail(error: unknown): void {
    if (this.hasGoneOn) this.request.log.error({ err: error }, 'a hook failed after it had called done');
    else this.goOn(error || new Error('A hook failed without an error.'));
  }

  private goOn(error: unknown, result?: unknown): void {
    if (this.hasGoneOn) return;
    this.hasGoneOn = true;
    this.stopWaiting?.();
    currentScope.run(this.opened.scope, this.done, error, result);
  }
}
