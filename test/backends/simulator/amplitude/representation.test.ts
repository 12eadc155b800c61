"use no ketrace";

import * as k from "ketrace";
import { expect, test } from "vitest";
import { parityBlocks } from "../../../../src/backends/simulator/core/parity-blocks.js";
import { peakQubits } from "../../../../src/backends/simulator/small/peak-qubits.js";
import { gateMatrix, GATES, type GateName } from "../../../../src/ir/gates.js";
import { lowered } from "../../../../src/runtime/compile.js";
import { codeOf, errorOf, expectCounts, expectDistribution, lineAt } from "../../../harness/expectations.js";

const { math } = k;

function cat(size: number, angle = 1) {
  const register = new k.QuantumVariable(size);
  k.ry(angle, register.at(0));
  k.cx(register.at(0), register.slice(1));
  return register;
}

test.each([31, 32, 33, 53, 54, 64, 65, 1025])("a cat state of %i qubits is measured, and interferes", (size) => {
  const expected: [bigint, number][] = [
    [0n, Math.cos(0.5) ** 2],
    [2n ** BigInt(size) - 1n, Math.sin(0.5) ** 2],
  ];
  const measured = () => k.measureBigInt(cat(size));
  expectDistribution(k.terminalSampling(measured)(), expected);
  expectCounts(k.terminalSampling(measured, { shots: 500, seed: size })(), 500, expected);
  const interfering = () => {
    const register = cat(size, Math.PI / 2);
    k.p(0.7 / size, register);
    k.cx(register.at(-1), register.slice(0, -1));
    k.h(register.at(-1));
    return k.measure(register.at(-1));
  };
  expect(k.terminalSampling(interfering, { simulator: "sparse" })().get(true)).toBeCloseTo(Math.sin(0.35) ** 2, 12);
});

test("permutation gates act on every entry of a large table", () => {
  // 2^14 entries on 42 qubits, which no dense vector within the limit could hold.
  const program = () => {
    const [inputs, ands, copies] = [14, 14, 14].map((size) => new k.QuantumVariable(size));
    k.ry(2, inputs);
    k.cx(inputs, copies);
    k.cx(inputs.at(0), ands.at(0));
    for (let index = 1; index < 14; index++) k.mcx([ands.at(index - 1), copies.at(index)], ands.at(index));
    return k.measure(ands);
  };
  const one = Math.sin(1) ** 2;
  const runs = Array.from({ length: 15 }, (_, run): [number, number] => [
    2 ** run - 1,
    one ** run * (run < 14 ? 1 - one : 1),
  ]);
  expectDistribution(k.terminalSampling(program, { maxMemoryBytes: 2 ** 21 })(), runs);
});

test("qubits that return to a basis state leave their group", () => {
  const program = () => {
    const [source, spent] = [new k.QuantumBool(), new k.QuantumVariable(60)];
    k.ry(1, source);
    for (const _ of k.jrange(2)) k.qForiLoop(0, 60, (index) => k.cx(source, spent.at(index)), undefined);
    k.h(spent);
    return k.measure(source);
  };
  expect(
    k
      .terminalSampling(program, { maxMemoryBytes: 2 ** 16 })()
      .get(true),
  ).toBeCloseTo(Math.sin(0.5) ** 2, 12);
});

test("a table keeps an amplitude that is tiny but not rounding", () => {
  const ones = 2 ** 40 - 1;
  const probabilities = k.terminalSampling(() => k.measure(cat(40, 2 * Math.asin(1e-9))), { simulator: "sparse" })();
  expect(probabilities.get(ones) / 1e-18).toBeCloseTo(1, 9);
});

test.each(["auto", "dense", "sparse"] as const)("%s refuses a state that passes the limit", (simulator) => {
  const program = () => {
    const register = cat(40);
    k.ry(1, register);
    return k.measure(register.at(0));
  };
  expect(codeOf(k.jaspify(program, { simulator, maxMemoryBytes: 2 ** 18 }))).toBe("state-too-large");
});

