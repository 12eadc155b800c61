/* oxlint-disable eqeqeq */

import { h, jaspify, measure, qache, QuantumBool, rx, terminalSampling, x, z } from "ketrace";
import { describe, expect, test } from "vitest";
import { eachAgrees, eachIsRefused, upTo } from "../../../harness/eager.js";
import { codeOf, errorOf, expectDistribution } from "../../../harness/expectations.js";

class Square {
  constructor(public side: number) {}
  area() {
    return this.side ** 2;
  }
}

class Line {
  area() {
    return 0;
  }
}

class Angle {
  constructor(readonly radians: number) {}
  valueOf() {
    return this.radians;
  }
}

const [SQUARE, LINE] = [new Square(3), new Line()];
const lengthOf = qache((name: string) => name.length);

function flipped(apply: (qubit: QuantumBool) => unknown): boolean {
  const qubit = new QuantumBool();
  apply(qubit);
  return measure(qubit);
}

describe("a value that is one of several", () => {
  // prettier-ignore
  eachAgrees({
    "a string assigned in a branch": (n) => { let state = "run"; if (n > 1) state = "stop"; return [state, state === "run", state !== "stop", state == "run"]; },
    "a table of strings": (n) => { const name = ["X", "Zed", "X"][n % 3]; return [name, name.length, name.toLowerCase(), name[0], name < "Y"]; },
    "a switch": (n) => { switch (["a", "b", "c"][n % 3]) { case "b": return 1; case "c": return 2; default: return 3; } },
    "nested branches": (n) => { let s = "a"; if (n > 0) { if (n > 1) s = n > 2 ? "d" : "c"; else s = "b"; } return s; },
    "options in another order": (n) => { let s = n % 2 ? "a" : "b"; const t = n > 2 ? "c" : "a"; if (n < 2) s = t; return [s, n === 1 ? t : s]; },
    "a state machine": (n) => { let state = "a"; for (let i = 0; i < n; i++) state = state === "a" ? "b" : state === "b" ? "c" : "a"; return state; },
    "a loop that ends on a state": (n) => { let [state, k] = ["run", 0]; while (state !== "stop") if (++k > n) state = "stop"; return k; },
    "a return from a loop": (n) => { for (let i = 0; i < n; i++) { if (i === 2) return "two"; if (i === n - 1) return "last"; } return "none"; },
    "null, then a number": (n) => { let best = null; for (let i = 0; i < n; i++) if (best === null || (i * 2) % 3 > best) best = (i * 2) % 3; return [best, best ?? -1, best + 1, !best, best == null]; },
    "null, then a record": (n) => { let best = null; for (let i = 0; i < n; i++) if (!best || i % 2 > best.cost) best = { cost: i % 2, i }; return [best, best ? best.i : -1]; },
    "??=": (n) => { let value = n > 1 ? n : null; value ??= 7; return value; },
    "an angle that may be null": (n) => { const angle = n > 1 ? Math.PI : null; return flipped((q) => { if (angle !== null) rx(angle, q); }); },
    "a boolean that becomes a number": (n) => { let parity = false; for (let i = 0; i < n; i++) parity ^= i > 0; return [parity, typeof parity]; },
    "functions": (n) => { const f = n > 1 ? (v) => v + 1 : Math.abs; return [f(-n), [1, 2].map(f)]; },
    "gates": (n) => flipped((q) => (n % 2 ? x : z)(q)),
    "instances": (n) => { const shape = n > 1 ? SQUARE : LINE; return [shape.area(), shape instanceof Square, shape === LINE]; },
    "a field of an instance": (n) => { const [a, b] = [new Square(1), new Square(2)]; (n > 1 ? a : b).side += 5; return [a.side, b.side]; },
    "classes": (n) => new [Square, Line][n % 2](4).area(),
    "patterns": (n) => { const [name, k] = n > 1 ? ["a", n] : ["b", 1]; const { basis } = n > 2 ? { basis: "X" } : { basis: "Z" }; return [name, k, basis]; },
    "a key of a record": (n) => { const counts = { even: 0, odd: 0 }; for (let i = 0; i < n; i++) counts[i % 2 ? "odd" : "even"]++; return counts; },
    "a traced key of a record": (n) => { const counts = { 0: 0, 1: 0, true: 0, false: 0 }; counts[n % 2]++; counts[n > 1] += 2; return counts; },
    "a key of a map": (n) => new Map([["a", 1], ["b", 2]]).get(n > 1 ? "a" : "b"),
    "an argument of a cached function": (n) => lengthOf(n > 1 ? "one" : "three"),
    "a result of a cached function": (n) => qache((k: number) => (k > 1 ? "many" : "few"))(n) === "few",
  });

  // prettier-ignore
  eachIsRefused("traced-union", {
    "an optional chain": (n) => (n > 1 ? "a" : null)?.length,
    "a loop over its characters": (n) => { for (const _ in n > 1 ? "a" : "bc") return 1; return 0; },
  });
  eachIsRefused("branch-mismatch", { "undefined as an option": (n) => (n > 1 ? "a" : undefined) });
  // prettier-ignore
  eachIsRefused("carry-mismatch", { "a string that grows": (n) => { let s = ""; for (let i = 0; i < n; i++) s += "a"; return s; } });

  test("can be part of the message of a throw", () => {
    const check = jaspify((n: number) => {
      const state = n > 1 ? "high" : "low";
      if (n > 5) throw new Error(`${state} at ${n}`);
      return n;
    });
    expect([check(2), errorOf(() => check(6)).summary]).toEqual([2, "Error: high or low at 6"]);
  });

  test("a member of null fails on that path alone", () => {
    const side = jaspify((n: number) => (n > 1 ? SQUARE : null).side);
    expect([side(2), codeOf(() => side(0))]).toEqual([3, "unassigned-variable"]);
  });
});

describe("a string that is made of traced values", () => {
  // prettier-ignore
  eachAgrees({
    "a template": (n) => `n=${n}, ${n > 1} ${n > 2 ? "big" : null}`,
    "+ and String": (n) => "a" + n + 1 + String(n / 2),
    "join": (n) => [[n > 0, n > 1, n > 2].map(Number).join(""), [n, null, "a"].join(), upTo(n).join("-")],
    "bit by bit": (n) => { let s = ""; for (let i = 0; i < 12; i++) s += (n >> i) & 1 ? "1" : "0"; return s; },
    "beside a fixed string": (n) => { const side = n % 2 ? "a" : "b"; return n > 1 ? `${side} ${n}` : side; },
    "of few options, compared": (n) => `r${["x", "z"][n % 2]}` === "rz",
  });

  eachIsRefused("tracer-conversion", {
    "a comparison": (n) => `${n}` === "1",
    "a test": (n) => (`${n}` ? 1 : 0),
    "its length": (n) => `${n}`.length,
  });

  test("is an outcome", () => {
    const toss = () => flipped(h);
    const outcomes = terminalSampling(() => [toss(), toss()].map(Number).join("") + (toss() ? "+" : "-"))();
    const all = ["00", "01", "10", "11"].flatMap((bits) => [`${bits}+`, `${bits}-`]);
    expectDistribution(
      outcomes,
      all.map((outcome) => [outcome, 1 / 8]),
    );
  });
});

describe("an object whose valueOf returns a traced value", () => {
  // prettier-ignore
  eachAgrees({
    "in operators": (n) => { const a = new Angle(n); let b = a; b++; return [a > new Angle(1), a * 2, a + 1, -a, a == 2, b]; },
    "in Math and Number": (n) => [Math.max(new Angle(n), 1), Number(new Angle(n))],
  });
});
