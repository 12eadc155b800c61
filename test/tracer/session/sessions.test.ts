import { conjugate, control, cx, h, invert, jaspify, jrange, measure, multiMeasurement, qache, reset } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumVariable, RUS, rz, symbol, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { withDeclaredName } from "../../../src/tracer/core/declared-name.js";
import { codeOf, errorOf, expectCounts, expectDistribution } from "../../harness/expectations.js";

const named = (name) => new QuantumVariable(1, { name });
const declared = (name) => withDeclaredName(name, () => new QuantumVariable(1));
const namesIn = (variable) => variable.qs.variables.map(({ name }) => name);

function bell() {
  const [a, b] = [new QuantumBool({ name: "a" }), new QuantumBool({ name: "b" })];
  h(a);
  cx(a, b);
  return [a, b];
}

describe.each([
  ["untraced", (body) => body()],
  ["traced", (body) => jaspify(() => void body())()],
])("names, %s", (_, run) => {
  test("on a clash the newer one gets a suffix", () =>
    run(() => {
      const all = [declared("alice"), declared("alice"), named("alice*")];
      cx(all[2], all[0]);
      cx(all[1], all[2]);
      expect(new Set(all.map(({ name }) => name))).toEqual(new Set(["alice", "alice_1", "alice_2"]));
      expect([all[0].name, String(all[1].at(0))]).toEqual(["alice", `${all[1].name}.0`]);
      expect(all[0].qs).toBe(all[1].qs);
    }));

  test("two explicit names that are equal are refused, with both places", () => {
    const error = errorOf(() => run(() => cx(named("alice"), named("alice"))));
    expect(error.code).toBe("name-clash");
    expect(error.notes.filter(({ position }) => position !== undefined).length).toBeGreaterThan(0);
  });

  test("the name of a variable that is gone is free again", () =>
    run(() => {
      const keeper = named("keeper");
      for (const pass of [0, 1]) {
        const temporary = named("temporary");
        cx(keeper, temporary);
        temporary.delete();
        conjugate(
          () => named("inner"),
          (inner) => cx(keeper, inner),
        );
        for (const _ of jrange(pass)) cx(keeper, named("looped*"));
      }
      expect(namesIn(keeper).filter((name) => name !== "looped")).toEqual(["keeper"]);
    }));

  test("renaming reaches the qubits", () =>
    run(() => {
      const [a, b] = bell();
      const qubit = a.at(0);
      a.name = "carol";
      expect([String(qubit), ...namesIn(a)]).toEqual(["carol.0", "carol", "b"]);
      expect(String(a.qs)).toContain("carol.0");
      b.name = "carol*";
      expect(b.name).toBe("carol_1");
    }));

  test("what a cached function returns twice gets two names", () =>
    run(() => {
      const make = qache(() => named("result"));
      const [first, second] = [make(), make()];
      cx(first, second);
      expect(namesIn(first)).toEqual(["result", "result_1"]);
    }));

  test("qubits are named by their place after a reshaping", () =>
    run(() => {
      const qv = new QuantumVariable(2, { name: "v" });
      const old = qv.at(1);
      qv.extend(2, 0);
      qv.reduce(qv.at(1));
      expect([...qv].map(String)).toEqual(["v.0", "v.1", "v.2"]);
      expect(qv.at(2)).toBe(old);
    }));

  test("inside a block, the picture has that block's gates and the open environments", () =>
    run(() => {
      const [a, b] = bell();
      control(a, () =>
        invert(() => {
          rz(0.25, b);
          const text = String(b.qs);
          expect(text).toMatch(/b\.0.*RZ/i);
          expect(text).toContain("Open environments: control > invert");
          expect(text).not.toMatch(/\bH\b/);
        }),
      );
    }));
});

test("a refused name changes nothing", () => {
  const [a, b] = bell();
  expect(codeOf(() => (b.name = "a"))).toBe("name-clash");
  expect(codeOf(() => (b.name = ""))).toBe("invalid-argument");
  expect(namesIn(a)).toEqual(["a", "b"]);
});

test("a qubit taken before a reshaping goes with its variable", () => {
  const qv = named("v");
  const old = qv.at(0);
  qv.extend(1, 0);
  qv.delete();
  expect(errorOf(() => x(old)).summary).toBe("v.1 is used after it was freed");
});

