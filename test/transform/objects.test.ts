import {
  cx,
  jaspify,
  jrange,
  makeJaspr,
  measure,
  qache,
  qCond,
  qForiLoop,
  qSwitch,
  qWhileLoop,
  QuantumBool,
  QuantumFloat,
  terminalSampling,
  x,
  z,
} from "ketrace";
import { describe, expect, test } from "vitest";
import { eachAgrees, eachIsRefused, upTo } from "../harness/eager.js";
import { codeOf, errorOf } from "../harness/expectations.js";

class Counter {
  #calls = 0;
  total = 0;
  add(amount: number): this {
    this.#calls++;
    this.total += amount;
    return this;
  }
  get score(): number {
    return this.total + this.#calls;
  }
}

// prettier-ignore
describe("the element at a traced index is that element, and no copy", () => {
  eachAgrees({
    "a cell of a matrix": (n) => { const rows = [[0, 0], [0, 0]]; for (let i = 0; i < n; i++) rows[i % 2][i >> 1]++; return rows; },
    "a cell of a cube": (n) => { const cube = [[[1], [3]], [[5], [7]]]; cube[n % 2][n >> 1][0] = 0; return cube; },
    "a field": (n) => { const items = [{ a: 1 }, { a: 2 }]; items[n % 2].a = 0; return items; },
    "a push": (n) => { const buckets: number[][] = [[], []]; for (let i = 0; i < n; i++) buckets[i % 2].push(i); return buckets; },
    "a row that is kept": (n) => {
      const rows = [[1, 2], [3, 4]];
      const row = rows[n % 2];
      rows[0][0] = 9;
      row[1] = 8;
      return [row, row.map((cell) => cell + 1), rows];
    },
    "ragged rows": (n) => { const row = [[1], [2, 3]][n % 2]; let sum = 0; for (let j = 0; j < row.length; j++) sum += row[j]; return sum; },
    "for…of over ragged rows": (n) => { let sum = 0; for (const cell of [[1], [2, 3]][n % 2]) sum += cell; return sum; },
    "a record with a name": (n) => { const { weight } = [{ weight: 1, name: "a" }, { weight: 2, name: "b" }][n % 2]; return weight; },
    "an instance": (n) => { const all = [new Counter(), new Counter()]; all[n % 2].add(4).add(1); return [all[0].score, all[n % 2].score]; },
    "an argument of a cached function": (n) => qache(({ a, b }) => a + b[1])([{ a: 1, b: [1, 2] }, { a: 2, b: [3, 4] }][n % 2]),
    "a carried value": (n) => { const all = [{ a: 1 }, { a: 2 }]; let last = all[0]; for (let i = 0; i < n; i++) last = all[i % 2]; return last.a; },
    "a gate": (n) => { const bit = new QuantumBool(); [x, z][n % 2](bit); return measure(bit); },
    "a function after a traced break": (n) => {
      const steps = [(a) => a + 1, (a) => a * 2, (a) => a - 5];
      let value = 0;
      for (let i = 0; i < steps.length; i++) { value = steps[i](value); if (value > n) break; }
      return value;
    },
    "a pair of qubits": (n) => {
      const register = new QuantumFloat(3);
      x(register.at(0));
      for (const i of jrange(n)) { const [a, b] = [[0, 1], [1, 2], [2, 0]][i]; cx(register.at(a), register.at(b)); }
      return measure(register);
    },
    "tables": (n) => [new Map([[0, 5], [1, 6], [3, 7]]).get(n), { 0: 5, 1: 6, 3: 7 }[n], new Set([1, "3"]).has(n)],
  });

  test("an index or a key that is not there fails, even if the element is not used", () => {
    expect(codeOf(() => jaspify((n: number) => void [{}, {}][n])(2))).toBe("index-out-of-range");
    expect(codeOf(() => jaspify((n: number) => new Map([[0, 1]]).get(n))(2))).toBe("index-out-of-range");
  });
});

// prettier-ignore
describe("identity", () => {
  eachIsRefused("traced-identity", {
    "a chosen object": (n) => { const [a, b] = [{ v: 1 }, { v: 2 }]; return (n > 0 ? a : b) === a; },
    "an element": (n) => { const all = [{ v: 1 }, { v: 2 }]; return all[n] !== all[1]; },
    "a search": (n) => { const [a, b] = [[1], [2]]; return [a].includes(n > 0 ? a : b); },
    "a key": (n) => { const [a, b] = [[1], [2]]; return new Set([a]).has(n > 0 ? a : b); },
    "a variable": (n) => { const [a, b] = [new QuantumBool(), new QuantumBool()]; return (n > 0 ? a : b) === a; },
    "a qubit": (n) => { const register = new QuantumFloat(4); return register.at(n) === register.at(1); },
  });
  eachAgrees({
    "objects that cannot be one differ": (n) => { const [a, b, c] = [[1], [2], [3]]; return [(n > 0 ? a : b) === c, a === b]; },
    "instanceof": (n) => [(n as unknown) instanceof Object, upTo(n) instanceof Array, upTo(n) instanceof Map],
  });
});

