// An expression runs as a list of steps over a typed array. A tree of closures would box each number that it returns.

/** The operations, by their codes in `run`. */
// prettier-ignore
const OPERATIONS = [
  '+', '-', '*', '/', '^', '<', '<=', '==', '!=', '&&', '||', '!', 'negate', 'abs', 'sqrt', 'min', 'max',
  'sin', 'cos', 'tan', 'tanh', 'atan2', 'exp', 'log', 'floor',
] as const;

export type Operation = (typeof OPERATIONS)[number];

/** Runs steps of four numbers each: an operation, the registers of two operands, and that of the result. */
export function run(steps: Int32Array, registers: Float64Array): void {
  for (let at = 0; at < steps.length; at += 4) {
    const a = registers[steps[at + 1]!]!;
    const b = registers[steps[at + 2]!]!;
    const to = steps[at + 3]!;
    // Only literal cases become a jump table.
    // prettier-ignore
    switch (steps[at]!) {
      case 0: registers[to] = a + b; break;
      case 1: registers[to] = a - b; break;
      case 2: registers[to] = a * b; break;
      case 3: registers[to] = a / b; break;
      case 4: registers[to] = b === 2 ? a * a : a ** b; break;
      case 5: registers[to] = a < b ? 1 : 0; break;
      case 6: registers[to] = a <= b ? 1 : 0; break;
      case 7: registers[to] = a === b ? 1 : 0; break;
      case 8: registers[to] = a !== b ? 1 : 0; break;
      case 9: registers[to] = a && b ? 1 : 0; break;
      case 10: registers[to] = a || b ? 1 : 0; break;
      case 11: registers[to] = a ? 0 : 1; break;
      case 12: registers[to] = -a; break;
      case 13: registers[to] = Math.abs(a); break;
      case 14: registers[to] = Math.sqrt(a); break;
      case 15: registers[to] = Math.min(a, b); break;
      case 16: registers[to] = Math.max(a, b); break;
      case 17: registers[to] = Math.sin(a); break;
      case 18: registers[to] = Math.cos(a); break;
      case 19: registers[to] = Math.tan(a); break;
      case 20: registers[to] = Math.tanh(a); break;
      case 21: registers[to] = Math.atan2(a, b); break;
      case 22: registers[to] = Math.exp(a); break;
      case 23: registers[to] = Math.log(a); break;
      case 24: registers[to] = Math.floor(a); break;
    }
  }
}

/** Collects the steps of an expression. Each value has a register of its own. */
export class Assembler {
  /** The first content of each register. */
  readonly registers: number[] = [];
  readonly steps: number[] = [];
  private readonly constants = new Set<number>();

  /** A register that is filled before each run. */
  input(): number {
    return this.registers.push(0) - 1;
  }

  constant(value: number): number {
    this.constants.add(this.registers.length);
    return this.registers.push(value) - 1;
  }

  /** The register of a result. What depends on constants alone is worked out at once. */
  apply(operation: Operation, a: number, b: number = a): number {
    const code = OPERATIONS.indexOf(operation);
    if (this.constants.has(a) && this.constants.has(b)) {
      const scratch = Float64Array.of(this.registers[a]!, this.registers[b]!, 0);
      run(Int32Array.of(code, 0, 1, 2), scratch);
      return this.constant(scratch[2]!);
    }
    this.steps.push(code, a, b, this.registers.length);
    return this.registers.push(0) - 1;
  }
}
