import { Container, type ComponentOption } from '@barbican/core';
import { configuration } from '@barbican/facilities/config';
import { installersIn, scan } from '@barbican/facilities/node';
import { interceptedBy, logged } from '@barbican/interceptors';
import { transactional } from '@barbican/interceptors/transactions';

declare function tagged(tag: string): ComponentOption<{ tag: string }>;

export async function wire(container: Container): Promise<void> {
  const options = { interceptedBy, logged, transactional, tagged };
  container.install(await configuration('barbican.yaml', { options }), ...(await installersIn('plugins')));
  container.register(await scan('handlers/*.js'));

  // @ts-expect-error the configuration has not been awaited
  container.install(configuration('barbican.yaml'));

  // @ts-expect-error the scan has not been awaited
  container.register(scan('handlers/*.js'));

  // @ts-expect-error an option is given as the function that makes it
  await configuration('barbican.yaml', { options: { logged: logged() } });
}
