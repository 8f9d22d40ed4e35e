import { MOST_SPARE_BYTES, Spare } from '../spare.js';
import type { Tables } from '../tables/tables.js';
import { compiled } from '../web-assembly.js';
import { LOOPS } from './loops.generated.js';
import { host, type Host } from './loops/host.js';
import * as plainLoops from './loops/index.js';

export type Loops = typeof plainLoops;
type LoopArray = Int32Array | Uint8Array;
type State = Record<string, number | LoopArray>;

/** Thrown where WebAssembly's memory, which must not grow, is used up. The caller starts again with more, or without. */
export class WorkspaceFull extends Error {}

/** Below this many leaves, a memory of their own costs more than WebAssembly gains. Tests change it. */
export const tuning = { leastLeaves: 40_000 };

const PAGE_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;
const STATES = Object.entries(plainLoops).filter(([, value]) => typeof value === 'object') as [string, object][];
const RULE_NAMES = Object.keys(plainLoops.rules) as (keyof Loops['rules'])[];

/** A state object in WebAssembly's memory. Its fields take a word each, in the order of the plain one's. */
class StateView {
  readonly arrays: (LoopArray | undefined)[] = [];

  constructor(
    readonly space: Workspace,
    readonly memory: Int32Array,
  ) {}
}

/** A class for each, and not an object for each workspace, so that code which uses them stays compiled. */
const VIEWS = STATES.map(([name, plain]) => {
  class View extends StateView {}
  Object.entries(plain).forEach(([key, blank], field) => {
    const asNumber: PropertyDescriptor & ThisType<StateView> = {
      get() {
        return this.memory[field];
      },
      set(value: number) {
        this.memory[field] = value;
      },
    };
    const asArray: PropertyDescriptor & ThisType<StateView> = {
      get() {
        return this.arrays[field];
      },
      set(value: LoopArray) {
        this.memory[field] = (this.arrays[field] = this.space.inside(value)).byteOffset;
      },
    };
    Object.defineProperty(View.prototype, key, typeof blank === 'number' ? asNumber : asArray);
  });
  return [name, View] as const;
});

// The compiler's types for Node lack WebAssembly.
interface Engine {
  Memory: new (limits: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: Record<string, { value: number }> };
}
let isRuledOut = false;
const spare = new Spare<Workspace>();

const callsToHost = new Proxy(
  {},
  { get: (_, name: keyof Host) => (a: number, b: number, c: number) => host[name](a, b, c) },
);

/**
 * Where the loops run: as WebAssembly, in a memory into which their arrays are copied, or as they stand, on the arrays
 * themselves. The result is the same. The memory never grows, since that would slow every typed array in the process.
 */
export class Workspace {
  private readonly loops: Loops = plainLoops;
  private readonly memory: ArrayBuffer | undefined;
  /** The state objects lie below. */
  private used = PAGE_BYTES;
  private readonly copies = new Map<LoopArray, LoopArray>();

  /** Takes WebAssembly if it is worth it for so many leaves, and if so many bytes can be had. Without these, never. */
  constructor(leaves: number = -1, bytes: number = 0) {
    if (isRuledOut || leaves < tuning.leastLeaves || bytes > MOST_BYTES) return;
    try {
      const { Memory, Instance } = Reflect.get(globalThis, 'WebAssembly') as Engine;
      const pages = Math.ceil(bytes / PAGE_BYTES) + 1;
      const memory = new Memory({ initial: pages, maximum: pages });
      const { exports } = new Instance(compiled(LOOPS), { env: { memory }, host: callsToHost });
      this.memory = memory.buffer;
      const states = VIEWS.map(([name, View]) => [
        name,
        new View(this, new Int32Array(memory.buffer, exports[name]!.value)),
      ]);
      this.loops = { ...exports, ...Object.fromEntries(states) };
    } catch {
      // A page's policy, or a limit on address space, may rule WebAssembly out. Each try costs several garbage collections.
      isRuledOut = true;
    }
  }

  /** As the constructor, but it may be one that was released. */
  static for(leaves: number, bytes: number): Workspace {
    const released = leaves < tuning.leastLeaves ? undefined : spare.take((space) => space.hasRoom(bytes));
    return released ?? new Workspace(leaves, bytes);
  }

  /** Wipes it for another use. `unused` are parts that were never written, in ascending order; their pages stay untouched. */
  release(unused: readonly LoopArray[]): void {
    if (this.memory === undefined) return;
    if (unused.reduce((bytes, { byteLength }) => bytes - byteLength, this.used) > MOST_SPARE_BYTES) return;
    const bytes = new Uint8Array(this.memory);
    let from = 0;
    for (const { byteOffset, byteLength } of unused) {
      bytes.fill(0, from, byteOffset);
      from = byteOffset + byteLength;
    }
    bytes.fill(0, from, this.used);
    this.used = PAGE_BYTES;
    this.copies.clear();
    spare.keep(this);
  }

  /** Whether so many more bytes fit. */
  hasRoom(bytes: number): boolean {
    return this.memory === undefined || this.used + bytes <= this.memory.byteLength;
  }

  holds(array: LoopArray): boolean {
    return array.buffer === this.memory;
  }

  /** New zeros, which the loops can write to. */
  ints(length: number): Int32Array {
    return this.memory === undefined
      ? new Int32Array(length)
      : new Int32Array(this.memory, this.take(4 * length), length);
  }

  bytes(length: number): Uint8Array {
    return this.memory === undefined ? new Uint8Array(length) : new Uint8Array(this.memory, this.take(length), length);
  }

  /** The loops share their state objects, so they are put back afterwards: a callback may run other loops meanwhile. */
  run<T>(tables: Tables, calls: Partial<Host>, action: (loops: Loops) => T): T {
    const shared = this.memory === undefined ? [host, ...STATES.map(([, state]) => state)] : [host];
    const saved = shared.map((state) => ({ ...state }));
    try {
      Object.assign(host, calls);
      for (const name of RULE_NAMES) (this.loops.rules as unknown as State)[name] = tables[name];
      return action(this.loops);
    } finally {
      shared.forEach((state, i) => Object.assign(state, saved[i]));
    }
  }

  private take(bytes: number): number {
    if (!this.hasRoom(bytes)) throw new WorkspaceFull();
    const start = this.used;
    this.used += 8 * Math.ceil(bytes / 8);
    return start;
  }

  /** An array from outside is copied once, and the loops must only read it. */
  inside(array: LoopArray): LoopArray {
    if (this.holds(array)) return array;
    let copy = this.copies.get(array);
    if (copy === undefined) {
      copy = array instanceof Int32Array ? this.ints(array.length) : this.bytes(array.length);
      copy.set(array);
      this.copies.set(array, copy);
    }
    return copy;
  }
}

/** Enough for the tables of the rules, for what the loops derive from them, and for their output. */
export function roomForRules(tables: Tables): number {
  const own = RULE_NAMES.reduce((sum, name) => sum + (Object(tables[name]).byteLength ?? 0), 0);
  return 4 * own + 8 * PAGE_BYTES;
}

/** Answers `host.growStar`. */
export function growStar({ star }: Loops, space: Workspace, length: number): void {
  const members = space.ints(2 * length);
  members.set(star.members);
  Object.assign(star, { members, capacity: members.length });
}

/** WebAssembly takes up a function's optimised code only at its next call, so a long loop goes in stints of this length. */
export const STINT = 512;

export function inStints(count: number, loop: (first: number, end: number) => void): void {
  for (let first = 0; first < count; first += STINT) loop(first, Math.min(count, first + STINT));
}
