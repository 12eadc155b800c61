"use no ketrace";

import fc from "fast-check";
import * as k from "ketrace";
import { depth, math, qForiLoop, QuantumVariable } from "ketrace";
import { expect, test } from "vitest";
import { Qubits } from "../../../../src/tracer/variables/qubits.js";
import { expectExecuted } from "../executed.js";

const runs = { numRuns: Math.ceil(0.15 * fc.readConfigureGlobal().numRuns) };
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const expectExact = (program) => expectExecuted(k.makeJaspr(program)().ir, [], "0", false);

function countWithWhile(start, stop, body) {
  const next = (index) => (body(index), math.add(index, 1));
  k.qWhileLoop((index) => math.lt(index, stop), next, start);
}

test("an iteration that is repeated has the depth of its gates", () => {
  const pairs = fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { maxLength: 8 });
  const law = (outer, inner, head, iterations) =>
    expectExact(() => {
      const q = new QuantumVariable(20);
      const apply = (list) => list.forEach(([a, b]) => (a === b ? k.t(q.at(a)) : k.cx(q.at(a), q.at(b))));
      qForiLoop(0, head, () => k.t(q.at(0)));
      qForiLoop(0, iterations, () => {
        if (head % 3 === 0) k.reset(q);
        if (head % 4 === 0) qForiLoop(1, 20, (index) => k.cx(q.at(math.sub(index, 1)), q.at(index)));
        apply(outer);
        qForiLoop(0, head % 13, () => apply(inner));
      });
    });
  fc.assert(fc.property(pairs, pairs, fc.nat(120), fc.nat(200), law), runs);
});

test("loops that move along their registers have the depth of their gates", () => {
  const SIZE = 200;
  const track = record({
    register: fc.nat(3),
    step: fc.constantFrom(0, 1, 1, 1, 1, 1, -1, -1, 2),
    offset: fc.constantFrom(0, 0, 1, 1, 2, 3, 95),
  });
  const loop = record({
    gates: fc.array(fc.array(track, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 4 }),
    iterations: fc.integer({ min: 40, max: 100 }),
    isWhile: fc.boolean(),
    guard: fc.constantFrom(undefined, undefined, undefined, "lt", "mod"),
  });
  // A long tail on one qubit makes the depth that qubit's level.
  const law = (loops, repeats, register, position) =>
    expectExact(() => {
      const [a, b, c] = [0, 1, 2].map(() => new QuantumVariable(SIZE));
      const registers = [a, b, c, Qubits.join([b.slice(0, 50), c.slice(50)])];
      const apply = ({ gates, iterations, guard, isWhile }) =>
        (isWhile ? countWithWhile : qForiLoop)(0, iterations, (index) => {
          const at = ({ register, step, offset }) =>
            registers[register].at(math.add(math.mul(index, step), step === 0 && offset < 95 ? -1 - offset : offset));
          const [first, ...others] = gates.map((tracks) => () => {
            const [target, control] = tracks.map(at);
            if (control === undefined || String(Object.values(tracks[0])) === String(Object.values(tracks[1])))
              k.t(target);
            else k.cx(control, target);
          });
          if (guard === undefined) first();
          else k.control(guard === "lt" ? math.lt(index, 33) : math.eq(math.mod(index, 2), 0), first);
          for (const gate of others) gate();
        });
      qForiLoop(0, repeats, () => loops.forEach(apply));
      qForiLoop(0, 3000, () => k.t(registers[register].at(position)));
    });
  const loops = fc.array(loop, { minLength: 1, maxLength: 4 });
  fc.assert(fc.property(loops, fc.constantFrom(1, 1, 2, 9), fc.nat(2), fc.nat(99), law), runs);
});

