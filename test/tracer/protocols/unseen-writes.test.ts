import { control, cx, h, jaspify, measure, qache, QuantumArray, QuantumBool, QuantumFloat, x } from "ketrace";
import { X, Z } from "ketrace/operators";
import { expect, test } from "vitest";
import { warningsOf } from "../../harness/expectations.js";
import { bump, createCounter, each, square, Stack, Tally, total } from "./fixtures/package.js";

/** Each case makes its state, and returns what is done under a traced test. */
type Cases = Record<string, () => () => unknown>;

const underTest = (prepare: () => () => unknown) => () =>
  jaspify((taken: boolean) => {
    const act = prepare();
    if (taken) act();
  })(false);

// prettier-ignore
const WRITES: Cases = {
  "a buffer": () => { const bytes = Buffer.alloc(1); return () => bytes.writeUInt8(1, 0); },
  "Atomics": () => { const bytes = new Uint8Array(1); return () => Atomics.store(bytes, 0, 1); },
  "URLSearchParams": () => { const query = new URLSearchParams(); return () => query.append("a", "1"); },
  "a field deep in an argument": () => { const state = { inner: { count: 0 } }; return () => bump(state); },
  "a field of the receiver": () => { const tally = new Tally(); return () => tally.add(1); },
  "an argument of a constructor": () => { const all = []; return () => new Tally(all); },
  "an element that a callback gets": () => { const states = [{ inner: { count: 0 } }]; return () => states.forEach(bump); },
  "a URL through a setter": () => { const url = new URL("file:///a"); return () => (url.hash = "b"); },
  "a private field": () => { const stack = new Stack(); return () => stack.push(1); },
  "a variable of a closure": () => { const count = createCounter(); return () => count(); },
};

test.each(Object.entries(WRITES))("a change to %s under a traced test gets a warning at its line", (name, prepare) => {
  expect(warningsOf(underTest(prepare))).toEqual([["unseen-write", expect.stringContaining(`"${name}"`)]]);
  expect(warningsOf(jaspify(() => void prepare()()))).toEqual([]);
});

// prettier-ignore
const HARMLESS: Cases = {
  "reads": () => {
    const [bytes, query, stack] = [Buffer.alloc(1), new URLSearchParams("a=1"), new Stack()];
    return () => [bytes.readUInt8(0), query.get("a"), query.toString(), stack.peek(), total([1, 2]), [1, 2].map(square)];
  },
  "caches": () => { const stack = new Stack(); return () => [square(3), stack.label()]; },
  "changes to what the branch made": () => () => {
    Buffer.alloc(1).writeUInt8(1, 0);
    new URLSearchParams().append("a", "1");
    new URL("file:///a").hash = "b";
    new Stack().push(1);
    new Tally().add(1);
    createCounter()();
    bump({ inner: { count: 0 } });
  },
  "changes by a rewritten callback": () => { const list = [1, 2]; return () => each(list, (index) => list[index]++); },
  "ketrace's own functions": () => {
    const [flag, number, operator] = [new QuantumBool(), new QuantumFloat(2), X(0).add(Z(1))];
    const [array, cached] = [new QuantumArray(new QuantumFloat(1), [2]), qache((qubit: QuantumBool) => h(qubit))];
    return () => {
      control(flag, () => x(number));
      cx(flag, array.at(0));
      cached(flag);
      operator.mul(2).trotterization()(number, 1);
      operator.trotterization()(number, 1);
      measure(number.add(1));
    };
  },
};

test.each(Object.entries(HARMLESS))("%s under a traced test get no warning", (_, prepare) => {
  expect(warningsOf(underTest(prepare))).toEqual([]);
});

test("a traced loop and a traced exit count as traced tests", () => {
  const run = jaspify((n: number) => {
    const tally = new Tally();
    for (let i = 0; i < n; i++) tally.add(1);
    if (n > 1) return;
    tally.add(2);
  });
  expect(warningsOf(() => run(0)).map(([, line]) => /add\(\d\)/.exec(line)[0])).toEqual(["add(1)", "add(2)"]);
});
