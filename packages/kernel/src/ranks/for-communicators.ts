// The entry `@coppice/kernel/ranks`: what the Communicators share. It is not published.
export {
  allocateMessages,
  callCode,
  checkDestinations,
  mismatchError,
  reduceInOrder,
  type Reduction,
} from './collectives.js';
export { SERIAL, type Communicator } from './communicator.js';
export { packError, unpackError, type PackedError } from './packed-error.js';