test("a gate merges sessions, unless names clash, and then both are as they were", () => {
  const [first, second, third] = [named("alice"), named("alice"), named("bob")];
  x(first);
  expect(codeOf(() => cx([first, third], second))).toBe("name-clash");
  expect(new Set([first.qs, second.qs, third.qs]).size).toBe(3);
  expect(second.mostLikely()).toBe("0");
  const earlier = second.qs;
  second.name = "alicia";
  cx(first, second);
  expect([second.mostLikely(), earlier.variables]).toEqual(["1", [first, second]]);
});

test("a session prints its circuit, and then its live variables", () => {
  const [a, b] = bell();
  rz(symbol("theta"), b);
  expect(String(a.qs)).toMatch(/a\.0.*─.*H[^]*b\.0.*theta[^]*Live variables:\n {2}QuantumBool a\n {2}QuantumBool b$/);
  expect(a.qs.draw({ format: "svg" })).toMatch(/^<svg/);
});

test("the picture labels the qubits of a reshaped variable by their places now", () => {
  const qv = named("v");
  x(qv);
  qv.extend(1, 0);
  h(qv.at(0));
  const wires = qv.qs
    .draw()
    .split("\n")
    .filter((line) => line.includes("v."));
  expect(wires.map((line) => line.replace(/[^\w.]/g, "")).sort()).toEqual(["v.0H", "v.1X"]);
});

test("a variable takes the name of its declaration", () => {
  const alice = new QuantumVariable(2);
  const equal = alice.eq(0);
  expect([String(alice.at(1)), equal.name, [new QuantumFloat(1)][0].name]).toEqual(["alice.1", "equal", "qf"]);
});

test("looking collapses nothing, and measuring does", () => {
  const [a, b] = bell();
  const pairs = [
    [[false, false], 0.5],
    [[true, true], 0.5],
  ];
  for (const options of [{}, {}, { backend: "interpreter" }])
    expectDistribution(multiMeasurement([a, b], options), pairs);
  expectCounts(multiMeasurement([a, b], { shots: 1000, seed: 1 }), 1000, pairs);
  expect([...a.getMeasurement({ shots: 999, seed: 2 })]).toEqual([...a.getMeasurement({ shots: 999, seed: 2 })]);
  const outcome = measure(a);
  for (const options of [{}, { backend: "interpreter" }]) expectDistribution(b.getMeasurement(options), [[outcome, 1]]);
});

test("an outcome that nobody has read stays a mixture", () => {
  const [a, b] = bell();
  reset(a);
  for (let look = 0; look < 2; look++)
    expectDistribution(b.getMeasurement(), [
      [false, 0.5],
      [true, 0.5],
    ]);
  expect(codeOf(() => b.qs.statevector())).toBe("mixed-state");
});

test("what a RUS returns has a state", () => {
  const ones = RUS((size) => {
    const qf = new QuantumFloat(size);
    h(qf.at(0));
    cx(qf.at(0), qf.slice(1));
    return [measure(qf.at(0)), qf];
  });
  expect(String(ones(5).qs.statevector())).toBe("|31⟩");
});

test("a session cannot be looked at from an open block or a trace", () => {
  const [a, b] = bell();
  for (const look of [() => b.getMeasurement(), () => String(b), () => b.qs.statevector()])
    expect(codeOf(() => control(a, look))).toBe("measure-in-open-block");
  expect(codeOf(jaspify(() => new QuantumBool().mostLikely()))).toBe("not-in-trace");
  expect(codeOf(() => multiMeasurement([a, 3]))).toBe("invalid-argument");
  expect(codeOf(() => a.getMeasurement({ shots: 0 }))).toBe("invalid-shots");
  expect(codeOf(() => a.getMeasurement({ shot: 5 }))).toBe("unknown-option");
});

test("258 registers of one session each keep their value and get a name", () => {
  const registers = Array.from({ length: 258 }, () => new QuantumFloat(4));
  registers.forEach((register, index) =>
    index === 0 ? x(register.at(0)) : cx(registers[index - 1].at(0), register.at(0)),
  );
  expect(multiMeasurement(registers).mostLikely()).toEqual(Array(258).fill(1));
  expect(namesIn(registers[0])).toEqual(registers.map((_, index) => (index === 0 ? "qf" : `qf_${index}`)));
});
