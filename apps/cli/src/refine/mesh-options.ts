import {
  cylinder,
  InputError,
  sphere,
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
}

const PARSERS: { [Key in keyof Settings]-?: (text: string) => Settings[Key] } = {
  axis: parseDirection,
  point: parsePoint,
  centre: parsePoint,
  radius: (text) => (decimal(text) > 0 ? decimal(text) : undefined),
  group: (text) => text,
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

/** One `--geometry`. */
export interface Surface extends Settings {
  readonly kind: 'cylinder' | 'sphere' | 'straight';
}

const SURFACE_KEYS = {
  cylinder: ['axis', 'point', 'radius', 'group'],
  sphere: ['centre', 'radius', 'group'],
  straight: [],
} as const;

/** Adds one `--geometry` to the earlier ones. */
function parseGeometry(text: string, earlier: readonly Surface[] = []): Surface[] {
  // A group's name may hold a colon.
  const [word, ...parts] = text.split(/:(?=\w+=)/);
  const kind = (['cylinder', 'sphere', 'straight'] as const).find((each) => each === word);
  const settings = kind && parseSettings(parts, SURFACE_KEYS[kind]);
  if (kind === undefined || settings === undefined) {
    const forms =
      'cylinder[:axis=z][:point=0,0,0] or sphere[:centre=0,0,0], then [:radius=R][:group=NAME]; or straight';
    throw new InputError(`--geometry must be ${forms}. It cannot be "${text}".`);
  }
  const surfaces = [...earlier, { kind, ...settings }];
  if (surfaces.length === 1 || surfaces.every((each) => each.kind !== 'straight')) return surfaces;
  throw new InputError('--geometry straight goes with no other --geometry.');
}

export function geometryOf(surfaces: readonly Surface[] | undefined): GeometryOption | undefined {
  if (surfaces?.[0]?.kind === 'straight') return false;
  return surfaces?.map((surface) => (surface.kind === 'sphere' ? sphere(surface) : cylinder(surface)));
}

export const PERIODIC_OPTION = [
  '--periodic <map>',
  'join sides: x,y,z or translate:2,0,0 or rotate:90[:axis=z][:point=0,0,0] or none',
  parsePeriodic,
] as const;

export const GEOMETRY_OPTION = [
  '--geometry <shape>',
  'put new nodes on a cylinder[:axis=z][:point=0,0,0] or sphere[:centre=0,0,0], then [:radius=R][:group=NAME]; or straight',
  parseGeometry,
] as const;
