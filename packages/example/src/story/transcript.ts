import { pino } from 'pino';

interface LogLine {
  component: string;
  msg: string;
  method?: string;
  outcome?: 'ok' | 'error';
  err?: { message: string };
  to?: string;
  subject?: string;
  text?: string;
}

/** Keeps what the service logs, and puts it into words. */
export class Transcript {
  private readonly lines: LogLine[] = [];
  private told = 0;

  readonly logger = pino({}, { write: (line) => this.lines.push(JSON.parse(line)) });

  componentsThat(event: 'started' | 'stopped'): string[] {
    return this.lines.filter(({ msg }) => msg === event).map(({ component }) => component);
  }

  /** The `@Logged` calls that have ended since this was last asked. */
  newCalls(): string[] {
    const calls = this.lines.slice(this.told).filter(({ outcome }) => outcome);
    this.told = this.lines.length;
    return calls.map(({ component, method, err }) => `${component}.${method} ${err ? 'threw' : 'ok'}`);
  }

  emails(): string[] {
    const sent = this.lines.filter(({ msg }) => msg === 'sent');
    return sent.map(({ to, subject, text }) => `to ${to}: ${subject}: ${JSON.stringify(text)}`);
  }

  errors(): string[] {
    return this.lines.flatMap(({ component, err }) => (err ? [`${component}: ${err.message}`] : []));
  }
}
