"use no ketrace";

// What a lowered program uses, found by executing every op of every iteration, with no code from the counters.

import { KetraceError } from "ketrace";
import { expect } from "vitest";
import { callHost } from "../../../src/backends/machine/host.js";
import { GATES } from "../../../src/ir/gates.js";
import { evaluateOperator } from "../../../src/ir/operators.js";
import { lowered, optimized } from "../../../src/runtime/compile.js";
import { gatesOf, layersOf, qubitsOf } from "../../../src/runtime/resources.js";

class Failure extends Error {}

function nameOf(gate, controls) {
  if (gate === "gphase" && controls > 0) return nameOf("p", controls - 1);
  return ["", "c", gate === "x" ? "cc" : "mc", "mc"][Math.min(3, controls)] + gate;
}

/** `outcome(index)` is what the measured qubits read. Throws a `Failure` where the program would fail or not end. */
function executed(program, inputs, outcome: (index: number) => boolean) {
  const used = { gates: {}, depth: 0, qubits: 0 };
  const alive = new Set();
  const values = new Map();
  let measured = 0;
  const read = (operand) => ("constant" in operand ? operand.constant : values.get(operand));
  const qubitsIn = (items) => items.flat().filter((item) => typeof item === "object");
  const fail = () => {
    throw new Failure();
  };
  const layer = (name, qubits) => {
    const level = Math.max(0, ...qubits.map((qubit) => qubit.level)) + (name ? 1 : 0);
    for (const qubit of qubits) used.depth = Math.max(used.depth, (qubit.level = level));
    if (name) used.gates[name] = (used.gates[name] ?? 0) + 1;
  };

  const rules = {
    math: (items, op) => [evaluateOperator(op.attributes.operator, items)],
    assert: ([holds]) => holds || fail(),
    host: (items, op) => callHost(op.attributes, items),
    print() {},
    push: (items) => [items],
    pop: ([tape]) => tape,
    allocate([size]) {
      if (size < 0) fail();
      const qubits = Array.from({ length: size }, () => ({ level: 0 }));
      for (const qubit of qubits) used.qubits = Math.max(used.qubits, alive.add(qubit).size);
      return [qubits];
    },
    free: ([qubits]) => qubits.forEach((qubit) => alive.delete(qubit)),
    size: ([qubits]) => [qubits.length],
    qubit: ([qubits, index]) => [qubits.at(index) ?? fail()],
    slice: ([qubits, start, stop]) => [qubits.slice(start, stop)],
    join: (parts) => [parts.flat()],
    gate: (items, { attributes: { gate } }) =>
      layer(nameOf(gate, qubitsIn(items).length - GATES[gate].targets), qubitsIn(items)),
    measure: (parts, op) =>
      parts.map((part, at) => {
        const bits = [part].flat().map((qubit) => (layer("measure", [qubit]), outcome(measured++)));
        const value = bits.reduceRight((sum, bit) => 2n * sum + BigInt(bit), 0n);
        return { boolean: Boolean, number: Number, bigint: BigInt }[op.results[at].type](value);
      }),
    reset: (parts) => parts.flat().forEach((qubit) => layer("reset", [qubit])),
    barrier: (parts) => layer("", parts.flat()),
    cond: ([test], { regions }) => run(regions[test ? 0 : 1], []),
    for([start, stop, step, ...carried], { regions: [body] }) {
      for (let index = start; step > 0 ? index < stop : index > stop; index += step) {
        carried = run(body, [index, ...carried]);
      }
      return carried;
    },
    while(carried, { regions: [test, body] }) {
      for (let iterations = 0; iterations < 1000; iterations++) {
        const [proceed, ...tested] = run(test, carried);
        if (!proceed) return tested;
        carried = run(body, tested);
      }
      return fail();
    },
    call: (items, op) => run(op.attributes.callee.body, items),
    rus(_, { regions: [trial] }) {
      const before = new Set(alive);
      for (let trials = 0; trials < 1000; trials++) {
        const [success, ...results] = run(trial, []);
        const kept = success ? results.flat() : [];
        for (const qubit of alive) if (!before.has(qubit) && !kept.includes(qubit)) alive.delete(qubit);
        if (success) return results;
      }
      return fail();
    },
    check() {},
    lock() {},
    unlock() {},
  };

  function run({ parameters, ops, yields }, items) {
    parameters.forEach((parameter, index) => values.set(parameter, items[index]));
    for (const op of ops) {
      const results = rules[op.name](op.operands.map(read), op);
      op.results.forEach((result, index) => values.set(result, results[index]));
    }
    return yields.map(read);
  }
  run(program.body, inputs);
  return used;
}

export function expectExecuted(ir, inputs, measBehavior, optimize) {
  const counters = [gatesOf, layersOf, qubitsOf].map((count) => () => count(ir, inputs, { measBehavior, optimize }));
  const outcome = typeof measBehavior === "function" ? measBehavior : () => measBehavior === "1";
  let expected;
  try {
    expected = executed(optimize ? optimized(ir) : lowered(ir), inputs, outcome);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    expect(counters[1]).toThrow(KetraceError);
    return;
  }
  const [gates, depth, qubits] = counters.map((count) => count());
  expect({ gates, depth, qubits }).toEqual(expected);
}
