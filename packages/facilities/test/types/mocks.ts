import { mock } from 'node:test';
import { Container, named, token } from '@barbican/core';
import { autoMock, mockOf } from '@barbican/facilities/testing';

interface Mailer {
  readonly host: string;
  send(to: string): Promise<boolean>;
}
const Mailer = token<Mailer>('Mailer');

abstract class Clock {
  private offset = 0;
  abstract now(): number;
}

const container = new Container().install(autoMock(mock.fn));
const mailer = mockOf(container, named(Mailer, 'smtp'));
mailer.send.mockResolvedValue(true);
mailer.send.mock.mockImplementation(async (to) => to.length > 0);
mailer.host = 'localhost';
mockOf(container, Clock).now.mockReturnValue(7);
mockOf(container, token<() => number>('Random')).mockReturnValue(0.5);
export const clock: Clock = mockOf(container, Clock);

// @ts-expect-error there is no such method
mailer.post.mockReturnValue(true);
// @ts-expect-error the method gives a boolean
mailer.send.mockResolvedValue('yes');
// @ts-expect-error the method takes a string
void mailer.send(7);
