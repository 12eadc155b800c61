"use no ketrace";

import {
  barrier,
  cx,
  gateWrap,
  h,
  invert,
  jrange,
  makeJaspr,
  math,
  measure,
  qache,
  qCond,
  qForiLoop,
  QuantumFloat,
  QuantumVariable,
  rx,
  ry,
  rz,
  s,
  t,
  u3,
  x,
} from "ketrace";
import { expect, test } from "vitest";
import { forEachOp, routinesOf } from "../../../src/ir/walk.js";
import { OPTIMIZATION } from "../../../src/passes/pipeline.js";
import { executableForm } from "../../../src/runtime/compile.js";

// The laws show that the passes change nothing. These show that they achieve something.

function namesIn({ body }) {
  const names: string[] = [];
  forEachOp(body, (op) => names.push(op.attributes.gate ?? op.attributes.operator ?? op.name));
  return names.filter((name) => name !== "allocate" && name !== "qubit");
}

const traced = (body) => makeJaspr((value: number) => body(new QuantumVariable(3), value))(0);
const optimized = (body) => namesIn(traced(body).optimize().ir);

test("gates cancel across gates on other qubits, from the inside out", () => {
  expect(
    optimized((qv) => [h(qv.at(0)), cx(qv.at(0), qv.at(1)), x(qv.at(2)), cx(qv.at(0), qv.at(1)), h(qv.at(0))]),
  ).toEqual(["x"]);
  expect(optimized((qv) => [u3(1, 2, 3, qv), invert(() => u3(1, 2, 3, qv))])).toEqual([]);
});

test("gates stay across a barrier, and across a qubit that may be the same", () => {
  expect(optimized((qv) => [h(qv.at(0)), barrier(qv), h(qv.at(0))])).toEqual(["h", "barrier", "h"]);
  expect(optimized((qv, index) => [h(qv.at(0)), x(qv.at(index)), h(qv.at(0))])).toEqual(["h", "x", "h"]);
});

test("gates cancel across a fixed qubit of a slice, even of a register of run-time size", () => {
  const { ir } = makeJaspr((size: number) => {
    const qv = new QuantumVariable(size);
    h(qv.at(0));
    x(qv.slice(1, 3).at(0));
    h(qv.at(0));
  })(3).optimize();
  expect(namesIn(ir)).toContain("x");
  expect(namesIn(ir)).not.toContain("h");
});

test("rotations merge, and fixed gates merge only into fixed gates", () => {
  expect(optimized((qv) => [rz(0.1, qv.at(0)), rz(0.2, qv.at(0)), t(qv.at(1)), t(qv.at(1))])).toEqual(["rz", "s"]);
  expect(optimized((qv) => [s(qv.at(0)), t(qv.at(0))])).toEqual(["s", "t"]);
  expect(optimized((qv) => [rz(1e17, qv.at(0)), rz(1, qv.at(0))])).toEqual(["rz", "rz"]);
});

test("a run-time rotation and its inverse leave only the check of their angle", () => {
  expect(optimized((qv, angle) => [rx(angle, qv.at(0)), invert(() => rx(angle, qv.at(0)))])).toEqual(["check"]);
});

test("constants fold through calls and branches, and dead values go", () => {
  const choose = qache((qv, count: number) =>
    qCond(
      math.lt(count, 2),
      () => x(qv.at(count)),
      () => h(qv.at(0)),
    ),
  );
  expect(optimized((qv, value) => void [choose(qv, 1), math.sin(value)])).toEqual(["x"]);
  expect(
    optimized((qv, count) => void qForiLoop(0, count, (index, sum) => (x(qv.at(0)), math.add(sum, index)), 0)),
  ).toEqual(["for", "x"]);
});

test("equal expressions are computed once", () => {
  expect(optimized((_, value) => math.add(math.sin(value), math.sin(value)))).toEqual(["sin", "add"]);
});

test("a pass that finds nothing to do returns the same program", () => {
  const jaspr = traced((qv, count) => qForiLoop(0, count, (index, sum) => (rx(sum, qv.at(index)), math.sin(sum)), 1));
  const { ir } = jaspr.optimize();
  for (const pass of OPTIMIZATION) expect(pass.run(ir), pass.name).toBe(ir);
});

test("two traces of one function become one routine", () => {
  const flip = qache((qv) => x(qv.at(0)));
  class Other extends QuantumVariable {}
  const jaspr = traced((qv) => [flip(qv), flip(new Other(2))]);
  expect([jaspr, jaspr.optimize(["merge-calls"])].map(({ ir }) => routinesOf(ir).length)).toEqual([3, 2]);
});

test("a call with a declared meaning is never inlined", () => {
  const flip = ({ value }) => [math.complement(value)];
  expect(optimized(gateWrap((qv) => x(qv), { meaning: { forward: flip, backward: flip } }))).toEqual(["call"]);
});

test("a plain counter is inverted without a tape", () => {
  const loop = (qv, count) => {
    for (const index of jrange(count)) rx(index, qv.at(0));
  };
  expect(optimized((qv, count) => invert(() => loop(qv, count)))).not.toContain("push");
});

test("for a simulator, a run of one-qubit gates is fused and the last measurements are joined", () => {
  const { ir } = makeJaspr(() => {
    const qf = new QuantumFloat(2);
    for (const rotate of [rx, ry, rz]) rotate(0.3, qf.at(0));
    return [measure(qf.at(0)), measure(qf.at(1))];
  })();
  expect(namesIn(executableForm(ir, {}))).toEqual(["gphase", "u3", "measure"]);
});
