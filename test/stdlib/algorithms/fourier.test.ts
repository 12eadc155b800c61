"use no ketrace";

import {
  h,
  IQPE,
  jaspify,
  math,
  measure,
  p,
  QFT,
  QPE,
  QuantumBool,
  QuantumFloat,
  rx,
  terminalSampling,
  unitaryOf,
  x,
} from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, expectDistribution, expectEntries, reference } from "../../harness/expectations.js";

const one = () => {
  const state = new QuantumBool();
  x(state);
  return state;
};

const minuses = () => {
  const state = new QuantumFloat(2);
  x(state);
  h(state);
  return state;
};

const rotations = (state) => [rx(Math.PI / 4, state.at(0)), rx(Math.PI / 2, state.at(1))];

describe.each(CONFIGURATIONS)("with %o", (options) => {
  const exactly = (program, ...args) => terminalSampling(program, options)(...args);

  test("QFT has Qiskit's matrix for every option", () => {
    for (const row of reference("library").filter(({ routine }) => routine === "QFT")) {
      expectEntries(
        unitaryOf(row.qubits, (qv) => QFT(qv, row.options), options),
        row.matrix,
      );
    }
  });

  test.each([0.375, 0.5])("IQPE reads the phase %d", (phase) => {
    const program = (precision: number) => IQPE(one(), (state) => p(2 * Math.PI * phase, state), { precision });
    expect([program(4), jaspify(program, options)(4)]).toEqual([phase, phase]);
    expectDistribution(exactly(program, 4), [[phase, 1]]);
  });

  test("IQPE and QPE agree on a product of rotations, and startPower shifts the bits", () => {
    expectDistribution(
      exactly(() => IQPE(minuses(), rotations, { precision: 4 })),
      [[0.1875, 1]],
    );
    expectDistribution(
      exactly(() => QPE(minuses(), rotations, { precision: 4 })),
      [[0.1875, 1]],
    );
    expectDistribution(
      exactly(() => IQPE(minuses(), rotations, { precision: 4, startPower: 1 })),
      [[0.375, 1]],
    );
    expect(measure(QPE(minuses(), rotations, { precision: 4 }))).toBe(0.1875);
  });

  test("QPE pairs each eigenstate with its phase", () => {
    const program = () => {
      const state = new QuantumFloat(2);
      h(state);
      return [state, QPE(state, (qf) => [p(Math.PI, qf.at(0)), p(Math.PI / 4, qf.at(1))], { precision: 3 })];
    };
    expectDistribution(
      exactly(program),
      [0, 0.5, 0.125, 0.625].map((phase, value) => [[value, phase], 0.25]),
    );
  });

  test.each([QPE, IQPE])("a phase off the grid has the Fejér kernel's distribution, with iterSpec", (estimate) => {
    const program = (precision: number) =>
      estimate(one(), (state, power) => p(math.mul((2 * Math.PI) / 3, power), state), { precision, iterSpec: true });
    const kernel = (offset) => (Math.sin(32 * Math.PI * offset) / (32 * Math.sin(Math.PI * offset))) ** 2;
    const expected = Array.from({ length: 32 }, (_, step) => [step / 32, kernel(1 / 3 - step / 32)]);
    expectDistribution(exactly(program, 5), expected);
    expectDistribution(
      exactly(() => program(5)),
      expected,
    );
  });
});

test("a precision that is not a whole number of bits is refused", () => {
  for (const precision of [0, 1.5, undefined])
    expect(codeOf(() => QPE(one(), x, { precision }))).toBe("invalid-argument");
});
