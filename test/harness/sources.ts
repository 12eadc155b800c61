// A generator of TypeScript functions with nested control flow, exits, closures, arrays, unions and measurements.
// Each is `(a, b, tape) => result`. Its `coin()` measures the next bit of `tape`, so every run's outcomes are known.

import fc from "fast-check";

/** What the text at some point may name. */
interface Surroundings {
  readonly depth: number;
  readonly variables: readonly string[];
  readonly constants: readonly string[];
  readonly loops: readonly string[];
  readonly mayBreak: boolean;
  readonly functions: readonly string[];
}

/** Draws from a list of choices, so that fast-check shrinks a program by shrinking the list. */
class Writer {
  private next = 0;
  private names = 0;

  constructor(private readonly choices: readonly number[]) {}

  pick<Item>(items: readonly Item[]): Item {
    return items[(this.choices[this.next++] ?? 0) % items.length];
  }

  oneOf(depth: number, leaves: (() => string)[], branches: (() => string)[]): string {
    return this.pick(depth > 0 ? [...leaves, ...branches] : leaves)();
  }

  index(at: Surroundings, length: number): string {
    return `Math.abs(${this.number(at, 0)}) % ${length}`;
  }

  target(at: Surroundings): string {
    return this.pick([
      () => this.pick(at.variables),
      () => this.pick(at.variables),
      () => `short[${this.index(at, 3)}]`,
      () => `long[${this.index(at, 10)}]`,
      () => "box.count",
      () => `counts[${this.state(at, 0)}]`,
    ])();
  }

  /** One of three strings. */
  state(at: Surroundings, depth = 1): string {
    return this.oneOf(
      depth,
      [() => this.pick(['"run"', '"stop"', '"x"']), () => this.pick(["state", "other"])],
      [
        () => `(${this.boolean(at, 0)} ? ${this.state(at, depth - 1)} : ${this.state(at, depth - 1)})`,
        () => `["x", "stop", "run"][${this.index(at, 3)}]`,
      ],
    );
  }

  number(at: Surroundings, depth = 2): string {
    const inner = () => this.number(at, depth - 1);
    return this.oneOf(
      depth,
      [() => this.pick(["1", "0", "2", "3"]), () => this.pick(at.variables), () => this.pick(at.constants)],
      [
        () => `(${inner()} ${this.pick(["+", "-", "&", "|", "^"])} ${inner()})`,
        () => `((${inner()} * ${inner()}) % 7)`,
        () => `(${this.boolean(at, depth - 1)} ? ${inner()} : ${inner()})`,
        () => `(${inner()} ${this.pick(["&&", "||"])} ${inner()})`,
        () => `Number(${this.boolean(at, depth - 1)})`,
        () => `Math.${this.pick(["min", "max"])}(${inner()}, ${inner()})`,
        () => this.target(at),
        () => `(${this.target(at)}${this.pick(["++", "--"])})`,
        () => `${this.pick(at.functions)}(${inner()})`,
        () => "log.length",
        () =>
          this.pick([
            `${this.state(at)}.length`,
            "(best ?? 2)",
            "(best + 1)",
            "Number(mixed)",
            "(found ? found.at : 0)",
          ]),
        () => this.pick([`step(${inner()})`, `shape.scale(${inner()})`, `(new Wrapped(${inner()}) - 1)`]),
      ],
    );
  }

  boolean(at: Surroundings, depth = 2): string {
    const inner = () => this.boolean(at, depth - 1);
    const comparison = () =>
      `(${this.number(at, depth - 1)} ${this.pick(["<", "<=", ">", "===", "!=="])} ${this.number(at, depth - 1)})`;
    return this.oneOf(
      depth,
      [() => "coin()", () => "coin()", () => "flag", comparison],
      [
        () => `!${inner()}`,
        () =>
          this.pick([
            `(${this.state(at)} === ${this.state(at, 0)})`,
            "(best === null)",
            "!found",
            "(shape instanceof Twice)",
          ]),
        () => `(${inner()} ${this.pick(["&&", "||", "==="])} ${inner()})`,
        () => `short.some((item) => item > ${this.number(at, 0)})`,
      ],
    );
  }

