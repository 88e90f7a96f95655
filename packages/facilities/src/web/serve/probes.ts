import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ContainerHost } from '../../startables/host';
import type { Probes } from './options';

/** Answers the probes ahead of the application, so that its authentication, logging and limits do not apply to them. */
export class ProbeAnswers {
  /** Probes that overlap share one run of the checks. */
  private checking: Promise<boolean> | undefined;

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
    this.checking ??= this.host.health().then(({ healthy }) => ((this.checking = undefined), healthy));
    return (await this.checking) && isRunning();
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