test.each(["auto", "dense", "sparse", "stabilizer", "boolean"] as const)(
  "%s refuses to free a dirty qubit",
  (simulator) => {
    const program = () => {
      const register = new k.QuantumVariable(2);
      k.x(register.at(0));
      k.cx(register.at(0), register.at(1));
      register.delete();
    };
    expect(codeOf(k.jaspify(program, { simulator }))).toBe("dirty-qubit");
  },
);

test("booleanSimulation runs reversible circuits of any width, and names the gate that is not one", () => {
  const increment = k.booleanSimulation((size: number) => {
    const register = new k.QuantumVariable(size);
    k.x(register.slice(0, -1));
    for (const top of k.jrange(math.sub(size, 1), -1, -1)) k.mcx(register.slice(0, top), register.at(top));
    k.t(register);
    return k.measureBigInt(register);
  });
  expect(increment(300)).toBe(2n ** 299n);
  const error = errorOf(k.booleanSimulation(() => k.measure(cat(2))));
  expect([error.code, error.summary]).toEqual(["not-boolean", expect.stringContaining("ry(1)")]);
  expect(lineAt(error.position!)).toContain("k.ry(angle");
});

test.each([{ simulator: "mps" }, { emulate: 1 }, { threads: 0 }, { threads: 1.5 }, { onProgress: true }])(
  "the run option %o is refused",
  (options) => expect(codeOf(() => k.jaspify(() => 0, options))).toBe("invalid-argument"),
);

test("a function that is held to one simulator takes no other", () => {
  expect(codeOf(() => k.stimulate(() => 0, { simulator: "dense" }))).toBe("invalid-argument");
  expect(errorOf(() => k.booleanSimulation(() => 0, { sead: 1 })).summary).toContain("booleanSimulation");
});

test("the bound on a program's qubits follows what it frees, and is infinite where it could be wrong", () => {
  const peakOf = (body) => peakQubits(lowered(k.makeJaspr((count: number) => void body(count))(1).ir).body);
  const make = (size) => new k.QuantumVariable(size);
  const inLoop = (body) => (count) => k.qForiLoop(0, count, () => void body(), undefined);
  expect(peakOf(() => [make(2), make(3).delete(), make(1)])).toBe(5);
  expect(peakOf(inLoop(() => make(3).delete()))).toBe(3);
  expect(peakOf(inLoop(k.RUS(() => [true, k.measure(make(2))])))).toBe(2);
  expect(peakOf(inLoop(k.RUS(() => [true, make(2)])))).toBe(Infinity);
  expect(peakOf(inLoop(() => make(1)))).toBe(Infinity);
  expect(peakOf(make)).toBe(Infinity);
});

test("every gate with two targets lies wholly in its two parity blocks, as tables and tableaux assume", () => {
  for (const name of (Object.keys(GATES) as GateName[]).filter((gate) => GATES[gate].targets === 2)) {
    const parts = parityBlocks(gateMatrix(name, [0.3, 0.5, 0.7])).flatMap((block) => [...block]);
    expect(Math.hypot(...parts), name).toBeCloseTo(2, 12);
  }
});

test("gates that are applied as one matrix keep their errors, and act on bits and superpositions alike", () => {
  const run = k.terminalSampling((other: number, set: boolean) => {
    const [register, idle] = [new k.QuantumVariable(3), new k.QuantumBool()];
    const [first, second] = [register.at(0), register.at(other)];
    k.x(register.at(2));
    k.ry(1, idle);
    k.control(set, () => k.x(first));
    k.h(first);
    k.cz(first, second);
    k.cp(0.8, second, first);
    k.h(first);
    return [k.measure(first), idle];
  });
  const flipped = (other, set) => run(other, set).get([true, true]) / Math.sin(0.5) ** 2;
  expect(flipped(1, false)).toBeCloseTo(0, 12);
  expect(flipped(2, false)).toBeCloseTo(Math.cos(0.4) ** 2, 12);
  expect(flipped(2, true)).toBeCloseTo(Math.sin(0.4) ** 2, 12);
  expect(codeOf(() => run(0, false))).toBe("repeated-qubit");
});