// prettier-ignore
describe("arrays of run-time length", () => {
  eachAgrees({
    "length, however it is read": (n) => { const { length } = upTo(n); return [length, upTo(n)["length"]]; },
    "a bound that the body moves": (n) => { const list = upTo(n); let count = 0; for (let i = 0; i < list.length; i++) { count++; if (list[i] === 7) list.push(1); } return count; },
    "searches": (n) => [upTo(n).includes(2), upTo(n).indexOf(0), upTo(n).findIndex((v) => v < 7), [0, 1, 3].findIndex((v) => v >= n)],
    "slices": (n) => [upTo(n).slice(), upTo(n).slice(1), upTo(n).slice(-2, -1), upTo(n).reverse()],
    "entries": (n) => { let sum = 0; for (const [index, value] of upTo(n).entries()) sum += index * value; return sum; },
    "filter": (n) => [[n, 1, 2].filter((v) => v > 1), [n > 0, n > 1].filter(Boolean).length],
    "making one": (n) => [Array.from({ length: n }, (_, index) => 2 * index), new Array(n).fill(false)],
    "measuring a register": (n) => { const register = new QuantumFloat(n + 1); x(register.at(0)); return Array.from(register, (qubit) => measure(qubit)); },
  });
});

// prettier-ignore
describe("an array that grows while a loop goes over it", () => {
  eachIsRefused("run-time-length", {
    "for…of": (n) => { const list = [1]; for (const item of list) if (item === 1 && n > 0) list.push(5); },
    "forEach": (n) => { const list = [1, 2]; list.forEach(() => { if (n > 0) list.push(5); }); },
    "some": (n) => { const list = [1, 2]; return list.some((item) => (n > 0 && list.push(5), item === 2)); },
  });
});

// prettier-ignore
describe("a callback that was not rewritten, and that tests its traced parameter", () => {
  function sign(value: number): number { "use no ketrace"; return value ? 1 : 0; }
  eachIsRefused("not-rewritten", {
    "map": (n) => [n].map(sign),
    "qCond": (n) => qCond(n > 5, sign, sign, n),
    "qSwitch": (n) => qSwitch(n, [sign, sign], n),
    "qForiLoop": (n) => qForiLoop(0, n, sign, 0),
    "qWhileLoop": (n) => qWhileLoop((value) => value > 1, sign, n),
  });
});

// prettier-ignore
test("a write to a frozen object fails as in JavaScript, and leaves no trace open", () => {
  const writes = [
    (n: number) => { const box: { v: number } = Object.freeze({ v: 1 }); if (n > 0) box.v = 2; },
    (n: number) => { const list = Object.freeze([1]) as number[]; if (n > 0) list.push(2); },
  ];
  for (const write of writes) {
    expect(jaspify(write)(0)).toBeUndefined();
    expect(errorOf(() => jaspify(write)(1))).toMatchObject({ code: "thrown", summary: expect.stringMatching(/^TypeError/) });
    expect(measure(new QuantumBool())).toBe(false);
  }
});

// prettier-ignore
describe("after a traced exit", () => {
  eachAgrees({
    "the block's own containers and variables change freely": (n) => {
      const list: object[] = [];
      const table = new Map();
      let text = "a";
      if (n > 2) return 0;
      list.push({});
      table.set("key", n);
      text = "bb";
      return list.length + table.get("key") + text.length;
    },
    "what was handed out before is still merged": (n) => {
      let peek = () => 0;
      let kept = [0];
      const run = () => {
        let count = 0;
        const cells = [0];
        [peek, kept] = [() => count, cells];
        if (n > 0) return;
        count = 5;
        cells[0] = 6;
      };
      run();
      return [peek(), kept[0]];
    },
  });
});

// prettier-ignore
describe("hidden state", () => {
  eachIsRefused("outer-write", {
    "a generator in for…of": (n) => { const items = (function* () { yield 1; })(); if (n > 0) for (const item of items) void item; },
    "an iterator in a pattern": (n) => { const items = [1].values(); if (n > 0) { const [first] = items; void first; } },
    "a global pattern": (n) => { const pattern = /a/g; if (n > 0) pattern.test("aa"); },
    "a date": (n) => { const date = new Date(0); if (n > 0) date.setTime(5); },
    "a field of a cached function's argument": (n) => qache((box) => void (box.value = 7))({ value: n }),
    "a row of a cached function's argument": (n) => qache((rows) => void (rows[0][0] = 7))([[n]]),
  });
  eachAgrees({
    "a choice between getters": (n) => (n > 1 ? { get v() { return n; } } : { get v() { return -n; } }).v,
  });
  eachAgrees({
    "a bound built-in": (n) => { const list: number[] = []; const push = list.push.bind(list); if (n > 0) push(1); return list; },
    "a variable that may be unassigned can be tested": (n) => {
      let found;
      if (n > 0) found = n - 1;
      // oxlint-disable-next-line eqeqeq
      return [found == null, undefined === found, found ? 1 : 2];
    },
  });

  test("an instance is returned with its values, or refused", () => {
    class Point { constructor(readonly across: number) {} }
    expect(jaspify((n: number) => qache((m: number) => new Point(m + 1))(n))(2)).toStrictEqual(new Point(3));
    expect(codeOf(() => makeJaspr((n: number) => new Counter().add(n))(1))).toBe("escaped-tracer");
  });
});

describe("throw and catch", () => {
  test("if every path throws, the error is that of the path that runs", () => {
    const body = (n: number) => {
      if (n > 0) throw new Error("positive " + n);
      throw new Error(`not positive: ${n}`);
    };
    for (const run of [jaspify(body), terminalSampling(body)]) {
      expect([2, -1].map((n) => errorOf(() => run(n)).summary)).toEqual([
        "Error: positive 2",
        "Error: not positive: -1",
      ]);
    }
  });

  eachIsRefused("tracer-conversion", {
    "a limit of tracing under a catch": (n) => {
      try {
        return `${n}`.length;
      } catch {
        return -1;
      }
    },
  });
});
