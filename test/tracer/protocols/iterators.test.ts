import { h, jaspify, measure, QuantumBool, terminalSampling, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { eachAgrees, eachIsRefused } from "../../harness/eager.js";
import { errorOf, expectDistribution, lineAt, warningsOf } from "../../harness/expectations.js";

class Rounds {
  index = 0;
  constructor(readonly count: number) {}
  [Symbol.iterator]() {
    return this;
  }
  next() {
    return { done: this.index >= this.count, value: this.index++ };
  }
}

class Closing extends Rounds {
  closes = 0;
  return() {
    this.closes++;
    return { done: true, value: 0 };
  }
}

function* three() {
  yield 0;
  yield 1;
  yield 2;
}

function* guarded(log: { closes: number }) {
  try {
    yield* three();
  } finally {
    log.closes++;
  }
}

function* guardedUnseen(log: { closes: number }) {
  "use no ketrace";
  try {
    yield 0;
    yield 1;
  } finally {
    log.closes++;
  }
}

function sumUntil(items: Iterable<number>, stop: number) {
  let sum = 0;
  for (const item of items) {
    if (item === stop) break;
    sum += item + 1;
  }
  return sum;
}

describe("for…of", () => {
  // prettier-ignore
  eachAgrees({
    "a traced done": (n) => sumUntil(new Rounds(n), -1),
    "a traced done and a traced break": (n) => sumUntil(new Rounds(n + 1), n * n),
    "a done that a traced break makes traced": (n) => sumUntil(new Rounds(5), n),
    "a traced done and continue": (n) => { let sum = 0; for (const i of new Rounds(n + 2)) { if (i === 1) continue; sum += i; } return sum; },
    "nested loops with traced ends": (n) => { let sum = 0; for (const i of new Rounds(n)) for (const j of new Rounds(i + 1)) sum += j + 1; return sum; },
    "a traced done in a branch": (n) => (n > 0 ? sumUntil(new Rounds(n), 2) : -1),
    "an iterator object that is used again": (n) => { const items = new Rounds(5); return [sumUntil(items, n), items.index, sumUntil(items, -1)]; },
    "items that are objects": (n) => {
      let [i, sum] = [0, 0];
      for (const { twice } of { [Symbol.iterator]: () => ({ next: () => ({ done: i >= n, value: { twice: 2 * i++ } }) }) }) sum += twice;
      return sum;
    },
    "return() after a traced break": (n) => { const items = new Closing(3); return [sumUntil(items, n), items.closes]; },
    "return() after a plain break": () => { const items = new Closing(3); return [sumUntil(items, 1), items.closes]; },
    "return() after a traced return": (n) => {
      const items = new Closing(n + 1);
      const find = () => { for (const i of items) if (i === 1) return i; return -1; };
      return [find(), items.closes];
    },
    "return() after a jump to an outer loop": (n) => {
      const items = new Closing(3);
      outer: for (const _ of [0, 1]) for (const i of items) if (i === n) continue outer;
      return [items.index, items.closes];
    },
    "a traced break over an array, a set, a map's values and a generator": (n) =>
      [[0, 1, 2], new Set([0, 1, 2]), new Map([[5, 0], [6, 1]]).values(), three()].map((items) => sumUntil(items, n)),
    "a generator that is used again, and is closed on every path": (n) => { const items = three(); return [sumUntil(items, n), [...items].length]; },
    "an iterator that only its last item may leave": (n) => { const items = [1].values(); return [sumUntil(items, n), [...items].length]; },
    "a finally with a plain break": (n) => { const log = { closes: n }; return [sumUntil(guarded(log), 1), log.closes]; },
    "a finally that is over before the traced break": (n) => {
      const log = { closes: 0 };
      function* items() { try { yield -1; } finally { log.closes++; } yield 0; yield 1; }
      let sum = 0;
      for (const i of items()) { if (i >= 0 && i === n) break; sum++; }
      return [sum, log.closes];
    },
    "a finally of a loop in the body": (n) => {
      const log = { closes: 0 };
      for (const i of three()) { sumUntil(guarded(log), -1); if (i === n) break; }
      return log.closes;
    },
    "a traced done from a call of next": (n) => new Rounds(n).next().done,
    "a plain done in a spread, a pattern and Array.from": (n) => {
      const items = new Closing(3);
      const [first] = items;
      return [n, first, items.closes, ...new Rounds(2), ...Array.from(new Rounds(3))];
    },
  });

  test("a measurement ends a loop over an iterator object", () => {
    const tosses = terminalSampling(() => {
      let count = 0;
      for (const _ of new Rounds(4)) {
        count++;
        const coin = new QuantumBool();
        h(coin);
        if (measure(coin)) break;
      }
      return count;
    });
    expectDistribution(
      tosses(),
      [1, 2, 3, 4].map((count) => [count, 2 ** -Math.min(count, 3)]),
    );
  });
});

describe("a loop in a finally block runs on the paths that have exited", () => {
  // prettier-ignore
  eachAgrees({
    "after a plain return": (n) => { let sum = n; const run = () => { try { return 1; } finally { for (const i of [1, 2]) sum += i; } }; return [run(), sum]; },
    "after a traced return": (n) => { let sum = 0; const run = () => { try { if (n > 0) return [1]; } finally { for (let i = 0; i < 3; i++) sum += i; } return [2]; }; return [run(), sum]; },
    "after a traced break, with a break of its own": (n) => {
      let sum = 0;
      for (let i = 0; i < n + 2; i++) { try { if (i === 2) break; } finally { for (const j of three()) { if (j === n) break; sum++; } } sum += 10; }
      return sum;
    },
  });
});

describe("an iterator that cannot be closed on some paths only", () => {
  // prettier-ignore
  eachIsRefused("unstageable-syntax", {
    "a finally": (n) => sumUntil(guarded({ closes: 0 }), n),
    "a finally that was not rewritten": (n) => sumUntil(guardedUnseen({ closes: 0 }), n),
    "a finally under yield*": (n) => sumUntil((function* () { yield* guarded({ closes: 0 }); })(), n),
    "a finally under a loop": (n) => sumUntil((function* () { for (const i of guarded({ closes: 0 })) yield i; })(), n),
    "return() under yield*": (n) => sumUntil((function* () { yield* new Closing(3); })(), n),
    "using": (n) => sumUntil((function* () { using _ = { [Symbol.dispose]() {} }; yield 0; yield 1; })(), n),
  });

  eachIsRefused("outer-write", {
    "return() of a generator in a branch": (n) => {
      const items = three();
      if (n > 0) items.return();
    },
  });

  test("is refused at the loop, with a note at the yield", () => {
    function* flipped(qubit: QuantumBool) {
      x(qubit);
      try {
        yield 1;
      } finally {
        x(qubit);
      }
    }
    const error = errorOf(
      jaspify(() => {
        for (const _ of flipped(new QuantumBool())) if (measure(new QuantumBool())) break;
      }),
    );
    expect(lineAt(error.position)).toContain("of flipped(");
    expect(lineAt(error.notes[0].position)).toContain("yield 1");
  });

  test("gets a warning if it is an object that was not rewritten", () => {
    function createItems() {
      "use no ketrace";
      let index = 0;
      const next = () => ({ done: index > 2, value: index++ });
      return { [Symbol.iterator]: () => ({ next, return: () => ({ done: true, value: 0 }) }) };
    }
    const run = () => expect(jaspify((n: number) => sumUntil(createItems(), n))(2)).toBe(3);
    expect(warningsOf(run)).toEqual([["unseen-write", "for (const item of items) {"]]);
  });
});

describe("a number of items that is known only at run time", () => {
  function leftAt(stop: number) {
    const items = [0, 1, 2].values();
    sumUntil(items, stop);
    return items;
  }

  // prettier-ignore
  eachIsRefused("run-time-length", {
    "a spread after a traced break": (n) => [...leftAt(n)],
    "a loop after a traced break": (n) => sumUntil(leftAt(n), -1),
    "next() after a traced break": (n) => leftAt(n).next().done,
    "a pattern after a traced break": (n) => { const [first] = leftAt(n); return first; },
    "a wrapped iterator after a traced break": (n) => { const items = leftAt(n); return Array.from({ [Symbol.iterator]: () => items }); },
    "an iterator that a generator's loop took items from": (n) => { const items = [0, 1, 2].values(); sumUntil((function* () { for (const i of items) yield i; })(), n); return [...items]; },
    "an iterator that yield* took items from": (n) => { const items = [0, 1, 2].values(); sumUntil((function* () { yield* items; })(), n); return [...items]; },
    "a traced done in a nested pattern": (n) => { const [[first = 9]] = [new Rounds(n)]; return first; },
    "a traced done in a parameter's pattern": (n) => (([first = 9]: Iterable<number>) => first)(new Rounds(n)),
    "a traced done in a spread": (n) => [...new Rounds(n)],
    "a traced done in a pattern": (n) => { const [first = 9] = new Rounds(n); return first; },
    "a traced done under yield*": (n) => sumUntil((function* () { yield* new Rounds(n); })(), -1),
    "a traced done in Array.from": (n) => Array.from(new Rounds(n)),
    "a traced done in a set": (n) => new Set(new Rounds(n)).size,
    "a traced done in a typed array": (n) => new Uint8Array(new Rounds(n)).length + Uint8Array.from(new Rounds(n)).length,
    "a traced done in Object.fromEntries": (n) => Object.fromEntries(new Rounds(n) as never),
  });
});
