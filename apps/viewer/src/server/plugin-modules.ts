import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '@coppice/facade/browser';

/** What comes before the specifier of an import or a re-export, and the specifier. Comments are matched to be skipped. */
const IMPORTS =
  /\/\*[^]*?\*\/|\/\/.*|(\b(?:import|export)\b[\w\s{},*$]*?\bfrom\s*|\bimport\s*\(?\s*)(['"])([^'"\n]+)\2/g;

/** The page's own copy of a module of coppice, if it has one. */
function libraryFor(specifier: string, page: string): string | undefined {
  // `coppice/scheme` has inversify's ContainerModule.
  const entry = { coppice: 'coppice/browser', inversify: 'coppice/scheme' }[specifier] ?? specifier;
  const name = `library-${entry.replace(/^coppice\//, '').replace(/^plugins\//, 'plugin-')}.js`;
  return entry.startsWith('coppice/') && existsSync(join(page, name)) ? name : undefined;
}

/**
 * The text of each plugin and of the files that it imports, by their names in the site: plugin i is `plugin-i.js`. A
 * worker can find no package by name, so each import is pointed at a file of the site.
 */
export function pluginModules(entries: readonly string[], page: string): Map<string, string> {
  const files = [...entries];
  const texts = new Map<string, string>();
  for (const [index, file] of files.entries()) {
    const nameOf = (specifier: string): string => {
      const path = resolve(dirname(file), specifier);
      if (specifier.startsWith('.') && existsSync(path))
        return `plugin-${files.includes(path) ? files.indexOf(path) : files.push(path) - 1}.js`;
      const library = libraryFor(specifier, page);
      if (library !== undefined) return library;
      const remedy =
        "Import only coppice, coppice/scheme, coppice/plugins/NAME and the plugin's own files, or bundle it";
      throw new InputError(`${file}: the browser cannot import "${specifier}". ${remedy}.`);
    };
    const rewritten = readFileSync(file, 'utf8').replace(
      IMPORTS,
      (all, before?: string, _?: string, specifier?: string) =>
        before === undefined ? all : `${before}'./${nameOf(specifier!)}'`,
    );
    texts.set(`plugin-${index}.js`, rewritten);
  }
  return texts;
}
