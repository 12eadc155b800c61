"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { checkEquivalent, decomposeGates, toJaspr } from "ketrace/ir";
import { expect, test } from "vitest";
import { codeOf } from "../harness/expectations.js";
import { measureProgram, measuringPrograms } from "../harness/programs.js";

const { math } = k;

const onQubits = (count: number, body) => k.makeJaspr(body)(...new k.QuantumVariable(count));
const onRegister = (size: number, body) => k.makeJaspr(body)(new k.QuantumVariable(size));

test("H·Z·H is X, and that is proved", () => {
  const conjugated = onQubits(1, (qubit) => void [k.h(qubit), k.z(qubit), k.h(qubit)]);
  expect(
    checkEquivalent(
      conjugated,
      onQubits(1, (qubit) => void k.x(qubit)),
    ),
  ).toEqual({
    equivalent: true,
    counterexample: undefined,
    exhaustive: true,
    comparedPhase: true,
    compared: 2,
    skipped: 0,
  });
});

test("P and RZ differ by their global phase", () => {
  const [phase, turn] = [k.p, k.rz].map((gate) => onQubits(1, (qubit) => void gate(Math.PI, qubit)));
  expect(checkEquivalent(phase, turn).counterexample).toEqual({
    args: [1],
    state: [0],
    difference: "the amplitudes of basis state 0 are 1 + 0i and 0 - 1i",
  });
});

test("a phase on one basis state of many is found", () => {
  const marked = onQubits(10, (...qubits) => void k.control(qubits, () => k.gphase(0.1), { ctrlState: 357 }));
  expect(
    checkEquivalent(
      marked,
      onQubits(10, () => {}),
    ).equivalent,
  ).toBe(false);
});

test("a difference at one argument is found, and the result says that it sampled", () => {
  const reading = (skipped: number) =>
    k.makeJaspr((count: number) => {
      const qubit = new k.QuantumBool();
      k.control(math.ne(count, skipped), () => k.x(qubit));
      return k.measure(qubit);
    })(1);
  expect(checkEquivalent(reading(3), reading(77)).counterexample?.args).toEqual([3]);
  expect(checkEquivalent(reading(76), reading(77))).toMatchObject({
    equivalent: true,
    exhaustive: false,
    comparedPhase: false,
  });
  expect(checkEquivalent(reading(76), reading(77), { args: [[1], [77]] }).counterexample?.args).toEqual([77]);
});

test("the size that was traced is tried, and others too", () => {
  const flipping = (index: number) => (register) =>
    k.qCond(
      math.eq(register.size, index),
      () => void k.x(register.at(0)),
      () => {},
    );
  expect(
    checkEquivalent(
      onRegister(7, flipping(7)),
      onRegister(7, () => {}),
    ).counterexample?.args,
  ).toEqual([7]);
  expect(
    checkEquivalent(
      onRegister(1, flipping(3)),
      onRegister(1, () => {}),
    ).counterexample?.args,
  ).toEqual([3]);
});

test("qubits that a program leaves behind count, unless they are |0⟩", () => {
  const leaving = (gate) => k.makeJaspr(() => void gate(new k.QuantumVariable(2)))();
  expect(checkEquivalent(leaving(k.h), leaving(k.x)).equivalent).toBe(false);
  expect(checkEquivalent(leaving(k.z), k.makeJaspr(() => {})()).equivalent).toBe(true);
});

test("after a measurement, the state of the other qubits still counts", () => {
  const after = (gate) => onQubits(2, (first, second) => (gate(second), k.measure(first)));
  expect(checkEquivalent(after(k.s), after(k.sdg)).counterexample?.difference).toMatch(/rotated basis/);
  expect(
    checkEquivalent(
      after(k.s),
      after((qubit) => k.p(Math.PI / 2, qubit)),
    ).equivalent,
  ).toBe(true);
});

test("an error on one side is a difference, and errors everywhere are inconclusive", () => {
  const touching = (index: number) => k.makeJaspr((size: number) => void k.z(new k.QuantumVariable(size).at(index)))(5);
  expect(checkEquivalent(touching(0), touching(2)).counterexample?.difference).toBe(
    "the first runs, and the second fails with index-out-of-range",
  );
  expect(codeOf(() => checkEquivalent(touching(9), touching(9)))).toBe("nothing-compared");
});

test("wide registers are compared by their outcomes", () => {
  const flipping = (index: number) => onRegister(100, (register) => void k.cx(register.at(0), register.at(index)));
  const args = [[new k.QuantumVariable(100)]];
  expect(checkEquivalent(flipping(99), flipping(-1), { args })).toMatchObject({
    equivalent: true,
    exhaustive: false,
    comparedPhase: false,
  });
  expect(checkEquivalent(flipping(99), flipping(98), { args }).equivalent).toBe(false);
});

test("a generated program equals its optimised and decomposed form", () => {
  fc.assert(
    fc.property(measuringPrograms, (program) => {
      const jaspr = k.makeJaspr((size: number, start: number) => measureProgram(k, program, size, start))(3, 0);
      const rewritten = toJaspr(decomposeGates.run(jaspr.optimize().ir));
      expect(
        checkEquivalent(jaspr, rewritten, { args: [[program.size, program.start]] }).counterexample,
      ).toBeUndefined();
    }),
    { numRuns: 8 },
  );
});

test("bad input is refused", () => {
  const jaspr = onQubits(1, () => {});
  expect(codeOf(() => checkEquivalent(jaspr, jaspr.ir as never))).toBe("invalid-argument");
  expect(
    codeOf(() =>
      checkEquivalent(
        jaspr,
        onQubits(2, () => {}),
      ),
    ),
  ).toBe("signature-mismatch");
  expect(codeOf(() => checkEquivalent(jaspr, jaspr, { args: [1] as never }))).toBe("invalid-argument");
  expect(codeOf(() => checkEquivalent(jaspr, jaspr, { shots: 1 } as never))).toBe("unknown-option");
});
