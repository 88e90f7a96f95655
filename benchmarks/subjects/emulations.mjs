import { inversify } from './inversify.mjs';
import { tsyringe } from './tsyringe.mjs';

/** The same program as the original's, with one import changed. */
function emulationOf(wirings) {
  const original = wirings.find(({ way }) => way === 'classes');
  const { subject, imports } = original;
  return {
    ...original,
    subject: `compat-${subject}`,
    imports: imports.replace(`from '${subject}'`, `from '@barbican/compat/${subject}'`),
  };
}

export const emulations = [inversify, tsyringe].map(emulationOf);
