import { Assembler, type Operation } from './machine.js';
import { expressionError, tokenise, type Token } from './tokens.js';

/** The deepest nesting of brackets, calls, signs and powers. */
const MAX_DEPTH = 100;

const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];
/** The binary operators below the power, from the loosest to the tightest. */
const PRECEDENCE = [['||'], ['&&'], COMPARISONS, ['+', '-'], ['*', '/']];

const WORDS = new Map([
  ['and', '&&'],
  ['or', '||'],
]);

/** The number of arguments of each function; 0 for any. */
const ARITIES = new Map<string, number>([
  ...['abs', 'sqrt', 'sin', 'cos', 'tan', 'tanh', 'exp', 'log', 'floor'].map((name) => [name, 1] as const),
  ['atan2', 2],
  ...['hypot', 'min', 'max'].map((name) => [name, 0] as const),
]);

/** A compiled expression: fill the registers of its inputs, run the steps, and read the register `result`. */
export interface Program {
  readonly steps: Int32Array;
  readonly registers: Float64Array;
  readonly result: number;
  /** The register of each variable and of each group that is used. */
  readonly variables: ReadonlyMap<string, number>;
  readonly groups: ReadonlyMap<string, number>;
}

/** Recursive descent. Each method returns the register that holds the value of what it has read. */
class Parser {
  private readonly code = new Assembler();
  private readonly variables = new Map<string, number>();
  private readonly groups = new Map<string, number>();
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly variableNames: readonly string[],
    private readonly groupNames: readonly string[] | undefined,
  ) {
    this.tokens = tokenise(text);
  }

  program(): Program {
    const result = this.binary(0);
    if (this.next.kind !== 'end') this.expected('an operator');
    const { code, variables, groups } = this;
    return {
      steps: Int32Array.from(code.steps),
      registers: Float64Array.from(code.registers),
      result,
      variables,
      groups,
    };
  }

  private get next(): Token {
    return this.tokens[this.position]!;
  }

  private take(...symbols: readonly string[]): Token | undefined {
    return this.next.kind === 'symbol' && symbols.includes(this.next.text) ? this.tokens[this.position++] : undefined;
  }

  private fail(token: Token, cause: string): never {
    throw expressionError(this.text, token.at, cause);
  }

  private expected(what: string): never {
    const word = WORDS.get(this.next.text.toLowerCase());
    if (word !== undefined) this.fail(this.next, `write "${this.next.text}" as ${word}`);
    const found = this.next.kind === 'end' ? 'it ends' : `found "${this.next.text.slice(0, 40)}"`;
    this.fail(this.next, `expected ${what}, but ${found}`);
  }

  private binary(rank: number): number {
    const symbols = PRECEDENCE[rank];
    if (symbols === undefined) return this.unary();
    let left = this.binary(rank + 1);
    for (let token = this.take(...symbols), count = 0; token !== undefined; token = this.take(...symbols), count++) {
      if (symbols === COMPARISONS && count > 0) this.fail(token, 'comparisons do not chain; join them with &&');
      const right = this.binary(rank + 1);
      left = token.text.startsWith('>')
        ? this.code.apply(token.text === '>' ? '<' : '<=', right, left)
        : this.code.apply(token.text as Operation, left, right);
    }
    return left;
  }

  private unary(): number {
    if (this.depth++ > MAX_DEPTH) this.fail(this.next, `it is nested more than ${MAX_DEPTH} deep`);
    const sign = this.take('-', '+', '!')?.text;
    let value = sign === undefined ? this.atom() : this.unary();
    if (sign === '-' || sign === '!') value = this.code.apply(sign === '-' ? 'negate' : '!', value);
    else if (sign === undefined && this.take('^')) value = this.code.apply('^', value, this.unary());
    this.depth--;
    return value;
  }

  private atom(): number {
    if (this.take('(')) return this.closed(this.binary(0));
    const token = this.next;
    if (token.kind !== 'number' && token.kind !== 'name') this.expected('a number, a name or "("');
    this.position++;
    if (token.kind === 'number') return this.code.constant(Number(token.text));
    return this.take('(') ? this.closed(this.call(token)) : this.variable(token);
  }

  private closed(value: number): number {
    if (!this.take(')')) this.expected('an operator or ")"');
    return value;
  }

  private input(inputs: Map<string, number>, name: string): number {
    if (!inputs.has(name)) inputs.set(name, this.code.input());
    return inputs.get(name)!;
  }

  private variable(token: Token): number {
    const name = token.text;
    if (this.variableNames.includes(name)) return this.input(this.variables, name);
    if (name === 'pi') return this.code.constant(Math.PI);
    if (ARITIES.has(name)) this.fail(token, `${name} is a function; write ${name}(...)`);
    this.fail(token, `"${name.slice(0, 40)}" is unknown. The names are ${[...this.variableNames, 'pi'].join(', ')}`);
  }

  private call(token: Token): number {
    const { code, groupNames } = this;
    const name = token.text;
    if (name === 'group' && groupNames !== undefined) return this.group(groupNames);
    const arity = ARITIES.get(name);
    if (arity === undefined) {
      const known = [...ARITIES.keys(), ...(groupNames ? ['group'] : [])].join(', ');
      this.fail(token, `"${name.slice(0, 40)}" is no function. The functions are ${known}`);
    }
    const values = [this.binary(0)];
    while (this.take(',')) values.push(this.binary(0));
    if (name === 'hypot') {
      const squares = values.map((value) => code.apply('*', value));
      const sum = squares.reduce((a, b) => code.apply('+', a, b));
      return code.apply('sqrt', sum);
    }
    if (arity === 0) return values.reduce((a, b) => code.apply(name as Operation, a, b));
    if (values.length === arity) return code.apply(name as Operation, values[0]!, values[1]);
    this.fail(token, `${name} takes ${arity === 1 ? 'one argument' : 'two arguments'}, not ${values.length}`);
  }

  /** A name needs no quotes if it is one word or a number, which spares a level of quoting in a shell. */
  private group(known: readonly string[]): number {
    const token = this.next;
    if (token.kind === 'symbol' || token.kind === 'end') this.expected("a group's name");
    this.position++;
    if (known.includes(token.text)) return this.input(this.groups, token.text);
    const names = [...new Set(known)].map((name) => JSON.stringify(name));
    const list = `${names.slice(0, 30).join(', ')}${names.length > 30 ? ' and more' : ''}`;
    this.fail(token, `the mesh has no group "${token.text}". ${list ? `Its groups are ${list}` : 'It has no groups'}`);
  }
}

/** Compiles an expression. It may call `group` only if `groupNames` is given. */
export function parse(text: string, variableNames: readonly string[], groupNames?: readonly string[]): Program {
  return new Parser(text, variableNames, groupNames).program();
}
