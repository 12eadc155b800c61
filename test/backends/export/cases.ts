"use no ketrace";

// Programs that every format is held to, here by our own reader and in test/interop by other people's.

import * as k from "ketrace";
import { measureProgram, runProgram } from "../../harness/programs.js";
import { NATIVE_CASES } from "./native-cases.js";

const { math } = k;

export interface Case {
  readonly body: (...args: never[]) => unknown[];
  readonly args?: readonly unknown[];
  /** Whether it needs a loop with no bound, which OpenQASM 2 lacks. */
  readonly unbounded?: boolean;
}

export const CASES: Record<string, Case> = {
  ...NATIVE_CASES,
  teleportation: {
    args: [0.9],
    body(angle: number) {
      const [message, near, far] = [0, 1, 2].map(() => new k.QuantumBool());
      k.ry(angle, message);
      k.h(near);
      k.cx(near, far);
      k.cx(message, near);
      k.h(message);
      const [phase, flip] = [k.measure(message), k.measure(near)];
      k.control(flip, () => k.x(far));
      k.control(phase, () => k.z(far));
      k.ry(0.4, far);
      return [k.measure(far)];
    },
  },
  IQPE: {
    args: [3],
    body(precision: number) {
      const state = new k.QuantumVariable(1);
      k.x(state);
      return [k.IQPE(state, (target) => k.p(2 * Math.PI * 0.3, target), { precision })];
    },
  },
  "a retry loop": {
    unbounded: true,
    body() {
      const [flag, data] = [new k.QuantumBool(), new k.QuantumBool()];
      const attempt = () => {
        k.reset(flag);
        k.ry(0.7, data);
        k.h(flag);
        k.cry(1.2, data, flag);
        return k.measure(flag);
      };
      k.qWhileLoop(math.not, attempt, false);
      return [k.measure(data)];
    },
  },
  "repeat until success": {
    unbounded: true,
    args: [3],
    body(size: number) {
      const trial = k.RUS((width: number) => {
        const [value, coin] = [new k.QuantumFloat(width), new k.QuantumVariable(2)];
        k.h(value);
        k.h(coin);
        k.cry(2, value.at(0), coin.at(1));
        return [math.eq(k.measure(coin), 2), value];
      });
      return [k.measure(trial(size))];
    },
  },
  "a multiplier": {
    args: [2],
    body(size: number) {
      const [left, right] = [new k.QuantumFloat(size), new k.QuantumFloat(size)];
      k.ry(2, left);
      k.ry(1.7, right);
      return [k.measure(left.mul(right)), k.measure(left)];
    },
  },
  "a multiplier in Fourier space": {
    body() {
      const [left, right] = [new k.QuantumFloat(2), new k.QuantumFloat(2)];
      k.ry(2, [left, right]);
      return [k.measure(k.hybridMult(left, right))];
    },
  },
  "a signed fraction": {
    body() {
      const value = new k.QuantumFloat(2, -1, { signed: true });
      k.ry(1, value);
      return [k.measure(value)];
    },
  },
  "a qubit and a count chosen by measurements": {
    body() {
      const [choice, register] = [new k.QuantumVariable(2), new k.QuantumVariable(4)];
      k.ry(1.3, choice);
      const index = k.measure(choice);
      k.x(register.at(index));
      k.qForiLoop(0, index, (at) => k.ry(math.sin(math.add(at, index)), register.at(at)));
      return [index, k.measure(register)];
    },
  },
  "many controls, and an addition": {
    args: [5, 11],
    body(size: number, addend: number) {
      const [value, flag] = [new k.QuantumFloat(size), new k.QuantumBool()];
      k.ry(2.2, value);
      value.iadd(addend);
      k.h(flag);
      k.control(value, () => k.gphase(2), { ctrlState: 10 });
      k.control(value, () => k.p(2, flag), { ctrlState: 10 });
      k.h(flag);
      return [k.measure(value), k.measure(flag)];
    },
  },
  "a wire that is used again after it was measured": {
    body() {
      const first = new k.QuantumVariable(2);
      k.h(first);
      const outcome = k.measure(first);
      first.delete();
      const second = new k.QuantumVariable(2);
      k.ry(0.8, second);
      return [outcome, k.measure(second)];
    },
  },
};

/** No reader here takes an extern, so host functions are traced like any other. */
const inlining = { ...k, hostCall: (body) => body };

/** A generated program. Formats without arithmetic cannot return its last value, which still steers its gates. */
export function generatedCase(program, withValue: boolean): Case {
  return {
    args: [program.size, program.start],
    body: (size: number, start: number) =>
      withValue
        ? measureProgram(inlining, program, size, start)
        : [k.measure(runProgram(inlining, program, size, start)[0])],
    unbounded: JSON.stringify(program).includes('"rus"'),
  };
}

/** Undoing a temporary's life under a measured branch or count takes a list of qubits with no fixed length. */
export function isBeyondExport(program, subject: Case): boolean {
  try {
    exportCase(subject, { format: "qasm3", optimize: false });
    return false;
  } catch (error) {
    const undoesTemporary =
      /"(invert|conjugate|inverted)"/.test(JSON.stringify(program)) && JSON.stringify(program).includes('"temporary"');
    return undoesTemporary && /not-exportable.*whose length depends on a measurement/.test(String(error));
  }
}

