import { gphase, h, HHL, LCU, p, QuantumFloat, rx, ry, x, z } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution, expectEntries } from "../../harness/expectations.js";
import { SETTINGS } from "../../harness/settings.js";

/** e^{itA} for A = diagonal·I + offDiagonal·X. */
const evolutionOf =
  (diagonal, offDiagonal, time) =>
  (qf, power = 1) => {
    gphase(time * power * diagonal);
    rx(-2 * time * power * offDiagonal, qf);
  };

/** The state is a multiple of a real vector. A measurement has come before it, so it has no global phase to hold. */
function expectRay(state, vector) {
  const overlap = (part) => vector.reduce((sum, entry, index) => sum + entry * state[index][part], 0);
  const [angle, norm] = [Math.atan2(overlap("im"), overlap("re")), Math.hypot(...vector)];
  expectEntries(
    state,
    vector.map((entry) => [(entry * Math.cos(angle)) / norm, (entry * Math.sin(angle)) / norm]),
  );
}

function uniform(size) {
  const qf = new QuantumFloat(size);
  h(qf);
  return qf;
}

describe.each(SETTINGS)("$setting", ({ amplitudes, outcomes }) => {
  test("LCU weights each unitary by its index's probability", () => {
    const program = (weights) =>
      LCU(
        () => new QuantumFloat(1),
        (index) => index.initState(weights.map((weight) => Math.sqrt(weight))),
        [x, z, h],
      );
    // The fourth index has no unitary, so it adds the identity.
    expectRay(amplitudes(program, [1, 2, 3, 4]), [2 + 3 * Math.SQRT1_2 + 4, 1 + 3 * Math.SQRT1_2]);
  });

  test("one function may stand for a run-time number of unitaries", () => {
    const program = (numUnitaries) =>
      LCU(
        () => new QuantumFloat(4),
        h,
        (index, qf) => qf.iadd(3 + index),
        { numUnitaries },
      );
    expectDistribution(
      outcomes(program, 4),
      [3, 4, 5, 6].map((value) => [value, 0.25]),
    );
  });

  test("oblivious amplification takes each singular value sin θ to sin (2k + 1)θ", () => {
    // The mean of these is diag(sin 0.2, sin 0.5).
    const turns = [1, -1].map((sign) => (qf) => [gphase(sign * (Math.PI / 2 - 0.2)), p(-sign * 0.3, qf)]);
    const program = (oaaIter) => LCU(() => uniform(1), h, turns, { oaaIter });
    for (const rounds of [0, 1, 3])
      expectRay(
        amplitudes(program, rounds),
        [0.2, 0.5].map((angle) => Math.sin((2 * rounds + 1) * angle)),
      );
  });

  test.each([Math.PI, 2 * Math.PI])("HHL solves a system of two equations, with t = %d", (time) => {
    const evolution = evolutionOf(3 / 8, 1 / 8, time);
    const program = (b, precision) => HHL(b, evolution, { precision });
    expectRay(amplitudes(program, [1, 0], 3), [3, -1]);
    expectDistribution(
      outcomes(() => HHL([1, 0], evolution, 1, 3)),
      [0.9, 0.1].entries(),
    );
  });

  test("HHL inverts eigenvalues of both signs, and ones that are not powers of two", () => {
    const program = (b) =>
      HHL(b, evolutionOf(1 / 16, 4 / 16, 2 * Math.PI), { precision: 4, signed: true, iterSpec: true });
    // [[1, 4], [4, 1]] maps (7, 2) to (15, 30).
    expectRay(amplitudes(program, [1, 2]), [7, 2]);
  });

  test("HHL takes b as a circuit, and drops a zero eigenvalue", () => {
    const evolution = (qf) => [p(Math.PI / 4, qf.at(0)), p(Math.PI / 2, qf.at(1))];
    const program = (size) => HHL(() => uniform(size), evolution, { precision: 3 });
    expectRay(amplitudes(program, 2), [0, 1, 1 / 2, 1 / 3]);
  });

  test("eigenvalues off the grid give nearly the solution", () => {
    const program = () => HHL([1, 0], evolutionOf(0.4, 0.13, 2 * Math.PI), { precision: 7, iterSpec: true });
    expect(Math.abs(outcomes(program).get(1) - 0.13 ** 2 / (0.4 ** 2 + 0.13 ** 2))).toBeLessThan(0.01);
  });
});

const zero = () => new QuantumFloat(1);
const turn = (qf) => ry(1, qf);

test.each([
  ["invalid-argument", () => LCU(zero, h, [])],
  ["invalid-argument", () => LCU(zero, h, [x, 1])],
  ["invalid-argument", () => LCU(zero, h, (_, qf) => x(qf))],
  ["invalid-argument", () => LCU(() => 3, h, [x, z])],
  ["invalid-argument", () => LCU(zero, h, [x, z], { oaaIter: -1 })],
  ["wrong-length", () => LCU(zero, h, [x, z], { numUnitaries: 3 })],
  ["rus-cannot-succeed", () => LCU(zero, h, [x, (qf) => [x(qf), z(qf)]]).getMeasurement()],
  ["wrong-length", () => HHL([1, 0, 0], turn, { precision: 2 })],
  ["invalid-norm", () => HHL([0, 0], turn, { precision: 2 })],
  ["invalid-argument", () => HHL(null, turn, { precision: 2 })],
  ["invalid-argument", () => HHL([1, 0], turn, { precision: 0 })],
  ["unknown-option", () => HHL([1, 0], turn, { bits: 2 })],
  ["rus-cannot-succeed", () => HHL([1, 0], () => {}, { precision: 2 }).getMeasurement()],
])("misuse %# gives %s", (code, misuse) => {
  expect(codeOf(misuse)).toBe(code);
});
