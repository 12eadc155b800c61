"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { control, cp, cx, cy, gphase, h, makeJaspr, math, mcp, mcx, mcz, measure, p, qCond } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumVariable, rx, terminalSampling, unitaryOf, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { finalState } from "../../../src/runtime/run/run.js";
import {
  codeOf,
  CONFIGURATIONS,
  errorOf,
  expectDistribution,
  expectEntries,
  lineAt,
  matrixOf,
  reference,
} from "../../harness/expectations.js";

describe.each(CONFIGURATIONS)("with %o", (options) => {
  test("each gate has Qiskit's matrix", () => {
    for (const { gate, angles, matrix } of reference("gates")) {
      const size = Math.log2(matrix.length);
      expectEntries(
        unitaryOf(size, (qv) => ketrace[gate](...angles, ...qv), options),
        matrix,
      );
    }
  });

  test("random circuits end in Qiskit's states", () => {
    for (const { qubits, gates, state } of reference("circuits")) {
      const { ir } = makeJaspr(() => {
        const qv = new QuantumVariable(qubits);
        for (const [name, angles, operands] of gates)
          ketrace[name](...angles, ...operands.map((index) => qv.at(index)));
        return qv;
      })();
      expectEntries(finalState(ir, [], options), state);
    }
  });

  test("a phase under two controls is the identity but for its last entry", () => {
    const expected = matrixOf(8, (row, column) =>
      row !== column ? 0 : row === 7 ? [Math.cos(0.4), Math.sin(0.4)] : 1,
    );
    expectEntries(
      unitaryOf(3, (qv) => mcp(0.4, qv), options),
      expected,
    );
    expectEntries(
      unitaryOf(3, (qv) => control(qv.slice(0, 2), () => p(0.4, qv.at(2))), options),
      expected,
    );
    expectEntries(
      unitaryOf(3, (qv) => mcz([...qv]), options),
      matrixOf(8, (row, column) => (row !== column ? 0 : row === 7 ? -1 : 1)),
    );
  });

  test("a Hadamard test sees a global phase, under a control on one or on zero", () => {
    const hadamardTest = terminalSampling((angle: number, ctrlState: number) => {
      const flag = new QuantumBool();
      h(flag);
      control(flag, () => gphase(angle), { ctrlState });
      h(flag);
      return flag;
    }, options);
    expectDistribution(hadamardTest(Math.PI, 0), [[true, 1]]);
    expectDistribution(hadamardTest(-0.7, 1), [
      [false, Math.cos(0.35) ** 2],
      [true, Math.sin(0.35) ** 2],
    ]);
  });

  test("CY leaves fresh qubits alone", () => {
    const program = () => {
      const qv = new QuantumVariable(2);
      cy(qv.at(0), qv.at(1));
      return qv;
    };
    expectDistribution(terminalSampling(program, options)(), [["00", 1]]);
  });

  test("a repeated qubit, a bad index and a NaN angle fail alike as constants and as arguments", () => {
    const program = (first: number, second: number, angle: number) => {
      const qv = new QuantumVariable(2);
      for (const sign of [1, -1]) cp(sign === 1 ? angle : math.neg(angle), qv.at(first), qv.at(second));
    };
    const cases = [
      [0, 0, 1, "repeated-qubit"],
      [0, -2, 1, "repeated-qubit"],
      [0, 2, 1, "index-out-of-range"],
      [0.5, 1, 1, "index-out-of-range"],
      [0, 1, NaN, "invalid-angle"],
    ] as const;
    for (const [first, second, angle, code] of cases) {
      for (const staticArgs of [[], [0, 1, 2]]) {
        const error = errorOf(() => ketrace.jaspify(program, { ...options, staticArgs })(first, second, angle));
        expect(error.code).toBe(code);
        expect(lineAt(error.position)).toContain("cp(sign");
      }
    }
  });

  test("an error that is plain while tracing waits for its own path", () => {
    const program = ketrace.jaspify(
      (taken: boolean) =>
        qCond(
          taken,
          () => x(new QuantumVariable(2).at(2)),
          () => {},
        ),
      options,
    );
    expect(program(false)).toBeUndefined();
    expect(codeOf(() => program(true))).toBe("index-out-of-range");
  });
});

test("mcx acts on the one pattern, given as an integer or as a string", () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 3 }), fc.nat(7), fc.boolean(), (count, bits, asText) => {
      const pattern = bits % 2 ** count;
      const ctrlState = asText ? Array.from({ length: count }, (_, index) => (pattern >> index) & 1).join("") : pattern;
      const image = (column) => (column % 2 ** count === pattern ? column ^ (1 << count) : column);
      const actual = unitaryOf(count + 1, (qv) => mcx(qv.slice(0, count), qv.at(count), { ctrlState }));
      expectEntries(
        actual,
        matrixOf(2 << count, (row, column) => Number(row === image(column))),
      );
    }),
    { numRuns: 30 },
  );
});

test("registers pair up qubit by qubit, and a single qubit goes with each, at any size", () => {
  const program = (left: number, right: number) => {
    const [a, b] = [new QuantumFloat(left), new QuantumFloat(right)];
    x(a.at(0));
    cx(a, b);
    return measure(b);
  };
  for (const staticArgs of [[], [0, 1]]) {
    const run = ketrace.jaspify(program, { staticArgs });
    expect([run(3, 3), run(1, 3), run(3, 1), run(40, 40)]).toEqual([1, 7, 1, 1]);
    expect(codeOf(() => run(2, 3))).toBe("size-mismatch");
  }
});

test("a program's size does not grow with a register's width", () => {
  const lengthAt = (size) => String(makeJaspr(() => h(new QuantumVariable(size)))()).split("\n").length;
  expect(lengthAt(100_000)).toBe(lengthAt(100));
});

test("a gate that is called wrongly says how to call it", () => {
  const qv = new QuantumVariable(2);
  expect(errorOf(() => rx(qv)).help).toBe("call rx(angle, target)");
  expect(codeOf(() => rx(qv.at(0), 0.5))).toBe("invalid-argument");
  expect(codeOf(() => h(qv[0]))).toBe("invalid-argument");
  expect(codeOf(() => mcx([qv.at(0)], qv.at(1), { ctrlState: 2 }))).toBe("invalid-control-state");
  expect(codeOf(() => mcx([qv.at(0)], qv.at(1), { ctrl_state: 0 }))).toBe("unknown-option");
  expect(codeOf(() => gphase(1))).toBe("bare-global-phase");
});

test("an operand too many is refused and not dropped, but a gate can be a callback", () => {
  const [a, b] = [new QuantumFloat(2), new QuantumFloat(2)];
  for (const apply of [x, mcz, mcp.bind(null, 1), measure, ketrace.measureBigInt, ketrace.reset])
    expect(codeOf(() => apply(a, b))).toBe("invalid-argument");
  expect(codeOf(() => x(a, 0))).toBe("invalid-argument");
  [a].forEach(x);
  Array.from(b.slice(1), x);
  expect(Array.from([a, b], measure)).toEqual([3, 2]);
});