export function exportCase({ body, args = [] }: Case, options): string {
  return k
    .makeJaspr(body)(...(args as never[]))
    .export({ ...options, args });
}

/** Our exact distribution, with each outcome as the text of its numbers. */
export function expectedOf({ body, args = [] }: Case): Map<string, number> {
  return countsBy(k.terminalSampling(body)(...(args as never[])), (outcome) => outcome);
}

export function countsBy(pairs, read): Map<string, number> {
  const sums = new Map<string, number>();
  for (const [outcome, weight] of pairs) {
    const key = read(outcome).map(Number).join();
    sums.set(key, (sums.get(key) ?? 0) + weight);
  }
  return sums;
}

/** The classical registers that OpenQASM text declares, in order, with their widths. */
export function registersIn(text: string): Map<string, number> {
  const matches = text.matchAll(/^(?:creg (\w+)\[(\d+)\]|(?:output )?bit(?:\[(\d+)\])? (\w+));/gm);
  return new Map([...matches].map((match) => [match[1] ?? match[4], Number(match[2] ?? match[3] ?? 1)]));
}

/** Reads the results off those registers, as the text's names and comments tell a person to. */
export function resultReader(text: string): (registers: number[]) => number[] {
  const widths = registersIn(text);
  const names = [...widths.keys()];
  const formulas = new Map(names.filter((name) => name.startsWith("result")).map((name) => [name, name]));
  for (const [, name, formula] of text.matchAll(/^\/\/ (\w+) = (.*)/gm)) formulas.set(name, formula);
  return (registers) => {
    const factor = (word: string): number => {
      const [, signed] = /^signed\((\w+)\)$/.exec(word) ?? [];
      if (signed !== undefined) return Number(BigInt.asIntN(widths.get(signed)!, BigInt(factor(signed))));
      return Number(widths.has(word) ? registers[names.indexOf(word)] : word);
    };
    const product = (part: string): number => part.split(" * ").reduce((result, word) => result * factor(word), 1);
    return [...formulas.keys()].sort().map((name) =>
      formulas
        .get(name)!
        .split(" + ")
        .reduce((sum, part) => sum + product(part), 0),
    );
  };
}

/** Small integers and fractions through every scalar operator. Each takes a from 0 to 7, and b from −4 to 3. */
export const FORMULAS: Record<string, (a: number, b: number) => unknown> = {
  "a / b's magnitude plus 1": (a, b) => math.div(a, math.add(math.abs(b), 1)),
  "b % 3": (_, b) => math.mod(b, 3),
  "a % −3": (a) => math.mod(a, -3),
  "b / 2 % 0.75": (_, b) => math.mod(math.div(b, 2), 0.75),
  "b ** a": (a, b) => math.pow(b, a),
  "2 ** b": (_, b) => math.pow(2, b),
  "a * 2 ** 60 + b": (a, b) => math.add(math.mul(a, 2 ** 60), b),
  "a * 2 ** 49 + b": (a, b) => math.add(math.mul(a, 2 ** 49), b),
  "a << 29": (a) => math.shl(a, 29),
  "1 << a": (a) => math.shl(1, a),
  "b >> 1": (_, b) => math.shr(b, 1),
  "b >>> 1": (_, b) => math.ushr(b, 1),
  "(a >> 1 | 4) ^ a & 5": (a) => math.xor(math.or(math.shr(a, 1), 4), math.and(a, 5)),
  "a & b": (a, b) => math.and(a, b),
  "bigint b / 3": (_, b) => math.div(math.toBigInt(b), 3n),
  "bigint a / 3": (a) => math.div(math.toBigInt(a), 3n),
  "max(a / 2, b)": (a, b) => math.max(math.div(a, 2), b),
  "min(a, b)": (a, b) => math.min(a, b),
  "a < b or a = 5": (a, b) => math.or(math.lt(a, b), math.eq(a, 5)),
  "(a ≥ 3) xor (b ≠ 0)": (a, b) => math.xor(math.ge(a, 3), math.ne(b, 0)),
  "−b / 4 ≤ 0.5": (_, b) => math.le(math.div(math.neg(b), 4), 0.5),
  ...Object.fromEntries(
    ["floor", "ceil", "round", "trunc", "sign", "sin", "cbrt", "exp"].map((name) => [
      `${name}(b / 2)`,
      (_, b) => math.add(math[name](math.div(b, 2)), 1),
    ]),
  ),
};

export function formulaCase(formulas: readonly ((a: number, b: number) => unknown)[]): Case {
  return {
    body() {
      const [first, second] = [new k.QuantumFloat(3), new k.QuantumFloat(2, 0, { signed: true })];
      k.h([first, second]);
      const [a, b] = [k.measure(first), k.measure(second)];
      return [a, b, ...formulas.map((formula) => formula(a, b))];
    },
  };
}
