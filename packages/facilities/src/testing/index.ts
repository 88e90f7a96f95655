export { autoMock, mockOf } from './auto-mock';
export type { Mocked, MockFunction } from './types';
