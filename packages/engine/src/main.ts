// node engine.js INPUT [OUTPUT]: serves one client on these inherited descriptors, until it closes them.
import { findOperation } from './operations/index.js';
import { Channel, descriptorStream } from './transport/channel.js';
import { serve } from './transport/serve.js';
import { endWithClient } from './transport/watchdog.js';

const [input, output = input] = process.argv.slice(2).map(Number);
if (!Number.isInteger(input) || !Number.isInteger(output)) {
  console.error('This is the engine of the Python, C and Fortran clients, which start it. See docs/protocol.md.');
  process.exit(2);
}
// Node makes a pipe non-blocking when it opens it. These are the client's too, whose own output would then get lost.
for (const stream of [process.stdout, process.stderr]) {
  (stream as { _handle?: { setBlocking?(isBlocking: boolean): void } })._handle?.setBlocking?.(true);
}
await serve(new Channel(descriptorStream(input!, output!)), findOperation, endWithClient);
// A plugin's timer must not keep us alive.
process.exit(0);
