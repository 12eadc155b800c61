"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { expect, test } from "vitest";
import { circuitOnRegister, circuits, runCircuit, WIDTH } from "../../../harness/circuits.js";
import { codeOf, errorOf, expectCounts, expectDistribution, lineAt } from "../../../harness/expectations.js";
import { modelDistribution } from "../../../harness/model.js";

const { math } = k;

/** Layers of Clifford gates that entangle every qubit with every other. */
function scramble(register, layers: number) {
  for (const layer of k.jrange(layers)) {
    for (const index of k.jrange(register.size)) {
      const mixed = math.mod(math.add(math.mul(math.mul(index, index), 7), math.mul(layer, 13)), 101);
      const offset = math.add(1, math.mod(mixed, math.sub(register.size, 1)));
      k.qSwitch(math.mod(mixed, 3), [k.h, k.s, k.sx], register.at(index));
      k.cx(register.at(index), register.at(math.mod(math.add(index, offset), register.size)));
    }
  }
}

test("a circuit gives the model's distribution inside a tableau of several words", () => {
  fc.assert(
    fc.property(circuits("clifford", true), fc.integer({ min: 20, max: 100 }), (steps, size) => {
      const expected = modelDistribution((model) => model.measure(circuitOnRegister(model, steps)));
      fc.pre(expected !== undefined);
      const program = () => {
        const register = new k.QuantumVariable(size);
        k.conjugate(
          () => scramble(register, 3),
          () => {},
        );
        const qubits = Array.from({ length: WIDTH }, (_, index) => register.at(Math.floor((index * size) / WIDTH)));
        runCircuit(k, steps, qubits);
        return k.measure(qubits);
      };
      expectDistribution(k.terminalSampling(program, { optimize: false })(), expected!);
    }),
    { numRuns: Math.ceil(0.12 * fc.readConfigureGlobal().numRuns!) },
  );
});

test("halves of Bell pairs that are scrambled by conjugate circuits read the same", () => {
  const program = (size: number) => {
    const [left, right] = [new k.QuantumVariable(size), new k.QuantumVariable(size)];
    k.h(left);
    k.cx(left, right);
    for (const [half, phase] of [
      [left, k.s],
      [right, k.sdg],
    ]) {
      for (const stride of [1, 7, 31]) {
        k.h(half.slice(stride));
        for (const index of k.jrange(size)) k.cx(half.at(index), half.at(math.mod(math.add(index, stride), size)));
        phase(half);
      }
    }
    return [k.measureBigInt(left), k.measureBigInt(right)];
  };
  const outcomes = [...k.sample(program, 5, { seed: 1 })(150), k.stimulate(program, { seed: 2 })(150)];
  for (const [left, right] of outcomes) expect(left).toBe(right);
  expect(new Set(outcomes.map(([left]) => left)).size).toBe(6);
});

test("1,000 qubits are scrambled and restored, with no simulator named", () => {
  const program = (size: number) => {
    const register = new k.QuantumVariable(size);
    k.x(register.at(777));
    k.conjugate(
      () => scramble(register, 6),
      () => k.barrier(register),
    );
    return k.measureBigInt(register);
  };
  expect(k.jaspify(program)(1000)).toBe(2n ** 777n);
});

test("a cat state of 1,000 qubits has even parity in the other basis", () => {
  const program = () => {
    const register = new k.QuantumVariable(1000);
    k.h(register.at(0));
    k.cx(register.at(0), register.slice(1));
    k.h(register);
    return k.measureBigInt(register);
  };
  const parityOf = (outcome: bigint) => outcome.toString(2).replaceAll("0", "").length % 2;
  const outcomes = [...k.sample(program, 20, { seed: 1 })(), k.stimulate(program)()];
  expect(outcomes.map(parityOf)).toEqual(Array(21).fill(0));
  expect(new Set(outcomes).size).toBe(21);
  expect(codeOf(k.terminalSampling(program))).toBe("too-many-branches");
});

test("branches of a tableau merge, so 60 teleportations have an exact result", () => {
  const program = () => {
    const wire = new k.QuantumVariable(122);
    k.h(wire.at(121));
    k.cx(wire.at(121), wire.at(0));
    for (const at of k.jrange(0, 120, 2)) {
      const [source, middle, target] = [0, 1, 2].map((offset) => wire.at(math.add(at, offset)));
      k.h(middle);
      k.cx(middle, target);
      k.cx(source, middle);
      k.h(source);
      k.control(k.measure(middle), () => k.x(target));
      k.control(k.measure(source), () => k.z(target));
      k.reset([source, middle]);
    }
    k.h(wire.slice(120));
    return k.measure(wire.slice(120));
  };
  const expected: [number, number][] = [
    [0, 0.5],
    [3, 0.5],
  ];
  expectDistribution(k.terminalSampling(program, { simulator: "stabilizer" })(), expected);
  expectCounts(k.terminalSampling(program, { shots: 400, seed: 1 })(), 400, expected);
});

test("stimulate takes run-time quarter turns, and any gate on qubits that are in basis states", () => {
  const run = k.stimulate((angle: number) => {
    const register = new k.QuantumVariable(4);
    const [first, second, third, fourth] = [0, 1, 2, 3].map((index) => register.at(index));
    k.rx(angle, first);
    k.cx(first, second);
    k.rx(angle, second);
    k.cx(first, second);
    k.h(third);
    k.cx(third, fourth);
    k.barrier(register);
    k.cx(third, fourth);
    k.x(fourth);
    k.t(fourth);
    k.mcx([third, fourth], first);
    k.cx(third, first);
    return k.measure(register.slice(0, 2));
  });
  expect(run(Math.PI)).toBe(3);
  const error = errorOf(() => run(0.3));
  expect([error.code, error.summary]).toEqual(["not-clifford", expect.stringContaining("rx(0.3)")]);
  expect(lineAt(error.position!)).toContain("k.rx(angle, first)");
});

test("a Clifford program keeps its global phase wherever amplitudes are asked for", () => {
  const body = (register) => [k.x, k.z, k.h].forEach((gate) => gate(register));
  expect(k.unitaryOf(1, body)[0][0].re).toBeCloseTo(-Math.SQRT1_2, 12);
  expect(codeOf(() => k.unitaryOf(1, body, { simulator: "stabilizer" }))).toBe("no-amplitudes");
});
