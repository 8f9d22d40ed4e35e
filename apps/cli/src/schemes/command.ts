import { statSync } from 'node:fs';
import { join } from 'node:path';
import { checkWritable, InputError, pluginsFrom, writeFileAtomically } from '@coppice/facade';
import { transitionServes } from '@coppice/kernel';
import type { ElementScheme, TransitionScheme } from '@coppice/scheme';
import { checkScheme, checkTransition, drawScheme, type CheckReport } from '@coppice/scheme-testkit';
import { JSON_OPTION, named, PLUGIN_OPTION, pluginsOf, print, printJson, repeated } from '@coppice/terminal';
import { Option, type Command } from 'commander';
import { CheckFailure } from '../failure.js';
import { describeListing, listingOf, type Bound } from './listing.js';

interface SchemesOptions {
  readonly plugin?: readonly string[];
  readonly scheme?: readonly string[];
  readonly check?: boolean;
  readonly draw?: boolean;
  readonly output?: string;
  readonly json?: boolean;
}

const isSvg = (path: string): boolean => /\.svg$/i.test(path);

function select({ schemes, transitions }: Bound, keep: (each: ElementScheme | TransitionScheme) => boolean): Bound {
  return { schemes: schemes.filter(keep), transitions: transitions.filter(keep) };
}

/** Those that are named; else, to check or draw, those that plugins have added; else all. */
function chosen(all: Bound, names: readonly string[], options: SchemesOptions): Bound {
  for (const name of names) named('scheme or transition', name, [...all.schemes, ...all.transitions]);
  if (names.length > 0) return select(all, ({ name }) => names.includes(name));
  const standard: readonly unknown[] = Object.values(pluginsFrom()).flat();
  const added = select(all, (each) => !standard.includes(each));
  return (options.check || options.draw) && added.schemes.length + added.transitions.length > 0 ? added : all;
}

function drawingPaths(schemes: readonly ElementScheme[], output: string = '.'): string[] {
  if (schemes.length === 0) throw new InputError('--draw draws element schemes, not transitions. Name a scheme.');
  if (statSync(output, { throwIfNoEntry: false })?.isDirectory())
    return schemes.map(({ name }) => join(output, `${name.replace(/[^\p{L}\p{N}_-]/gu, '_')}.svg`));
  if (!isSvg(output)) throw new InputError(`${output}: name an .svg file, or a folder that exists.`);
  if (schemes.length === 1) return [output];
  throw new InputError(`${output} can hold one scheme, not ${schemes.length}. Name the scheme, or give a folder.`);
}

const keepsApart = ({ shape, cornerOrder }: ElementScheme): boolean =>
  shape.dimension === 3 && cornerOrder !== undefined;

function* check({ schemes, transitions }: Bound, all: Bound): Generator<CheckReport> {
  for (const scheme of schemes) {
    // Only schemes that cut their cubes alike are meant to meet in a mesh. Solids that need a corner order keep apart.
    const others = all.schemes.filter(
      (other) =>
        other !== scheme && `${other.rule.splits}` === `${scheme.rule.splits}` && ![scheme, other].some(keepsApart),
    );
    yield checkScheme(scheme, { others });
  }
  for (const transition of transitions) {
    // A transition that serves a shape's ordinary schemes is not meant for those that keep apart, refused or not.
    const served = all.schemes.filter((scheme) => transitionServes(transition, scheme));
    const isMeant = (scheme: ElementScheme): boolean =>
      !keepsApart(scheme) || served.every((other) => other.shape !== scheme.shape || keepsApart(other));
    yield checkTransition(transition, all.schemes.filter(isMeant));
  }
}

async function schemes(words: readonly string[], options: SchemesOptions): Promise<void> {
  const output = options.output ?? words.find(isSvg);
  if (output !== undefined && !options.draw) throw new InputError(`Add --draw to write ${output}.`);
  const all = await pluginsOf(options.plugin);
  const subjects = chosen(all, [...words.filter((word) => word !== output), ...(options.scheme ?? [])], options);
  const drawings = options.draw ? drawingPaths(subjects.schemes, output) : undefined;
  drawings?.forEach(checkWritable);
  await pluginsOf(options.plugin, drawings);

  const say = (text: string): unknown => options.json || print(text);
  if (!options.check && !options.draw)
    say(
      describeListing(
        listingOf(subjects, all),
        all.schemes.map(({ name }) => name),
      ),
    );
  for (const [i, path] of (drawings ?? []).entries()) {
    await writeFileAtomically(path, drawScheme(subjects.schemes[i]!));
    say(`Wrote ${path}`);
  }
  const checks: CheckReport[] = [];
  for (const report of options.check ? check(subjects, all) : []) {
    checks.push(report);
    say(report.message);
  }
  if (options.json) printJson({ ...listingOf(subjects, all), checks: options.check ? checks : undefined, drawings });
  const broken = checks.filter(({ ok }) => !ok).map(({ name }) => name);
  if (broken.length > 0) throw new CheckFailure(`The check failed for ${broken.join(', ')}.`);
}

export function addSchemesCommand(program: Command): void {
  program
    .command('schemes')
    .description('List, check or draw the element schemes and transitions.')
    .argument('[names...]', 'default: all, but with --plugin only its own are checked and drawn')
    .option(...PLUGIN_OPTION)
    .addOption(new Option('--scheme <name>', 'the same as a name').argParser(repeated).hideHelp())
    .option('--check', 'hold each to the laws of the testkit')
    .option('--draw', 'draw the curve and the children of each scheme as NAME.svg')
    .option('-o, --output <path>', 'the .svg file or the folder to draw to')
    .option(...JSON_OPTION)
    .action(schemes);
}
