// Builds the benchmark and runs it with the given arguments.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { privateBuild } from './private-build.mjs';

const args = [join(privateBuild(), 'bench.js'), ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
