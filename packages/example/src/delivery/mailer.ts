import { Injectable, OnDestroy, parameter } from '@barbican/core';
import { Validate } from '@barbican/facilities';
import { Logger } from '@barbican/interceptors';
import { createTransport, type Transporter } from 'nodemailer';
import { EmailSender, type Email } from './email-sender';

/** Sends through nodemailer. With no SMTP server, it builds each message and only logs it. */
@Injectable({
  provides: EmailSender,
  name: 'mailer',
  deps: [parameter('smtpUrl', String), parameter('from', String), Logger],
})
export class Mailer implements EmailSender {
  private readonly transport: Transporter;

  constructor(
    smtpUrl: string,
    from: string,
    private readonly log: Logger,
  ) {
    this.transport = createTransport(smtpUrl || { jsonTransport: true }, { from });
  }

  async send(email: Email): Promise<void> {
    await this.transport.sendMail({ ...email });
    this.log.info({ ...email }, 'sent');
  }

  /** A wrong address or password stops the service from starting, rather than failing each delivery. */
  @Validate()
  async checkServer(): Promise<void> {
    await this.transport.verify();
  }

  @OnDestroy()
  close(): void {
    this.transport.close();
  }
}
