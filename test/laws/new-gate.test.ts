"use no ketrace";

// Adds one row to the gate table, and changes nothing else. H⊗H is the first gate on two targets that mixes parities.

import * as k from "ketrace";
import { forEachOp, parse } from "ketrace/ir";
import { describe, expect, test, vi } from "vitest";
import { SIMULATORS } from "../../src/backends/simulator/registry.js";
import { finalState } from "../../src/runtime/run/run.js";
import { defineGate } from "../../src/tracer/quantum/gates.js";
import { codeOf, CONFIGURATIONS, errorOf, expectDistribution, expectEntries } from "../harness/expectations.js";
import { testGateRow } from "../harness/gate-laws.js";
import { tuned } from "../harness/tuning.js";

vi.mock("../../src/ir/gates.js", async (original) => {
  const gates = await original();
  const signs = [1, 1, 1, 1, 1, -1, 1, -1, 1, 1, -1, -1, 1, -1, -1, 1];
  gates.GATES.hh = {
    angles: 0,
    targets: 2,
    write: (matrix) => signs.forEach((sign, entry) => (matrix[2 * entry] = sign / 2)),
    inverse: "hh",
    shape: "general",
    clifford: true,
    symmetric: true,
    keepsParity: false,
    cost: [{}, { t: 4 }],
  };
  return gates;
});

const hh = defineGate("hh", "hh");
const twoHadamards = (first, second) => (k.h(first), k.h(second));

/** The gate on classical bits, on a cat state of this size, under controls, inverted, and in a run of fixed gates. */
const circuitOf = (gate, size) => () => {
  const register = new k.QuantumVariable(size);
  const [a, b, c, d] = [0, 1, 2, 3].map((index) => register.at(index));
  k.x(b);
  gate(a, b);
  k.ry(0.7, c);
  k.cx(c, register.slice(3));
  gate(c, d);
  k.t(d);
  k.control(b, () => gate(d, a));
  k.control([a, b], () => k.invert(() => (k.s(c), gate(c, d))), { ctrlState: 1 });
  gate(a, c);
  return register;
};

describe("its row", () => testGateRow("hh"));

test.each(SIMULATORS)("the $name simulator applies it as two Hadamard gates, or refuses it", (simulator) => {
  const refusal = simulator.name === "sparse" ? "invalid-argument" : simulator.refusal;
  for (const size of simulator.name === "small" ? [4, 6] : [4, 14]) {
    const expected = k.terminalSampling(circuitOf(twoHadamards, size), { backend: "interpreter" })();
    for (const options of CONFIGURATIONS) {
      const run = k.terminalSampling(circuitOf(hh, size), { ...options, ...tuned({ simulator }) });
      if (refusal === undefined) expectDistribution(run(), expected);
      else expect(errorOf(run)).toMatchObject({ code: refusal, summary: expect.stringContaining("cannot apply hh") });
    }
  }
});

test.each([
  {},
  { smallQubits: 0 },
  { smallQubits: 0, wasmQubits: 1 },
  { smallQubits: 0, queueQubits: 1, shardQubits: 3 },
])("every dense kernel keeps its global phase, with %o", (tuning) => {
  const stateOf = (gate, options) => finalState(k.makeJaspr(() => circuitOf(gate, 6)().slice())().ir, [], options);
  expectEntries(stateOf(hh, tuned(tuning)), stateOf(twoHadamards, { backend: "interpreter" }));
});

test("a wide Clifford program that holds it does not go to the simulator that would refuse it", () => {
  const program = () => {
    const register = new k.QuantumFloat(12);
    hh(register.at(0), register.at(1));
    return register;
  };
  expectDistribution(
    k.terminalSampling(program)(),
    [0, 1, 2, 3].map((value) => [value, 0.25]),
  );
});

test.each(["qasm2", "qasm3", "qir"])("the exporter to %s refuses it by name", (format) => {
  const error = errorOf(() => k.makeJaspr(circuitOf(hh, 4))().export({ format }));
  expect(error).toMatchObject({ code: "not-exportable", summary: expect.stringContaining("hh") });
});

test("the counters count it and price it by its row", () => {
  const program = () => {
    const [a, b, c, d] = new k.QuantumVariable(4);
    hh(a, b);
    k.control(c, () => hh(a, b));
    k.control([c, d], () => hh(a, b));
  };
  expect(k.countOps(program)()).toEqual({ hh: 1, chh: 1, mchh: 1 });
  // Two controls take an AND and its uncomputation, of four T gates each.
  expect(k.countOps(program, { view: "t" })()).toEqual({ rotation: 0, t: 4 + 4 + 8 });
  expect([k.depth(program)(), k.numQubits(program)()]).toEqual([3, 4]);
});

test("it is printed, parsed and drawn, and cancels against itself", () => {
  const jaspr = k.makeJaspr(() => {
    const [a, b] = new k.QuantumVariable(2);
    hh(a, b);
    hh(a, b);
  })();
  const gatesIn = ({ body }, names = []) => (
    forEachOp(body, (op) => names.push(op.attributes.gate ?? [])),
    names.flat()
  );
  expect(gatesIn(parse(jaspr.toString()))).toEqual(["hh", "hh"]);
  expect(jaspr.draw()).toContain("HH");
  expect(gatesIn(jaspr.optimize().ir)).toEqual([]);
});

test("a gradient passes through it", () => {
  // RY(θ) and then H turn |0⟩ into a state that reads 1 with probability (1 − sin θ) / 2.
  const mean = k.expectationValue((angle) => {
    const [a, b] = new k.QuantumVariable(2);
    k.ry(angle, a);
    hh(a, b);
    return k.measure(a);
  });
  expect(k.grad(mean)(0.4)).toBeCloseTo(-Math.cos(0.4) / 2, 12);
});

test("uncomputation refuses it, as it makes a superposition", () => {
  const program = (gate) => () => {
    const register = new k.QuantumVariable(2);
    gate(register.at(0), register.at(1));
    register.uncompute();
  };
  expect(codeOf(k.jaspify(program(hh)))).toBe(codeOf(k.jaspify(program(twoHadamards))));
});