  exit(at: Surroundings): string {
    const jumps = at.loops.flatMap((label) => [`break ${label};`, `continue ${label};`, "continue;"]);
    const exits = [...jumps, ...(at.mayBreak ? ["break;", "break;"] : [])].map((text) => () => text);
    return this.pick([...exits, () => `return ${this.number(at, 1)};`])();
  }

  block(outer: Surroundings): string {
    let at = { ...outer, depth: outer.depth - 1 };
    const lines = Array.from({ length: this.pick([1, 2, 3]) }, () => {
      const name = `local${this.names++}`;
      const kind = this.pick(["statement", "statement", "statement", "statement", "variable", "function"]);
      if (kind === "statement") return this.statement(at);
      const before = at;
      if (kind === "variable") {
        at = { ...at, variables: [...at.variables, name] };
        return `let ${name}: number = ${this.number(before)};`;
      }
      at = { ...at, functions: [...at.functions, name] };
      const inside = { ...before, depth: 1, loops: [], mayBreak: false, variables: [...before.variables, "input"] };
      return `const ${name} = (input: number) => { ${this.block(inside)} return input; };`;
    });
    return `{\n${lines.join("\n")}\n}`;
  }

  loop(at: Surroundings): string {
    const [i, label] = [`i${this.names}`, `loop${this.names++}`];
    const body = () =>
      this.block({ ...at, constants: [...at.constants, i], loops: [...at.loops, label], mayBreak: true });
    const bound = () => this.pick(["2", "a", "b", "a - 1"]);
    return this.pick([
      () => `${label}: for (let ${i} = 0; ${i} ${this.pick(["<", "<="])} ${bound()}; ${i}++) ${body()}`,
      () => `${label}: for (let ${i} = ${bound()}; ${i} ${this.pick([">", ">="])} 0; ${i} -= 2) ${body()}`,
      () => `${label}: for (let ${i} = 0; ${i} < ${this.pick(at.variables)} % 4; ${i}++) ${body()}`,
      () => `${label}: for (const ${i} of jrange(${bound()})) ${body()}`,
      () => `${label}: for (const ${i} of jrange(${bound()}, -1, -1)) ${body()}`,
      () => `${label}: for (const ${i} of [1, ${this.number(at, 0)}]) ${body()}`,
      () => `{ let ${i} = 0; ${label}: while (${i}++ < 3 && ${this.boolean(at, 1)}) ${body()} }`,
      () => `{ let ${i} = 0; ${label}: do ${body()} while (${this.boolean(at, 1)} && ++${i} < 3); }`,
      () => `{ let ${i} = 0; ${label}: while (true) { if (coin() || ++${i} > 2) break; ${body()} } }`,
    ])();
  }

  selection(at: Surroundings): string {
    const labels = this.pick([
      ["case 0", "case 1"],
      ["case 1", "default", "case 2"],
      ["case b", "case 0", "default"],
    ]);
    const clause = (label: string) =>
      `${label}: ${this.statement({ ...at, depth: at.depth - 1, mayBreak: true })} ${this.pick(["break;", ""])}`;
    return `switch (${this.number(at, 1)}) {\n${labels.map(clause).join("\n")}\n}`;
  }

  /** An assignment that may change the type or the identity of a variable. */
  retyping(at: Surroundings): string {
    return this.pick([
      () => `best ${this.pick(["=", "??="])} ${this.number(at, 1)};`,
      () => `${this.pick(["best", "found"])} = null;`,
      () => `found = { at: ${this.number(at, 1)}, state: ${this.state(at, 0)} };`,
      () => `mixed ${this.pick(["=", "^="])} ${this.boolean(at, 1)};`,
      () => `step = ${this.pick(["bump", "Math.abs", "negate"])};`,
      () => `label = ${this.pick([this.state(at, 0), `${this.state(at, 0)} + ${this.number(at, 0)}`])};`,
      () => `shape = shapes[${this.pick(["0", "1"])}];`,
    ])();
  }

