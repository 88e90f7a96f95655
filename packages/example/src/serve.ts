import { run } from '@barbican/facilities/node';
import createContainer from './app';

// run() verifies, starts, waits for Ctrl-C or SIGTERM, and stops. A failure is printed, and the exit code is 1.
void createContainer().then((container) => run(container, { deadlineMs: 25_000 }));
