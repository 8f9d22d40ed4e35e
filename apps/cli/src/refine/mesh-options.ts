import {
  cylinder,
  InputError,
  readSurface,
  smooth,
  sphere,
  surface,
  type GeometryOption,
  type LayersOption,
  type PeriodicMap,
} from '@coppice/facade';
import { decimal } from '@coppice/terminal';

const AXES = ['x', 'y', 'z'] as const;
type Axis = (typeof AXES)[number];

const isAxis = (text: string): text is Axis => AXES.includes(text as Axis);

/** One to three numbers between commas; the rest are 0. */
function parsePoint(text: string): number[] | undefined {
  const numbers = text.split(',').map(decimal);
  return numbers.length <= 3 && numbers.every(Number.isFinite) ? [...numbers, 0, 0].slice(0, 3) : undefined;
}

function parseDirection(text: string): number[] | undefined {
  const vector = isAxis(text) ? AXES.map((axis) => Number(axis === text)) : parsePoint(text);
  return vector?.some((value) => value !== 0) ? vector : undefined;
}

interface Settings {
  readonly axis?: number[];
  readonly point?: number[];
  readonly centre?: number[];
  readonly radius?: number;
  readonly group?: string;
  /** In radians. */
  readonly angle?: number;
}

const PARSERS: { [Key in keyof Settings]-?: (text: string) => Settings[Key] } = {
  axis: parseDirection,
  point: parsePoint,
  centre: parsePoint,
  radius: (text) => (decimal(text) > 0 ? decimal(text) : undefined),
  group: (text) => text,
  angle: (text) => (decimal(text) > 0 && decimal(text) < 90 ? (decimal(text) * Math.PI) / 180 : undefined),
};

/** Parts such as `axis=x`, or undefined if one is wrong. */
function parseSettings(parts: readonly string[], keys: readonly (keyof Settings)[]): Settings | undefined {
  const entries = parts.map((part) => {
    const key = keys.find((each) => part.replace(/^center=/, 'centre=').startsWith(`${each}=`));
    return [key, key && PARSERS[key](part.slice(key.length + 1))] as const;
  });
  return entries.every(([, value]) => value !== undefined) ? Object.fromEntries(entries) : undefined;
}

function periodicMaps(text: string): PeriodicMap[] | undefined {
  const [kind, first = '', ...rest] = text.split(':');
  if (kind === 'translate') {
    const translation = parsePoint(first);
    return translation && rest.length === 0 ? [{ translation }] : undefined;
  }
  if (kind === 'rotate') {
    const [angle, settings] = [(decimal(first) * Math.PI) / 180, parseSettings(rest, ['axis', 'point'])];
    if (settings === undefined || Number.isNaN(angle)) return undefined;
    return [{ rotation: settings.axis ?? 'z', point: settings.point ?? [0, 0, 0], angle }];
  }
  const axes = text.split(',').map((axis) => axis.trim().toLowerCase());
  return axes.every(isAxis) ? axes : undefined;
}

/** Adds one `--periodic` to the earlier ones. 'none' parts even the sides that the file joins. */
function parsePeriodic(text: string, earlier?: readonly PeriodicMap[] | 'none'): PeriodicMap[] | 'none' {
  if (earlier !== undefined && (text === 'none') !== (earlier === 'none'))
    throw new InputError('--periodic none goes with no other --periodic.');
  if (text === 'none' || earlier === 'none') return 'none';
  const maps = periodicMaps(text);
  if (maps !== undefined) return [...new Set([...(earlier ?? []), ...maps])];
  const forms = 'like x,y or translate:2,0,0 or rotate:90:axis=z:point=0,0,0 or none';
  throw new InputError(`--periodic must be ${forms}, not "${text}".`);
}

/** Adds one `--layers` to the earlier ones. A group that is named like a keyword is `face:auto` or `face:none`. */
export function parseLayers(text: string, earlier?: LayersOption): LayersOption {
  const isKeyword = text === 'auto' || text === 'none';
  if (earlier === undefined) return isKeyword ? text : [text];
  if (!isKeyword && typeof earlier !== 'string') return [...earlier, text];
  throw new InputError('--layers auto and --layers none go with no other --layers.');
}

export function parseSplitLayers(text: string): { parts: number; first?: number } {
  const [, parts, first] = /^([1-9]\d*)(?::first=([1-9]\d*))?$/.exec(text) ?? [];
  if (parts === undefined) throw new InputError(`--split-layers must be like 2 or 2:first=3, not "${text}".`);
  return { parts: Number(parts), ...(first && { first: Number(first) }) };
}

/** One `--geometry`. */
export interface Surface extends Settings {
  readonly kind: keyof typeof SURFACE_KEYS;
  /** Of the kind 'surface'. */
  readonly file?: string;
}

const SURFACE_KEYS = {
  cylinder: ['axis', 'point', 'radius', 'group'],
  sphere: ['centre', 'radius', 'group'],
  smooth: ['angle', 'group'],
  surface: ['angle', 'group'],
  straight: [],
} as const;

const SURFACE_FORMS =
  'cylinder[:axis=z][:point=0,0,0] or sphere[:centre=0,0,0], then [:radius=R][:group=NAME]; smooth or surface:FILE.stl, then [:angle=40][:group=NAME]; or straight';

/** Adds one `--geometry` to the earlier ones. */
function parseGeometry(text: string, earlier: readonly Surface[] = []): Surface[] {
  // The name of a group or a file may hold a colon.
  const [head = '', ...parts] = text.split(/:(?=\w+=)/);
  const file = /^surface:(.+)$/s.exec(head)?.[1];
  const kind = file ? 'surface' : (['cylinder', 'sphere', 'smooth', 'straight'] as const).find((each) => each === head);
  const settings = kind && parseSettings(parts, SURFACE_KEYS[kind]);
  if (kind === undefined || settings === undefined)
    throw new InputError(`--geometry must be ${SURFACE_FORMS}. It cannot be "${text}".`);
  const surfaces: Surface[] = [...earlier, { kind, ...settings, ...(file && { file }) }];
  const lone = surfaces.find((each) => each.kind !== 'cylinder' && each.kind !== 'sphere');
  if (surfaces.length === 1 || lone === undefined) return surfaces;
  throw new InputError(`--geometry ${lone.kind} goes with no other --geometry.`);
}

/** The files that `--geometry` reads. */
export const geometryFiles = (surfaces: readonly Surface[] = []): string[] =>
  surfaces.flatMap(({ file }) => file ?? []);

export async function geometryOf(surfaces: readonly Surface[] | undefined): Promise<GeometryOption | undefined> {
  const first = surfaces?.[0];
  if (first?.kind === 'straight') return false;
  if (first?.kind === 'smooth') return smooth(first);
  if (first?.kind === 'surface') return surface(await readSurface(first.file!), first);
  return surfaces?.map((each) => (each.kind === 'sphere' ? sphere(each) : cylinder(each)));
}

export const PERIODIC_OPTION = [
  '--periodic <map>',
  'join sides: x,y,z or translate:2,0,0 or rotate:90[:axis=z][:point=0,0,0] or none',
  parsePeriodic,
] as const;

export const GEOMETRY_OPTION = ['--geometry <shape>', `put new nodes on a ${SURFACE_FORMS}`, parseGeometry] as const;
