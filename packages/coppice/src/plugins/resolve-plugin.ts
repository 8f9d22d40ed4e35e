import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '@coppice/scheme';

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** What an entry of a package's `exports` gives to `import`. */
function target(entry: unknown): string | undefined {
  if (typeof entry === 'string') return entry;
  return Object.entries(entry ?? {})
    .filter(([condition]) => Array.isArray(entry) || ['node', 'import', 'default'].includes(condition))
    .map(([, inner]) => target(inner))
    .find((found) => found !== undefined);
}

/** The file that a folder exports under a subpath such as '.' or './extra'. */
function entryOf(folder: string, subpath: string): string | undefined {
  const manifest = join(folder, 'package.json');
  const { exports, main } = isFile(manifest) ? JSON.parse(readFileSync(manifest, 'utf8').trim()) : ({} as never);
  const files = subpath === '.' ? [target(exports?.['.'] ?? exports), main, 'index.js'] : [target(exports?.[subpath])];
  return files.flatMap((file) => (typeof file === 'string' ? join(folder, file) : [])).find(isFile);
}

/** Node resolves from another folder only as `require` does, which misses packages that serve `import` alone. */
function installed(specifier: string): string | undefined {
  const require = createRequire(join(process.cwd(), 'index.js'));
  const [, name, rest] = /^((?:@[^/]+\/)?[^/.][^/]*)(.*)$/.exec(specifier) ?? [];
  if (name === undefined) return undefined;
  const folder = (require.resolve.paths(name) ?? []).map((modules) => join(modules, name)).find(existsSync);
  try {
    return [(folder && entryOf(folder, `.${rest}`)) ?? require.resolve(specifier)].find(isFile);
  } catch {
    return undefined;
  }
}

/** The file of a plugin: a path from the working directory, to a file or a package's folder, or a package's name. */
export function resolvePlugin(specifier: string): string {
  const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : resolve(specifier);
  const found = specifier !== '' && (isFile(path) ? path : (entryOf(path, '.') ?? installed(specifier)));
  if (found) return found;
  throw new InputError(`there is no such file, and no package of that name is installed in ${process.cwd()}`);
}