  statement(at: Surroundings): string {
    return this.oneOf(
      at.depth,
      [
        () => `${this.target(at)} ${this.pick(["=", "+=", "-=", "^=", "||=", "&&="])} ${this.number(at)};`,
        () => `flag = ${this.boolean(at)};`,
        () => `${this.pick(["state", "other"])} = ${this.state(at, 2)};`,
        () => this.retyping(at),
        () => `[u, ${this.target(at)}] = [${this.number(at, 1)}, u];`,
        () => `if (${this.boolean(at, 1)}) ${this.exit(at)}`,
        () => `log.push(${this.number(at, 1)});`,
        () => `if (coin() && coin() && coin()) throw new Error("failed at ${this.names++}");`,
      ],
      [
        () => `if (${this.boolean(at)}) ${this.block(at)}`,
        () => `if (${this.boolean(at)}) ${this.block(at)} else ${this.block(at)}`,
        () => `if (${this.boolean(at, 1)}) { ${this.block(at)} ${this.exit(at)} }`,
        () => this.loop(at),
        () => this.loop(at),
        () => this.loop(at),
        () => this.selection(at),
        () => `try ${this.block(at)} finally { v ^= 1; }`,
        () => `{ using held = { [Symbol.dispose]() { box.count += u; } }; ${this.block(at)} }`,
      ],
    );
  }
}

function write(choices: readonly number[]): string {
  const writer = new Writer(choices);
  const at = {
    depth: 3,
    variables: ["u", "v"],
    constants: ["a", "b"],
    loops: [],
    mayBreak: false,
    functions: ["bump"],
  };
  return `"use ketrace";
export default ({ QuantumBool, jrange, measure, reset, x }) => (a: number, b: number, tape: number) => {
const qubit = new QuantumBool();
let tosses = 0, u = 0, v = b, flag = false;
const short = [0, 1, 2], long = new Array(10).fill(1), box = { count: 0 }, log: number[] = [];
function coin(): boolean { reset(qubit); if ((tape >> (tosses++ % 30)) & 1) x(qubit); return measure(qubit); }
const bump = (by: number) => (v += by & 1);
const negate = (value: number) => 1 - value, counts = { run: 0, stop: 0, x: 0 };
class Twice { scale(value: number) { return 2 * value; } }
class Wrapped { constructor(public held: number) {} valueOf() { return this.held; } scale(value: number) { return value + this.held; } }
const shapes = [new Twice(), new Wrapped(1)];
let state = "run", other = "x", label = "", best: any = null, found: any = null, mixed: any = false, step = negate, shape = shapes[0];
function main(): number {
${writer.statement(at)}
${writer.block(at)}
return -1;
}
return { result: main(), tosses, u, v, flag, short, long, box, log, counts, best, found, mixed, label, text: \`\${state}/\${other}/\${u}\` };
};`;
}

export const sources = fc.array(fc.nat(1000), { minLength: 30, maxLength: 300, size: "max" }).map(write);

/** The same names on plain bits, with no code of ketrace. */
export const eagerLibrary = {
  QuantumBool: class {
    bit = false;
  },
  x: (qubit) => void (qubit.bit = !qubit.bit),
  reset: (qubit) => void (qubit.bit = false),
  measure: (qubit) => qubit.bit,
  *jrange(...bounds: number[]) {
    const [start, stop, step = 1] = bounds.length === 1 ? [0, bounds[0]] : bounds;
    for (let index = start; step > 0 ? index < stop : index > stop; index += step) yield index;
  },
};
