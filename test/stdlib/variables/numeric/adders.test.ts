import { control, cuccaroAdder, draperAdder, gidneyAdder, QuantumChar, QuantumFloat, unitaryOf } from "ketrace";
import { countOps, QuantumModulus, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { EMULATION } from "../../../harness/arithmetic.js";
import { codeOf, expectDistribution, expectEntries, matrixOf, reference } from "../../../harness/expectations.js";
import { holding } from "../../../harness/settings.js";

const MATRICES = reference("library").filter(({ routine }) => routine === "draperAdder");

describe.each([draperAdder, cuccaroAdder, gidneyAdder])("%o", (adder) => {
  test.each(MATRICES)("has the matrix of Qiskit's $options.kind adder", ({ qubits, options, matrix }) => {
    const add = (qv) => adder(qv.slice(0, 2), qv.slice(2, 4), options.kind === "half" ? { carry: qv.at(4) } : {});
    for (const run of [...EMULATION, { backend: "interpreter" }]) expectEntries(unitaryOf(qubits, add, run), matrix);
  });

  test("adds a constant where its controls are in their state, and is the identity elsewhere", () => {
    const add = (qv) => control(qv.slice(3), () => adder(-3, qv.slice(0, 3)), { ctrlState: 1 });
    const expected = matrixOf(32, (row, column) =>
      Number(row === (column >> 3 === 1 ? 8 + ((column + 5) % 8) : column)),
    );
    expectEntries(unitaryOf(5, add, { emulate: false }), expected);
  });

  test("refuses operands that overlap, and a control among them", () => {
    const overlap = (qv) => adder(qv.slice(1), qv.slice(0, 2));
    const controlled = (qv) => control(qv.at(2), () => adder(1, qv));
    for (const body of [overlap, controlled]) expect(codeOf(() => unitaryOf(3, body))).toBe("repeated-qubit");
  });

  test("adds floats by value, and is taken by the adder option", () => {
    const [a, b] = [holding(new QuantumFloat(1, 0, { signed: true }), -1), holding(new QuantumFloat(4, -1), 3.5)];
    adder(a, b);
    expectDistribution(b.iadd(a, { adder }).getMeasurement(), [[1.5, 1]]);
  });
});

test("the adders have the costs that their papers give", () => {
  const n = 1000;
  const count = (adder, options?) => countOps(() => adder(new QuantumFloat(n), new QuantumFloat(n)), options)();
  expect(count(cuccaroAdder).ccx).toBe(2 * (n - 1));
  expect(count(gidneyAdder, { view: "t", decompose: "measurement" }).t).toBe(4 * (n - 1));
  expect(count(draperAdder, { optimize: false }).cp).toBe(n * (n - 1) + (n * (n + 1)) / 2);
});

test.each([true, false])("a control among the operands is refused inside larger blocks (emulate: %s)", (emulate) => {
  const bodies = [
    (a) => a.imul(3),
    (a) => new QuantumFloat(2).mul(a),
    (a) => new QuantumFloat(2).div(a),
    (a) => a.lt(1),
  ];
  for (const make of [() => new QuantumFloat(3), () => new QuantumModulus(7)]) {
    for (const body of make() instanceof QuantumFloat ? bodies : [(a) => a.imul(3), (a) => a.iadd(3)]) {
      const program = () => ((a) => control(a.at(0), () => body(a)))(make());
      expect(codeOf(terminalSampling(program, { emulate }))).toBe("repeated-qubit");
    }
  }
});

test("a function of the user's can be the adder", () => {
  const adder = (source, target) => draperAdder(source, target);
  const program = terminalSampling(
    () => {
      const a = holding(new QuantumFloat(2, 0, { signed: true }), -3);
      return [a.mul(a, { adder }), a.add(2, { adder }), a.lt(-2, { adder })];
    },
    { emulate: false },
  );
  expectDistribution(program(), [[[9, -1, true], 1]]);
});

test("the adders refuse bad arguments", () => {
  const [a, b] = [new QuantumFloat(2), new QuantumFloat(2)];
  expect(codeOf(() => cuccaroAdder(a, a))).toBe("not-invertible");
  expect(codeOf(() => cuccaroAdder(a, b, { carry: new QuantumFloat(2) }))).toBe("size-mismatch");
  expect(codeOf(() => cuccaroAdder(a, b, { cary: b }))).toBe("unknown-option");
  expect(codeOf(() => cuccaroAdder(new QuantumChar(), b))).toBe("type-mismatch");
  expect(codeOf(() => a.add(b, { adder: "ripple" }))).toBe("invalid-argument");
});
