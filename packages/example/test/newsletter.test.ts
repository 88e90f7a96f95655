/** A unit test to copy: register the class under test, and let `autoMock` stand in for all that it needs. */
import { Container } from '@barbican/core';
import { autoMock, mockOf } from '@barbican/facilities/testing';
import { TransactionManager } from '@barbican/interceptors/transactions';
import { Outbox } from '../src/delivery/outbox';
import { Editions } from '../src/newsletter/editions';
import { Newsletter, UnfitDraft } from '../src/newsletter/newsletter';
import { Subscribers } from '../src/newsletter/subscribers';

let container: Container;

beforeEach(() => {
  container = new Container().register(Newsletter).install(autoMock(jest.fn));
  // @Transactional hands the method to the transaction manager, so the mock of that has to call it.
  mockOf(container, TransactionManager).run.mockImplementation(async (work) => work());
  mockOf(container, Editions).add.mockResolvedValue(7);
});

afterEach(() => container.dispose());

it('queues a personal email for each subscriber', async () => {
  mockOf(container, Subscribers).all.mockResolvedValue([
    { email: 'ada@example.com', name: 'Ada' },
    { email: 'grace@example.com', name: 'Grace' },
  ]);

  const publication = await container.resolve(Newsletter).publish({ subject: 'News', body: 'Hello, {name}.' });

  expect(publication).toEqual({ edition: 7, recipients: 2 });
  expect(mockOf(container, Outbox).add.mock.calls).toEqual([
    [7, { to: 'ada@example.com', subject: 'News', text: 'Hello, Ada.' }],
    [7, { to: 'grace@example.com', subject: 'News', text: 'Hello, Grace.' }],
  ]);
});

it('refuses to greet a subscriber who has no name', async () => {
  mockOf(container, Subscribers).all.mockResolvedValue([{ email: 'quiet@example.com' }]);

  const publishing = container.resolve(Newsletter).publish({ subject: 'News', body: 'Hello, {name}.' });

  await expect(publishing).rejects.toThrow(UnfitDraft);
  expect(mockOf(container, Outbox).add).not.toHaveBeenCalled();
});
