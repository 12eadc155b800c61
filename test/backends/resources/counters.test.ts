"use no ketrace";

import * as k from "ketrace";
import { countOps, depth, jrange, math, numQubits, qForiLoop, QuantumVariable } from "ketrace";
import { Z } from "ketrace/operators";
import { expect, test } from "vitest";
import { codeOf, errorOf, lineAt } from "../../harness/expectations.js";

const when = (test, body) => k.control(test, body);
const qft = (size, options = {}) => k.QFT(new QuantumVariable(size), options);

test("gates go by the names that users call them by", () => {
  const counts = countOps(() => {
    const q = new QuantumVariable(4);
    k.h(q);
    k.cx(q.at(0), q.at(1));
    k.mcx(q.slice(0, 2), q.at(2), { ctrlState: 1 });
    k.mcx(q.slice(0, 3), q.at(3));
    k.mcp(0.1, q);
    k.control(q.at(0), () => (k.gphase(0.2), k.swap(q.at(1), q.at(2))));
    k.barrier(q);
    k.reset(q.at(0));
    return k.measure(q);
  })();
  expect(counts).toEqual({ h: 4, cx: 1, ccx: 1, mcx: 1, mcp: 1, p: 1, cswap: 1, reset: 1, measure: 4 });
});

test("the passes run first, unless they are turned off", () => {
  const twice = () => [new QuantumVariable(1)].forEach((q) => (k.h(q), k.h(q)));
  expect([countOps(twice)(), depth(twice)()]).toEqual([{}, 0]);
  expect([countOps(twice, { optimize: false })(), depth(twice, { optimize: false })()]).toEqual([{ h: 2 }, 2]);
});

test("a QFT of any size has n(n − 1)/2 rotations, less those dropped", () => {
  expect(countOps(qft)(1e9 + 1)).toEqual({ h: 1e9 + 1, cp: 500_000_000_500_000_000n, swap: 5e8 });
  const approximate = countOps((size) => qft(size, { approximationDegree: 999_990, inverse: true }));
  expect(approximate(1e6).cp).toBe((1e6 * 999_999 - 999_990 * 999_991) / 2);
  expect(depth((size) => qft(size, { swaps: false }))(50)).toBe(99);
});

test("a nest of three loops sums to a binomial coefficient", () => {
  const triples = countOps((size) => {
    const q = new QuantumVariable(size);
    qForiLoop(0, size, (a) => qForiLoop(0, a, (b) => qForiLoop(0, b, (c) => k.mcx([q.at(a), q.at(b)], q.at(c)))));
  });
  expect(triples(1e8)).toEqual({ ccx: (10n ** 8n * (10n ** 8n - 1n) * (10n ** 8n - 2n)) / 6n });
});

test("loops close with branches on the index, with counters, and with no gates", () => {
  const counts = countOps((iterations) => {
    const q = new QuantumVariable(2);
    for (const index of jrange(iterations)) when(math.eq(math.mod(index, 3), 0), () => k.t(q.at(math.mod(index, 2))));
    const step = (count) => (k.h(q.at(0)), math.add(count, 2));
    const reached = k.qWhileLoop((count) => math.lt(count, iterations), step, 0);
    qForiLoop(0, reached, () => k.s(q.at(0)));
    qForiLoop(0, iterations, () => {});
  });
  expect(counts(3e11 + 1)).toEqual({ t: 1e11 + 1, h: 1.5e11 + 1, s: 3e11 + 2 });
});

test("loading a changing constant costs its ones", () => {
  const load = k.qache((value, q) => {
    for (const index of jrange(q.size)) {
      when(math.eq(math.and(math.shr(value, math.toBigInt(index)), 1n), 1n), () => k.x(q.at(index)));
    }
  });
  const modulus = 3n ** 400n;
  const counts = countOps((size, iterations) => {
    const q = new QuantumVariable(size);
    qForiLoop(0, iterations, (_, value) => (load(value, q), math.mod(math.mul(value, 7n), modulus)), 1n);
  });
  const digits = Array.from({ length: 500 }, (_, power) => (7n ** BigInt(power) % modulus).toString(2)).join("");
  expect(counts(1e9, 500)).toEqual({ x: digits.replaceAll("0", "").length });
});

test("a routine is counted once, however often it is called", () => {
  let routine = k.qache((q) => k.t(q));
  for (let level = 0; level < 70; level++) {
    const inner = routine;
    routine = k.qache((q) => (inner(q), inner(q)));
  }
  expect(countOps(() => routine(new QuantumVariable(1).at(0)), { optimize: false })()).toEqual({ t: 2n ** 70n });
});

test("depth and width cost nothing for each repeated iteration, or each idle qubit", () => {
  const program = (iterations) => {
    const q = new QuantumVariable(1e12);
    qForiLoop(0, iterations, () => {
      const temporary = new QuantumVariable(3);
      qForiLoop(0, 3, () => k.cx(q.at(0), q.at(-1)));
      temporary.delete();
    });
    k.measureBigInt(q);
  };
  expect(depth(program)(2 ** 60)).toBe(3n * 2n ** 60n + 1n);
  expect(numQubits(program)(2 ** 60)).toBe(1e12 + 3);
});

const retried = k.RUS(() => {
  const [flag, result] = [new QuantumVariable(1), new QuantumVariable(2)];
  k.h(flag);
  return [k.measure(flag.at(0)), result, result.at(0)];
});

