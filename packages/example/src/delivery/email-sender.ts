import { token } from '@barbican/core';

export interface Email {
  to: string;
  subject: string;
  text: string;
}

export interface EmailSender {
  send(email: Email): Promise<void>;
}
export const EmailSender = token<EmailSender>('EmailSender');
