import { jaspify, makeJaspr, measure, qache, QuantumBool, QuantumFloat, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { eachAgrees, eachIsRefused, expectSameAsEager, upTo } from "../../../harness/eager.js";
import { codeOf, errorOf, warningsOf } from "../../../harness/expectations.js";

const failureOf = (body: (n: number) => unknown, n: number) => codeOf(() => jaspify(body)(n));

/** Given a traced value, an array of run-time length that may be empty, is in no order and has ties. */
const mixed = (n: number) => Array.from({ length: 2 * n }, (_, index) => (index * 7 + 3) % 5);

const pair = () => [{ v: 1 }, { v: 2 }];

// prettier-ignore
describe("a built-in that gets an object which a traced index or test chose", () => {
  eachIsRefused("traced-identity", {
    "WeakMap.get": (n) => { const all = pair(); return new WeakMap([[all[1], 2]]).get(all[n]); },
    "WeakSet.has": (n) => { const all = pair(); return new WeakSet([all[1]]).has(all[n]); },
    "WeakSet.delete": (n) => { const all = pair(); return new WeakSet([all[1]]).delete(n > 0 ? all[1] : all[0]); },
    "new Set": (n) => { const all = pair(); return new Set([all[n], all[1]]).size; },
    "new WeakMap": (n) => { const all = pair(); return new WeakMap([[all[n], 1], [all[1 - n], 2]]); },
    "a key that is already there": (n) => { const all = pair(); return new Set([all[n]]).has(all[1]); },
    "a weak key that is already there": (n) => { const all = pair(); return new WeakSet().add(all[n]).has(all[1]); },
    "Object.is": (n) => { const all = pair(); return Object.is(all[n], all[1]); },
    "lastIndexOf": (n) => { const all = pair(); return all.lastIndexOf(all[n]); },
    "a search of an array-like": (n) => { const all = pair(); return [].includes.call({ 0: all[1], length: 1 }, all[n]); },
  });
  eachIsRefused("traced-built-in", { "Object.freeze": (n) => Object.freeze(pair()[n]) });

  test("it is accepted in silence where identity cannot matter", () => {
    const body = (n: number) => {
      const chosen = pair()[n];
      return [Object.hasOwn(chosen, "v"), Reflect.get(chosen, "v"), new Set([chosen, {}]).size, new WeakSet([chosen]).has(chosen), Object.is(chosen, {})];
    };
    expect(warningsOf(() => expectSameAsEager(body, [0], [1]))).toEqual([]);
  });

  test.each([
    (one, other) => [one].includes(other),
    (one, other) => new Set([one, other]).size,
    (one, other) => new Map([[other, 1]]).has(one),
    (one, other) => Object.is(one, other),
  ])("a qubit at a traced position gets a warning, if it may be the other (%#)", (compare) => {
    const codesFor = (pick) => warningsOf(() => makeJaspr((n: number) => { const register = new QuantumFloat(2); return compare(register.at(1), pick(register, n)); })(1)).map(([code]) => code);
    expect(codesFor((register) => register.at(0))).toEqual([]);
    expect(codesFor((_, n) => new QuantumFloat(2).at(n))).toEqual([]);
    expect(codesFor((register, n) => register.at(n))).toEqual(["traced-identity"]);
  });

  test("one that has no rule gets a warning", () => {
    const body = (n: number) => Object.isFrozen([Object.freeze({ v: 1 }), { v: 2 }][n]);
    expect(warningsOf(() => makeJaspr(body)(0)).map(([code]) => code)).toEqual(["traced-identity"]);
  });
});

// prettier-ignore
describe("every argument of a built-in counts", () => {
  function scaled(this: { by: number }, value: number): number { return value * this.by; }
  function above(this: { by: number }, value: number): boolean { return value > this.by; }
  function sign(value: number): number { "use no ketrace"; return value ? 1 : 0; }
  eachAgrees({
    "thisArg": (n) => {
      const [list, self] = [upTo(n), { by: 1 }];
      let sum = 0;
      list.forEach(function (value) { sum += value * this.by; }, { by: 3 });
      return [sum, list.map(scaled, { by: 5 }), list.filter(above, self), list.some(above, self), list.every(above, self), list.findIndex(above, self), list.findLast(above, self)];
    },
    "the thisArg of a built-in callback": (n) => { const table = new Map([[0, 4], [1, 5], [3, 6]]); return [n, 1].map(table.get, table); },
    "a hole": (n) => { const list = [n]; list[2] = 1; return [list.includes(undefined), list.indexOf(undefined)]; },
    "an array-like": (n) => [].includes.call({ 0: n, length: 1 }, 1),
    "a subclass": (n) => { class Row extends Array {} return [Row.of(n, 2).filter(() => true) instanceof Row]; },
    "the bounds of a slice": (n) => [upTo(n).slice(null, "2" as never), upTo(n).slice(undefined, NaN), upTo(n).slice((n > 0) as never)],
  });
  eachIsRefused("traced-built-in", {
    "a traced test of an array-like": (n) => [].some.call({ 0: 1, length: 1 }, (value) => value > n),
    "a traced flag of a descriptor": (n) => Object.keys(Object.defineProperty({}, "v", { value: 1, enumerable: n > 1 })).length,
  });
  eachIsRefused("not-rewritten", {
    "a callback over a run-time length": (n) => upTo(n).map(sign),
    "a callback of Array.from": (n) => Array.from(upTo(n), sign),
    "a comparator": (n) => [1, n].sort(sign),
  });
  eachIsRefused("run-time-length", { "a built-in callback": (n) => [upTo(n)].map(Object.keys)[0].length });
});

// prettier-ignore
describe("a loop over an array that changes", () => {
  eachAgrees({
    "elements are overwritten": (n) => { const list = upTo(n); for (const [index, value] of list.entries()) list[index] = 2 * value; return list; },
    "the loop ends where it adds one": (n) => { const list = upTo(n); for (const value of list.values()) if (value === 1) { list.push(9); break; } return list; },
    "an iterator starts when it is consumed": (n) => { const list = upTo(n); const keys = list.keys(); list.push(1); return Array.from(keys, (key) => key); },
  });
  eachIsRefused("run-time-length", {
    "an iterator that is consumed twice": (n) => { const keys = upTo(n).keys(); for (const _ of keys); for (const _ of keys); },
    "an iterator that a loop consumes": (n) => { const keys = upTo(n).keys(); for (let i = 0; i < n; i++) for (const _ of keys); },
    "the entries of a fixed length": (n) => { const list = [1, 2]; for (const [, value] of list.entries()) if (value === n) list.push(0); },
    "Array.from": (n) => { const list = [1, 2]; return Array.from(list, (value) => (value === n ? list.push(0) : 0)); },
    "pop": (n) => { const list = upTo(n); for (const _ of list) list.pop(); },
  });

  test.each([
    (n: number) => { const list = upTo(n); let count = 0; for (const [, value] of list.entries()) { count++; if (value === 1) list.push(0); } return count; },
    (n: number) => { const list = upTo(n); let count = 0; for (const value of list) { count++; if (value === 1) list[list.length] = 0; } return count; },
    (n: number) => { const list = upTo(n); let count = 0; for (const key of list.keys()) { count++; if (key === 2) list.pop(); } return count; },
  ])("only a path on which the length changes fails (%#)", (body) => {
    expectSameAsEager(body, [0], [1]);
    expect(failureOf(body, 3)).toBe("run-time-length");
  });
});

// prettier-ignore
describe("sort", () => {
  test("every order of four numbers with ties, by each usual comparator", () => {
    const inputs = Array.from({ length: 81 }, (_, code) => [[1, 3, 9, 27].map((unit) => Math.floor(code / unit) % 3)]);
    const body = (values: number[]) => [
      values.toSorted((a, b) => a - b),
      [0, 1, 2, 3].sort((a, b) => values[b] - values[a]),
      values.map((value, index) => ({ value, index })).sort((a, b) => (a.value < b.value ? -1 : 1)).map(({ index }) => index),
    ];
    expectSameAsEager(body, ...inputs);
  });
  eachAgrees({
    "in place, under a traced test": (n) => { const list = [2, n, 1]; if (n > 0) list.sort((a, b) => a - b); return list; },
    "the elements stay the same objects": (n) => { const all = [{ v: 2 }, { v: n }]; all.toSorted((a, b) => a.v - b.v)[0].v = 9; return all; },
    "quantum variables": (n) => { const all = [2, n].map((cost) => ({ cost, bit: new QuantumBool() })); x(all.toSorted((a, b) => a.cost - b.cost)[0].bit); return all.map(({ bit }) => measure(bit)); },
    "a long array keeps its fixed length": (n) => { const [least, ...rest] = Array.from({ length: 20 }, (_, i) => (i * n + 5) % 7).sort((a, b) => (a >> 1) - (b >> 1)); return [least, rest]; },
    "a run-time length": (n) => { const list = mixed(n); const stable = list.toSorted((a, b) => (a % 2) - (b % 2)); return [stable, list.sort((a, b) => b - a) === list, list]; },
  });
  eachIsRefused("traced-built-in", {
    "no comparator": (n) => [n, 10].sort(),
    "no comparator for a run-time length": (n) => upTo(n).sort(),
    "undefined": (n) => [n, undefined, 1].sort((a, b) => a - b),
  });

  test("a comparator with a cycle fails, and does not lose an element", () => {
    const beats = (a: number, b: number) => ((a + 1) % 3 === b ? -1 : 1);
    expect(failureOf((n) => [0, 1, n].sort(beats), 2)).toBe("invalid-argument");
    expect(failureOf((n) => upTo(n).slice(1).sort(beats), 3)).toBe("invalid-argument");
  });
});

// prettier-ignore
describe("searching, joining and splitting", () => {
  eachAgrees({
    "find": (n) => [[0, 2, 4].find((v) => v >= n), [n, 5, 0].findLast((v) => v >= n), [0, 1, 2].findLastIndex((v) => v < n), [n, 1, n].lastIndexOf(1)],
    "find gives the object itself": (n) => { const all = [null, { v: 0 }, { v: 2 }, { v: 4 }]; all.find((one) => one !== null && one.v >= n).v = 9; return all; },
    "find stops calling back": (n) => { let calls = 0; [0, 1, 2, 3].find((v) => (calls++, v === n)); upTo(n).findLast((v) => (calls++, v > 0)); return calls; },
    "find gives what its callback got": (n) => { const overwrite = (v, i, list) => ((list[i] = -1), v >= n); return [[0, 5].find(overwrite), upTo(n).find(overwrite)]; },
    "find in a run-time length": (n) => [upTo(n).find((v) => v % 2 === 1), upTo(n).map(Boolean).find((v) => v), mixed(n).findLastIndex((v) => v === 3), mixed(n).lastIndexOf(3)],
    "a stack": (n) => { const stack = mixed(n); let digits = 0; while (stack.length > 0) digits = 10 * digits + stack.pop(); return [digits, stack]; },
    "a queue": (n) => { const queue = [n]; let visits = 0; while (queue.length > 0 && visits < n + 4) { const next = queue.shift(); visits++; if (next > 0) queue.push(next - 1, next >> 1); } return [visits, queue]; },
    "ends, under a traced test": (n) => { const list = [1, 2, 3]; const last = n > 0 ? list.pop() : 0; return [last, list.shift(), list.unshift(n, 8), list]; },
    "concat": (n) => [mixed(n).concat(n, [1, 2], [], upTo(n)), [n].concat(upTo(n), 4), [].concat(mixed(n))],
    "a traced bound": (n) => [[1, 2, 3].slice(n), [n, 5, 6].slice(-n, 2.5), [true, false].slice(0, n - 1), [].slice(n)],
    "spread": (n) => { const list = upTo(n); const copy = [...list]; copy[0] = 1; return [copy, [n, ...list, list.pop(), ...new Set([4]), ...list], Array.from(list), Array.from(list, (v, i) => v + i)]; },
    "spread in a loop": (n) => { let list = upTo(n); for (let i = 0; i < n; i++) list = [...list, i]; return list; },
    "spread of a cached function's result": (n) => [...qache(upTo)(n), 1],
    "the largest and the smallest": (n) => [Math.max(...mixed(n)), Math.min(...mixed(n)), Math.max(2, ...mixed(n), n), Math.min(...mixed(2), n)],
    "a row of run-time length is stored": (n) => { const rows = []; rows.push(upTo(n)); rows[0].push(2); return [rows, [1, 2].reduce((all, v) => all.concat(v), upTo(n))]; },
    "a push of many": (n) => { const list = [1]; if (n < 3) list.push(...upTo(n)); return [list.push(...list, 2), list]; },
  });
  eachIsRefused("run-time-length", {
    "a spread among other types": (n) => [true, ...upTo(n)],
    "a spread into a function": (n) => ((...args) => args.length)(...upTo(n)),
    "a spread into a constructor": (n) => new Array(...upTo(n)),
  });
  eachIsRefused("traced-built-in", { "a traced bound on objects": (n) => pair().slice(n) });

  test.each([
    ["find has no match", (n: number) => [1, 2].find((v) => v === n)],
    ["find has no match", (n: number) => mixed(n).findLast((v) => v === 3)],
    ["pop is called on an empty array", (n: number) => mixed(n).pop()],
    ["shift is called on an empty array", (n: number) => mixed(n).shift()],
  ])("a path on which JavaScript gives undefined fails: %s", (summary, body) => {
    expectSameAsEager(body, [1], [2]);
    expect(errorOf(() => jaspify(body)(0))).toMatchObject({ code: "index-out-of-range", summary });
  });
});

// prettier-ignore
describe("a variable that is given arrays of different lengths", () => {
  eachAgrees({
    "in a loop": (n) => { let list = []; for (let i = 0; i < n; i++) list = [...list, i]; return list; },
    "under a test in a loop": (n) => { let list = [n]; for (let i = 0; i < n; i++) if (i % 2 === 0) list = list.concat(i); return [list, list.length]; },
    "by a conditional": (n) => { const box = { list: [] }; for (let i = 0; i < n; i++) box.list = i === 1 ? box.list : [i > 0, ...box.list]; return box.list; },
    "by a conditional outside a loop": (n) => [n > 0 ? [n + 1, 2] : upTo(n), n > 1 ? upTo(n) : Array(9).fill(n + 1)],
    "as an accumulator": (n) => upTo(n).reduce((all, value) => [value, ...all], []),
    "one of fixed length in a branch": (n) => { let list = upTo(n); if (n === 1) list = [n, n, 4]; if (n === 0) list = []; return list; },
    "one of fixed length in a loop": (n) => { let [list, sum] = [upTo(n), 0]; for (let i = 0; i < n; i++) { sum += list.length; list = [i]; } return [list, sum]; },
    "one of run-time length in a branch": (n) => { let list = [n, 2]; if (n > 0) list = upTo(n); return list; },
    "the first one has changed since": (n) => { const first = [1]; let list = upTo(n); if (n > 0) { list = first; first[0] = n; } return [list, first]; },
  });
  eachIsRefused("outer-write", {
    "a change to the first one": (n) => { const first = [1]; let list = first; for (let i = 0; i < n; i++) list = [...list, i]; first[0] = 2; return list; },
    "a change to the first one in the loop": (n) => { const first = [1]; let list = first; for (let i = 0; i < n; i++) { first[0] = 5; list = [...list, i]; } return list; },
  });
  eachIsRefused("traced-identity", {
    "after a loop": (n) => { const first = [1]; let list = first; for (let i = 0; i < n; i++) list = [...list, i]; return list === first; },
    "after a branch": (n) => { const [a, b] = [upTo(n), upTo(1)]; return (n > 0 ? a : b) === a; },
  });
});

// prettier-ignore
describe("one arm replaces an object, and the other changes it", () => {
  eachAgrees({
    "an element": (n) => { let list = [1]; if (n > 0) list = [2]; else list[0] = 5; return list; },
    "a field": (n) => { let box = { v: 1 }; if (n > 0) box.v = n; else box = { v: 2 }; return box; },
    "an entry": (n) => { let table = new Map([[0, 1]]); if (n > 0) table.set(0, 7); else table = new Map([[0, 2]]); return table; },
    "an object inside it": (n) => { let box = { row: [1] }; if (n > 0) { const old = box; box = { row: [2] }; old.row = [3]; } else box.row[0] = 5; return box; },
    "a fixed length": (n) => { let list = [1]; if (n > 0) list = upTo(n); else list[0] = 5; return list; },
    "a run-time length": (n) => { let list = upTo(n); if (n > 1) list = [3]; else list.push(5); return list; },
  });
});

// prettier-ignore
describe("a value that is one of several", () => {
  eachAgrees({
    "concat opens it where it is an array": (n) => [1].concat(n > 0 ? [2] : null),
    "a built-in callback gets each option": (n) => [[n > 0 ? null : [1]].map(Array.isArray), [n > 0 ? null : 1].map(Number.isInteger), [n > 0 ? "1" : "2"].map(Number)],
    "includes finds NaN in it": (n) => [[n > 0 ? "1" : NaN].includes(NaN), [NaN].includes(n > 0 ? null : NaN)],
    "sort and find choose among strings": (n) => { const costs = { a: 2, b: n, c: 1 }; return [["a", "b", "c"].sort((p, q) => costs[p] - costs[q]), ["x", "yy", "zzzz"].find((text) => text.length > n)]; },
    "a key of a map": (n) => { const counts = new Map([["a", 0], ["b", 0]]); for (let i = 0; i < n; i++) { const key = i % 2 ? "a" : "b"; counts.set(key, counts.get(key) + 1); } return counts; },
  });
  eachIsRefused("traced-union", {
    "flat": (n) => [n > 0 ? [2, 3] : null].flat().length,
    "flatMap": (n) => [1].flatMap(() => (n > 0 ? [2, 3] : 4)).length,
  });
  eachIsRefused("tracer-conversion", { "a key that is made of traced values": (n) => new Map([["1", 2]]).get(`${n}`) });
});

// prettier-ignore
describe("a map with fixed keys", () => {
  const tally = () => new Map<unknown, number>([[0, 0], [1, 0], ["other", 0]]);
  eachAgrees({
    "a traced key": (n) => { const counts = tally(); for (let i = 0; i < n; i++) counts.set(i % 2, counts.get(i % 2) + 1); return [...counts.values()]; },
    "a traced test": (n) => { const counts = tally(); if (n > 0) counts.set("other", counts.get("other") + n); else counts.set(1, 4).set(0, 5); return counts; },
    "a boolean key": (n) => new Map([[true, 1], [false, 2]]).set(n > 0, 7),
    "a loop over its entries": (n) => { const costs = new Map([["a", 1], ["b", 2]]); for (const [key, cost] of costs) if (cost > n) costs.set(key, n); return costs; },
    "a bound that the body moves": (n) => { const limits = new Map([["end", n]]); let i = 0; for (; i < limits.get("end"); i++) limits.set("end", 2); return i; },
    "an early return": (n) => { const counts = tally(); if (n > 1) return counts.set(0, 3); counts.set(1, n); return counts; },
  });
  const older = tally();
  eachIsRefused("outer-write", {
    "a new key under a traced test": (n) => { const counts = tally(); if (n > 0) counts.set(2, 1); },
    "a map from outside": (n) => void older.set(n, 1),
    "a chosen map": (n) => { const [a, b] = [tally(), tally()]; (n > 0 ? a : b).set(0, 1); },
  });

  test("a traced key that the map lacks fails", () => {
    expect(failureOf((n) => tally().set(n, 1).size, 2)).toBe("index-out-of-range");
  });
});