test("a trial runs until measBehavior lets it succeed, and leaves only what it returns", () => {
  expect(countOps(retried, { measBehavior: "1" })()).toEqual({ h: 1, measure: 1 });
  expect(countOps(retried, { measBehavior: (index) => index === 4 })()).toEqual({ h: 5, measure: 5 });
  expect(numQubits(() => [retried(), new QuantumVariable(10)], { measBehavior: "1" })()).toBe(12);
});

test("a qubit that a trial returns twice is alive once", () => {
  const peak = (pick) => {
    const trial = k.RUS((index) => {
      const q = new QuantumVariable(3);
      return [k.measure(q.at(0)), ...pick(q, index)];
    });
    return numQubits((index) => [trial(index), new QuantumVariable(10)], { measBehavior: "1" })(1);
  };
  expect(peak((q) => [q, q])).toBe(13);
  expect(peak((q, index) => [q.at(1), q.at(index)])).toBe(11);
  expect(peak((q) => [q.at(1), q.at(2)])).toBe(12);
});

test("what the assumed outcomes never end is an error", () => {
  const waits = () => {
    const q = new QuantumVariable(1);
    const again = (tries) => (k.h(q), math.add(tries, 1));
    const tries = k.qWhileLoop(() => math.not(k.measure(q.at(0))), again, 0);
    qForiLoop(0, tries, () => k.t(q));
  };
  for (const counter of [countOps, depth, numQubits]) {
    expect(codeOf(counter(retried))).toBe("rus-cannot-succeed");
    expect(lineAt(errorOf(counter(waits)).position)).toContain("qWhileLoop");
    for (const body of [retried, waits]) {
      expect(codeOf(counter(body, { measBehavior: () => false, maxPasses: 50 }))).toBe("endless-loop");
    }
  }
});

test("sampling counts each shot, on qubits of its own", () => {
  const coin = () => [new QuantumVariable(2)].map((q) => (k.h(q), k.measure(q)))[0];
  const program = () => {
    const q = new QuantumVariable(1);
    qForiLoop(0, k.expectationValue(coin, 1000)(), () => k.t(q));
  };
  const results = [countOps, depth, numQubits].map((counter) => counter(program, { measBehavior: "1" })());
  expect(results).toEqual([{ h: 2000, measure: 2000, t: 3 }, 3, 3]);
});

test("an operator's mean may be returned or be an angle, and is refused where it steers", () => {
  const mean = Z(0).expectationValue(() => k.QFT(new QuantumVariable(1)));
  const rotated = () => k.rx(mean(), new QuantumVariable(1));
  expect([countOps(mean)(), depth(mean)(), numQubits(mean)()]).toEqual([{ h: 1 }, 1, 1]);
  expect([countOps(rotated)(), depth(rotated)(), numQubits(rotated)()]).toEqual([{ h: 1, rx: 1 }, 1, 1]);
  const branch = () => when(math.gt(mean(), 0.5), () => k.x(new QuantumVariable(1)));
  const bound = () => qForiLoop(0, math.round(mean()), () => k.x(new QuantumVariable(1)));
  for (const counter of [countOps, depth, numQubits])
    for (const steered of [branch, bound]) expect(codeOf(counter(steered))).toBe("needs-simulation");
});

test("an index that leaves its register in the last of many iterations is found", () => {
  const overrun = (size) => {
    const q = new QuantumVariable(size);
    for (const index of jrange(size)) k.cx(q.at(index), q.at(math.add(index, 1)));
  };
  for (const counter of [countOps, depth, numQubits])
    expect(codeOf(() => counter(overrun)(1e9))).toBe("index-out-of-range");
});

test("n controls take 2n − 3 Toffolis, or n − 1 with measurements, and the T view agrees with the decomposition", () => {
  const gate = (controls) => k.mcx(new QuantumVariable(controls), new QuantumVariable(1));
  const counts = (options) => countOps(gate, options)(1000);
  expect(counts({ view: "toffoli" })).toEqual({ toffoli: 1997, t: 0, rotation: 0 });
  expect(counts({ view: "toffoli", decompose: "measurement" }).toffoli).toBe(999);
  for (const decompose of [true, "measurement"]) {
    const { t, tdg, ccx } = counts({ decompose });
    expect(counts({ view: "t", decompose })).toEqual({ t: t + tdg + 7 * ccx, rotation: 0 });
  }
  expect(numQubits(gate, { decompose: true })(1000)).toBe(1999);
  expect(countOps(qft, { view: "t" })(10)).toEqual({ t: 0, rotation: 3 * 45 });
});

test("bad input is refused", () => {
  for (const options of [
    { measBehavior: "2" },
    { decompose: "yes" },
    { view: "cx" },
    { maxPasses: 0 },
    { optimize: 1 },
  ]) {
    expect(codeOf(() => countOps(qft, options))).toBe("invalid-argument");
  }
  expect(codeOf(() => depth(qft, { view: "t" }))).toBe("unknown-option");
  expect(codeOf(countOps(retried, { measBehavior: () => "0" }))).toBe("invalid-argument");
  expect(codeOf(() => countOps(qft)(-1))).toBe("invalid-size");
  expect(codeOf(k.jaspify(() => numQubits(qft)(3)))).toBe("not-in-trace");
  expect(codeOf(() => depth(qft, { timeoutMs: 1 })(1e5))).toBe("timeout");
});
