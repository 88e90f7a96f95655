import { invalid, unexpected } from '../errors/bad-input';
import { isWrittenAsClass } from '../keys/key';
import { isThenable } from '../ownership/disposal';

/** Runs one installer, a function or an object with `install()`, and refuses one that is async. */
export function runInstaller(installer: unknown, container: object): void {
  if (isThenable(installer)) throw invalid('an installer is a promise.', 'Await it first: container.install(await …).');
  const install = (installer as { install?: unknown } | undefined)?.install ?? installer;
  if (typeof install !== 'function')
    throw unexpected('An installer', installer, 'a function or an object with install()');
  if (isWrittenAsClass(install)) {
    throw invalid(
      `the installer ${install.name} is a class.`,
      'Install an instance of it, or register() it if it is a component.',
    );
  }
  // An async function is not even started, since what it did after its first await could not be taken back.
  const isAsync = install.constructor.name === 'AsyncFunction';
  const result: unknown = isAsync ? undefined : install.call(installer, container);
  if (isThenable(result)) result.then(undefined, () => {});
  else if (!isAsync) return;
  throw invalid(
    'an installer returns a promise.',
    'Installers are synchronous: await what it needs first, or register an async factory.',
  );
}
