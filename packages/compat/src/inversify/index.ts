export { BarbicanError } from '@barbican/core';
