import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Health } from '../../validation/health-check';
import type { ContainerHost } from '../../startables/host';
import type { Probes } from './options';

/** Answers the probes ahead of the application, so that its authentication, logging and limits do not apply to them. */
export class ProbeAnswers {
  /** Probes that overlap share one run of the checks. */
  private checking: Promise<boolean> | undefined;
  private failing = new Set<string>();

  constructor(
    private readonly paths: Probes,
    private readonly host: ContainerHost,
  ) {}

  /** Whether the request was a probe. */
  answer({ method, url = '' }: IncomingMessage, response: ServerResponse): boolean {
    if (method !== 'GET' && method !== 'HEAD') return false;
    if (isFor(url, this.paths.live)) send(response, !this.host.supervisor?.hasFailed);
    else if (isFor(url, this.paths.ready)) void this.isReady().then((isReady) => send(response, isReady));
    else return false;
    return true;
  }

  private async isReady(): Promise<boolean> {
    const isRunning = (): boolean => this.host.state === 'running';
    if (!isRunning()) return false;
    this.checking ??= this.host.health().then(({ healthy, checks }) => {
      this.checking = undefined;
      if (isRunning()) this.logChanges(checks);
      return healthy;
    });
    return (await this.checking) && isRunning();
  }

  /** An answer has no error's text, so the log is where an operator learns why the service is not ready. */
  private logChanges(checks: Health['checks']): void {
    const before = this.failing;
    this.failing = new Set(checks.flatMap(({ name, healthy }) => (healthy ? [] : name)));
    for (const { name, healthy, error } of checks) {
      if (!healthy && !before.has(name)) console.warn(`The health check ${name} is failing.`, error);
    }
    for (const name of before) if (!this.failing.has(name)) console.warn(`The health check ${name} passes again.`);
  }
}

function isFor(url: string, path: string | undefined): boolean {
  return path !== undefined && url.startsWith(path) && (url.length === path.length || url[path.length] === '?');
}

function send(response: ServerResponse, healthy: boolean): void {
  const body = JSON.stringify({ healthy });
  const headers = { 'content-type': 'application/json', 'content-length': body.length, 'cache-control': 'no-store' };
  response.writeHead(healthy ? 200 : 503, headers).end(body);
}