test("repeated calls have the depth of their gates", () => {
  const order = fc.shuffledSubarray([0, 1, 2], { minLength: 3 });
  const level = record({ orders: fc.tuple(order, order), scratch: fc.nat(3), idle: fc.nat(40) });
  const law = (levels, head, last) =>
    expectExact(() => {
      const top = levels.reduce(
        (inner, { orders, scratch, idle }) =>
          k.qache((...given) => {
            const own = new QuantumVariable(1);
            qForiLoop(0, idle, () => k.t(own));
            const qubits = given.map((qubit, at) => (at === scratch ? own.at(0) : qubit));
            const first = inner(...orders[0].map((at) => qubits[at]));
            k.t(first);
            inner(...orders[1].map((at) => qubits[at]));
            if (idle % 4 > 0) own.delete();
            return given[orders[0][0]];
          }),
        (a, b, c) => (k.cx(a, b), k.t(c), b),
      );
      const q = new QuantumVariable(3);
      qForiLoop(0, head, () => k.t(q.at(0)));
      top(q.at(0), q.at(1), q.at(2));
      if (last < 3) qForiLoop(0, 2000, () => k.t(q.at(last)));
    });
  fc.assert(fc.property(fc.array(level, { minLength: 8, maxLength: 9 }), fc.nat(500), fc.nat(4), law), runs);
});

test("a routine is followed a few times, however often it is called", () => {
  let routine = k.qache((q) => (k.cx(q.at(0), q.at(1)), k.t(q.at(1)), k.t(q.at(2))));
  for (let level = 0; level < 70; level++) {
    const inner = routine;
    routine = k.qache((q) => (inner(q), inner(q)));
  }
  expect(depth(() => routine(new QuantumVariable(1e9)), { optimize: false })()).toBe(2n ** 71n);
});

test("a chain of gates along a register costs nothing for each qubit", () => {
  const ghz = (size) => {
    const q = new QuantumVariable(size);
    k.h(q);
    qForiLoop(1, size, (index) => k.cx(q.at(math.sub(index, 1)), q.at(index)));
    k.measureBigInt(q);
  };
  expect(depth(ghz)(1e12)).toBe(1e12 + 1);
  expect(depth((size) => k.QFT(new QuantumVariable(size), { swaps: false }))(2000)).toBe(3999);
});

test("an adder of any width grows by the layers that a small one gains with each bit", () => {
  const add = (size) => k.cuccaroAdder(new k.QuantumFloat(size), new k.QuantumFloat(size));
  const [five, six, huge] = [5, 6, 1e12].map((size) => depth(add)(size));
  expect(huge).toBe(five + (six - five) * (1e12 - 5));
});

test("a loop that branches on its index costs nothing for each iteration", () => {
  const program = (iterations) => {
    const q = new QuantumVariable(2);
    qForiLoop(0, iterations, (index) => k.control(math.eq(math.mod(index, 3), 0), () => k.t(q.at(math.mod(index, 2)))));
  };
  expect(depth(program)(6e12)).toBe(1e12);
});

test("a loop whose inner loops alternate, or differ in its last iteration, costs nothing for each iteration", () => {
  const bricks = (layers) => {
    const q = new QuantumVariable(9);
    qForiLoop(0, layers, (layer) => {
      const scratch = new QuantumVariable(1);
      k.cx(q.at(0), scratch);
      scratch.delete();
      k.rx(layer, q);
      for (const index of k.jrange(math.mod(layer, 2), 8, 2)) k.cx(q.at(index), q.at(math.add(index, 1)));
      k.control(math.lt(layer, math.sub(layers, 1)), () => k.t(q));
      k.barrier(q);
    });
  };
  expectExact(() => bricks(200));
  // A rotation, a brick and a T gate, after a CX that an odd layer's bricks do not wait for. The last layer is odd.
  expect(depth(bricks)(2e12)).toBe(7e12 - 1);
});

test("a while loop that counts costs nothing for each iteration", () => {
  const chain = (size) => {
    const q = new QuantumVariable(size);
    countWithWhile(1, size, (index) => k.cx(q.at(math.sub(index, 1)), q.at(index)));
    countWithWhile(0, size, (index) => k.control(math.eq(math.mod(index, 2), 0), () => k.t(q.at(-1))));
  };
  expect(depth(chain)(1e12)).toBe(1.5e12 - 1);
});
