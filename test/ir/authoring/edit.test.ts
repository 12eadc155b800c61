"use no ketrace";

import * as k from "ketrace";
import * as ir from "ketrace/ir";
import { expect, test } from "vitest";
import { BUILT_IN_PASSES } from "../../../src/passes/pipeline.js";
import { codeOf } from "../../harness/expectations.js";

const { createOp, definePass, edit, gateOp, gateParts, print, toJaspr, verify } = ir;

const traced = k.makeJaspr((count: number) => {
  const register = new k.QuantumVariable(2);
  k.x(register.at(0));
  k.qForiLoop(0, count, () => k.x(register.at(1)));
  return k.measure(register);
})(1);

const indexOf = (region, name: string): number => region.ops.findIndex((op) => op.name === name);

test("a gate can be deleted, and the original stays as it was", () => {
  const edited = edit(traced.ir, ({ body }) => body.ops.splice(indexOf(body, "gate"), 1));
  expect([toJaspr(edited)(1), traced(1)]).toEqual([2, 3]);
  expect(Object.isFrozen(edited.body.ops)).toBe(true);
});

test("a gate can be added", () => {
  const edited = edit(traced.ir, ({ body }) => {
    const at = indexOf(body, "gate");
    body.ops.splice(at, 0, gateOp("x", gateParts(body.ops[at]).targets));
  });
  expect(toJaspr(edited)(1)).toBe(2);
});

test("a loop that loses its last gate leaves the state chain", () => {
  const edited = edit(traced.ir, ({ body }) => void (body.ops[indexOf(body, "for")].regions[0].ops = []));
  expect(edited.body.ops[indexOf(edited.body, "for")].state).toBeUndefined();
  expect(toJaspr(edited)(1)).toBe(1);
});

test("a value is the same object wherever a draft shows it", () => {
  edit(traced.ir, ({ body }) => expect(body.ops[indexOf(body, "measure")].operands[0]).toBe(body.ops[0].results[0]));
});

test("patches say what changed, and no change returns the same program", () => {
  const at = indexOf(traced.ir.body, "gate");
  const seen: unknown[] = [];
  edit(traced.ir, ({ body }) => (body.ops[at].attributes.gate = "h"), { onPatches: (...both) => seen.push(...both) });
  const path = ["body", "ops", at, "attributes", "gate"];
  expect(seen).toEqual(["h", "x"].map((value) => [{ op: "replace", path, value }]));
  expect(edit(traced.ir, () => {})).toBe(traced.ir);
});

test("an edit to a routine's gates is not hidden by the meaning that it declared", () => {
  const stored = ir.parse(`ketrace-ir 1
    routine @flip (%0: qubit) [%s0] { gate.x(%0) [%s0 -> %s1] yield() [%s1] }
      meaning (%1: boolean) { %2: boolean = math.not(%1) yield(true, 0, %2) }
              (%3: boolean) { %4: boolean = math.not(%3) yield(true, 0, %4) }
    routine @main () [%s0] {
      %0: qubits = allocate(1) {name: "q"} [%s0 -> %s1]  %1: qubit = qubit(%0, 0)
      call @flip(%1) [%s1 -> %s2]  %2: boolean = measure(%1) [%s2 -> %s3]  yield(%2) [%s3] }`);
  const edited = edit(stored, ({ body }) => body.ops[2].attributes.callee.body.ops.pop());
  expect([toJaspr(stored)(), toJaspr(edited)()]).toEqual([true, false]);
  expect(print(edit(stored, ({ body }) => (body.ops[2].attributes.callee.name = "not")))).toContain("meaning");
});

test.each([
  ["deletes an op whose result is read", ({ body }) => body.ops.shift()],
  ["names no gate", ({ body }) => (body.ops[indexOf(body, "gate")].attributes.gate = "cnot")],
  ["adds half an op", ({ body }) => body.ops.push({ name: "gate" })],
  ["leaves a hole", ({ body }) => delete body.ops[2]],
  ["passes a bare number", ({ body }) => (body.ops[0].operands[0] = 3)],
  ["drops the body", (draft) => (draft.body = null)],
])("a recipe that %s is refused", (_, recipe) => {
  expect(codeOf(() => edit(traced.ir, recipe))).toBe("invalid-ir");
});

test.each([verify, print, toJaspr, (given) => edit(given, () => {})])("%o refuses what is not a program", (take) => {
  const cyclic = { ...traced.ir, inverse: undefined };
  cyclic.inverse = cyclic;
  for (const given of [undefined, "text", traced, {}, cyclic]) expect(codeOf(() => take(given))).toBe("invalid-ir");
});

test("a program from toJaspr checks its arguments, and can be called in a trace", () => {
  const again = toJaspr(ir.parse(String(traced)));
  expect(k.jaspify((count: number) => k.math.add(again(count), 10))(2)).toBe(11);
  for (const args of [[], [true], [1, 2], [1, "x"]]) expect(codeOf(() => again(...args))).toBe("signature-mismatch");
});

test("a block from toJaspr takes the variable that it was traced on, and may return new qubits", () => {
  const copy = (value) => {
    const fresh = new k.QuantumVariable(value.size);
    k.cx(value, fresh);
    return fresh;
  };
  const block = toJaspr(k.makeJaspr(copy)(new k.QuantumFloat(1)).ir);
  const run = () => {
    const value = new k.QuantumFloat(3);
    k.x(value.at(2));
    return k.measure(block(value));
  };
  expect([run(), k.jaspify(run)()]).toEqual([4, 4]);
});

test("a pass sees every region on every run, and its result is verified", () => {
  let gates = 0;
  const counting = definePass(
    "count",
    (region) => ((gates += region.ops.filter((op) => op.name === "gate").length), region),
  );
  traced.optimize([counting, counting]);
  expect(gates).toBe(4);
  const broken = (rewrite) => codeOf(() => definePass("broken", rewrite).run(traced.ir));
  expect(broken(() => {})).toBe("invalid-argument");
  expect(broken((region) => region.ops)).toBe("invalid-argument");
  expect(broken((region) => ({ ...region, ops: region.ops.slice(1) }))).toBe("invalid-ir");
  expect(broken((region) => ({ ...region, ops: [...region.ops, undefined] }))).toBe("invalid-ir");
});

test("new ops are checked as they are made", () => {
  expect(createOp("math", [1n, 2n], { operator: "add" }).results[0].type).toBe("bigint");
  expect(codeOf(() => createOp("frob" as never, []))).toBe("invalid-ir");
  expect(codeOf(() => gateOp("rx", []))).toBe("invalid-ir");
  expect(codeOf(() => gateOp("x", [undefined as never]))).toBe("invalid-argument");
  expect(codeOf(() => gateOp("x", [], { control: [] } as never))).toBe("unknown-option");
});

test("every built-in pass is exported", () => {
  expect(Object.values(ir)).toEqual(expect.arrayContaining([...BUILT_IN_PASSES]));
});
