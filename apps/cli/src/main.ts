import { runCommandLine } from './program.js';

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // The reader has seen enough, as in `coppice schemes | head -1`.
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) process.stderr.write(`coppice: cannot write to standard output (${error.code}).\n`);
    process.exit(1);
  });
}

// No `await`, since this is also built as a script.
void runCommandLine(process.argv.slice(2)).then((code) => void (code !== 0 && (process.exitCode = code)));
