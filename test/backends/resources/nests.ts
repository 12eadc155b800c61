"use no ketrace";

// Random nests of long loops, whose bounds, sizes and branches are formulas in the indices and the carried values.

import fc from "fast-check";
import * as k from "ketrace";
import { stageFor } from "../../../src/tracer/control/control-flow.js";

const { math } = k;
const node = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
const small = fc.integer({ min: -2, max: 9 });

function formulas(depth) {
  const leaves = [node("constant", { value: small }), node("name", { at: fc.nat(1) }), node("name", { at: fc.nat(4) })];
  if (depth === 0) return fc.oneof(...leaves);
  const inner = formulas(depth - 1);
  return fc.oneof(
    ...leaves,
    node("binary", { name: fc.constantFrom("add", "sub", "min", "max", "mul"), left: inner, right: inner }),
    node("scaled", { name: fc.constantFrom("mul", "mod", "shr", "and"), left: inner, by: fc.constantFrom(1, 2, 3, 7) }),
    node("rounded", { name: fc.constantFrom("floor", "ceil", "trunc"), left: inner, by: fc.constantFrom(2, 3, 19) }),
  );
}

const formula = formulas(2);
const tests = fc.oneof(
  node("compare", { name: fc.constantFrom("lt", "le", "gt", "ge", "eq", "ne"), left: formula, right: formula }),
  node("bit", { way: fc.nat(3), position: formula, factor: fc.oneof(node("constant", { value: small }), formula) }),
);

function statements(depth) {
  const leaves = [
    node("gate", { at: fc.nat(2) }),
    node("indexed", { index: formula }),
    node("controls", { stop: formula }),
    node("measure", { start: formula }),
    node("carry", { by: formula }),
    node("leak", { size: formula }),
  ];
  if (depth === 0) return fc.array(fc.oneof(...leaves), { minLength: 1, maxLength: 2 });
  const body = statements(depth - 1);
  const range = { start: formula, stop: formula, step: fc.constantFrom(1, 1, 1, -1, 2, -3), halved: fc.boolean() };
  const blocks = [
    { weight: 8, arbitrary: node("for", { ...range, body }) },
    { weight: 2, arbitrary: node("while", { stop: formula, step: fc.constantFrom(1, 2), body }) },
    { weight: 4, arbitrary: node("if", { test: tests, body, otherwise: fc.oneof(fc.constant([]), body) }) },
    { weight: 1, arbitrary: node("call", { body }) },
    { weight: 1, arbitrary: node("temporary", { size: formula, body }) },
  ];
  return fc.array(fc.oneof(...leaves, ...blocks), { minLength: 1, maxLength: 2 });
}

export const nests = fc.record(
  { body: statements(3), size: fc.integer({ min: 5, max: 14 }) },
  { noNullPrototype: true },
);

const bounded = (value) => math.max(-30, math.min(value, 30));
const natural = (value) => math.abs(bounded(value));

/** `names` are the values in reach, the nearest first. */
function valueOf(item, names) {
  const [left, right] = [item.left, item.right].map((part) => part && valueOf(part, names));
  if (item.kind === "constant") return item.value;
  if (item.kind === "name") return names[item.at % names.length];
  if (item.kind === "rounded") return math[item.name](math.div(left, item.by));
  if (item.kind !== "bit") return math[item.name](left, right ?? item.by);
  const source = math.mul(0x9e3779b97f4a7c15n, math.toBigInt(valueOf(item.factor, names)));
  const position = math.toBigInt(bounded(valueOf(item.position, names)));
  const shifted = math.shr(source, position);
  return [
    () => math.eq(math.and(shifted, 1n), 1n),
    () => math.eq(math.and(shifted, 1n), 0n),
    () => math.ne(math.mod(shifted, 2n), 0n),
    () => math.ne(math.and(source, math.shl(1n, position)), 0n),
  ][item.way]();
}

function perform(list, q, indices, initial) {
  return list.reduce((carry, item) => {
    const value = (part) => valueOf(part, [...indices, carry]);
    const inner = (index, carried) => perform(item.body, q, [index, ...indices], carried);
    switch (item.kind) {
      case "gate":
        k.cx(q.at(item.at), q.at(item.at + 1));
        return carry;
      case "indexed":
        k.t(q.at(value(item.index)));
        return carry;
      case "controls":
        k.mcx(q.slice(1).slice(0, value(item.stop)), q.at(0));
        return carry;
      case "measure":
        k.measureBigInt(q.slice(value(item.start)));
        return carry;
      case "carry":
        return math.mod(math.add(carry, value(item.by)), 2 ** 20);
      case "leak":
        void new k.QuantumVariable(natural(value(item.size)));
        return carry;
      case "for": {
        const [low, high] = [bounded(value(item.start)), math.add(bounded(value(item.stop)), 4)];
        const [start, stop] = item.step > 0 ? [low, high] : [high, low];
        return stageFor(start, item.halved ? math.div(stop, 2) : stop, item.step, inner, carry);
      }
      case "while": {
        const stop = bounded(value(item.stop));
        const next = ([index, carried]) => [math.add(index, item.step), inner(index, carried)];
        return k.qWhileLoop(([index]) => math.lt(index, stop), next, [-4, carry])[1];
      }
      case "if":
        return k.qCond(
          value(item.test),
          ...[item.body, item.otherwise].map((arm) => () => perform(arm, q, indices, carry)),
        );
      case "call":
        return k.qache((qubits, carried, ...names) => perform(item.body, qubits, names, carried))(q, carry, ...indices);
      default: {
        const temporary = new k.QuantumVariable(natural(value(item.size)));
        const result = perform(item.body, q, indices, carry);
        temporary.delete();
        return result;
      }
    }
  }, initial);
}

export const programOfNest =
  ({ body }) =>
  (size) => {
    const q = new k.QuantumVariable(math.mul(size, 3));
    const loop = { kind: "for", start: { kind: "constant", value: 0 }, stop: { kind: "name", at: 0 }, step: 1, body };
    k.qForiLoop(0, natural(perform([loop], q, [size], 0)), () => k.y(q.at(0)));
  };
