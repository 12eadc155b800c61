import { h, jaspify, measure, qache, QuantumBool, QuantumDictionary, QuantumFloat, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { warningsOf } from "../../harness/expectations.js";
import * as settings from "./fixtures/settings.js";
import { depth, setDepth, Shaped } from "./fixtures/settings.js";

class Config {
  static shared = 1;
  k = 1;
  inner = { k: 1 };
  #hidden = 1;
  get doubled() {
    return 2 * this.#hidden;
  }
  hide(value) {
    this.#hidden = value;
  }
}

function createState() {
  const config = new Config();
  const record: Record<string, number> = { a: 1, b: 2 };
  return { config, record, list: [1, 2], rows: [[1], [2]], map: new Map([["a", 1]]), floats: Float64Array.of(1, 2) };
}

type State = ReturnType<typeof createState>;

const takeApart = ({ inner: { k } }: Config) => k;

function withoutRewrite(config: Config) {
  "use no ketrace";
  return config.inner.k;
}

// Each row makes a function that reads outer state, and gives a change to that state.
// prettier-ignore
const READS: Record<string, (state: State) => [() => unknown, () => unknown]> = {
  "a field": ({ config }) => [() => config.k, () => config.k++],
  "a nested field": ({ config }) => [() => config.inner.k, () => config.inner.k++],
  "a replaced object": ({ config }) => [() => config.inner.k, () => (config.inner = { k: 5 })],
  "a field through an alias": ({ config }) => [() => { const { inner } = config; return inner.k; }, () => config.inner.k++],
  "a private field through a getter": ({ config }) => [() => config.doubled, () => config.hide(4)],
  "a static field": () => [() => Config.shared, () => Config.shared++],
  "a field that is added": ({ record }) => [() => record.c ?? 0, () => (record.c = 7)],
  "a computed key": ({ record }) => [() => record[["a"][0]], () => record.a++],
  "an optional chain": ({ config }) => [() => config?.inner?.k, () => config.inner.k++],
  "a shorthand field": ({ config }) => [() => ({ config }).config.k, () => config.k++],
  "an element": ({ list }) => [() => list[1], () => list[1]++],
  "a length": ({ list }) => [() => list.length, () => list.push(3)],
  "an element at a traced index": ({ rows }) => [() => rows[Number(measure(new QuantumBool()))][0], () => rows[0][0]++],
  "a typed array": ({ floats }) => [() => floats[1], () => floats[1]++],
  "a map": ({ map }) => [() => map.get("a"), () => map.set("a", 3)],
  "the size of a map": ({ map }) => [() => map.size, () => map.set("b", 3)],
  "a loop over an array": ({ rows }) => [() => { let sum = 0; for (const [x] of rows) sum += x; return sum; }, () => rows[1][0]++],
  "a loop over keys": ({ record }) => [() => { let n = 0; for (const _ in record) n++; return n; }, () => delete record.a],
  "in": ({ record }) => [() => "a" in record, () => delete record.a],
  "a spread": ({ record, list }) => [() => Math.max(...list, { ...record }.a), () => (record.a = 9)],
  "the order of keys": ({ record }) => [() => Object.values(record), () => { delete record.a; record.a = 1; }],
  "an assignment to a pattern": ({ list }) => [() => { let x = 0; [x] = list; return x; }, () => list[0]++],
  "a parameter's pattern": ({ config }) => [() => takeApart(config), () => config.inner.k++],
  "a callback's pattern, on a new array": ({ config }) => [() => [config].map(({ k }) => k), () => config.k++],
  "a built-in, through a new object": ({ config }) => [() => JSON.stringify({ config }).length, () => (config.k = 10)],
  "a function without the rewrite": ({ config }) => [() => withoutRewrite(config), () => config.inner.k++],
  "a cached function": ({ config }) => { const read = qache(() => config.k); return [() => read() + read(), () => config.k++]; },
  "an element of a long array": () => { const rows = Array.from({ length: 500 }, () => [0]); return [() => rows[7][0], () => rows[7][0]++]; },
  "the last of many elements that are read": () => { const all = new Float64Array(500); return [() => { let sum = 0; for (let i = 0; i < all.length; i++) sum += all[i]; return sum; }, () => all[499]++]; },
  "an entry of a large map": () => { const map = new Map(Array.from({ length: 500 }, (_, i) => [i, { k: 0 }])); return [() => [map.get("7") ?? 0, map.get(7).k], () => map.get(7).k++]; },
  "a buffer": ({ floats }) => [() => new Float64Array(floats.buffer)[1], () => floats[1]++],
  "a weak map": ({ config }) => { const weak = new WeakMap(); return [() => weak.get(config) ?? 0, () => weak.set(config, 1)]; },
  "a method": ({ config }) => [() => config.toString(), () => (config.toString = () => "other")],
  "an array as a string": ({ list }) => [() => `${list}` + (list + ""), () => list.push(3)],
  "a field's initialiser": () => { let k = 1; class Box { k = k; } return [() => new Box().k, () => k++]; },
  "a parameter's default": ({ config }) => { const read = (from = config) => from.k; return [() => read(), () => config.k++]; },
  "static data of a cached function": ({ rows }) => { const read = qache((all) => all[0][0]); return [() => read(rows), () => rows[0][0]++]; },
  "an import": () => [() => depth, () => setDepth(depth + 1)],
  "an imported namespace": () => [() => settings.depth, () => setDepth(depth + 1)],
  "a global": () => { globalThis.outerSettings = { k: 1 }; return [() => outerSettings.k + ({ ...outerSettings }).k, () => outerSettings.k++]; },
  "the environment": () => [() => Number(process.env.OUTER_STATE ?? 0), () => (process.env.OUTER_STATE = "3")],
  "a variable that the function assigns too": () => { let k = 1; return [() => { if (k > 10) k = 10; return k; }, () => k++]; },
};

describe("a cached trace gives what JavaScript gives after a change to", () => {
  test.each(Object.entries(READS))("%s", (_, create) => {
    const [read, change] = create(createState());
    const traced = jaspify(read);
    const warnings = warningsOf(() => {
      const before = read();
      expect(traced()).toEqual(before);
      change();
      expect(read()).not.toEqual(before);
      expect(traced()).toEqual(read());
    });
    expect(warnings).toEqual([]);
  });
});

test("a field of `this`, and of an instance that is passed, is read again", () => {
  class Model {
    k = 1;
    @jaspify run() {
      return this.k;
    }
    @qache read() {
      return this.k;
    }
  }
  const model = new Model();
  const passed = jaspify((options: { model: Model }) => options.model.k);
  expect([model.run(), passed({ model })]).toEqual([1, 1]);
  model.k = 2;
  expect([model.run(), passed({ model })]).toEqual([2, 2]);
  const withinOneTrace = jaspify(() => {
    const local = new Model();
    const first = local.read();
    local.k = 2;
    return [first, local.read()];
  });
  expect(withinOneTrace()).toEqual([1, 2]);
});

test("a table that the library reads is read again", () => {
  const table = new QuantumDictionary([[0, 5]]);
  const load = jaspify(() => measure(table.load(new QuantumFloat(1), { into: new QuantumFloat(3) })));
  expect(load()).toBe(5);
  table.set(0, 6);
  expect(load()).toBe(6);
});

test("the order of an argument's keys is part of the signature", () => {
  const values = jaspify((record: object) => Object.values(record));
  expect([values({ a: 1, b: 2 }), values({ b: 2, a: 1 })]).toEqual([
    [1, 2],
    [2, 1],
  ]);
});

test("a change to what a trace did not read keeps the trace", () => {
  const { config } = createState();
  let traces = 0;
  function count() {
    "use no ketrace";
    traces++;
  }
  const table = new Float64Array(500);
  const read = jaspify(() => (count(), config.inner.k + table[table.length - 1]));
  read();
  config.k++;
  table[0]++;
  read();
  expect(traces).toBe(1);
});

test("an object that counts its steps is not traced again for the cached methods that it calls", () => {
  class Optimizer {
    steps = 0;
    scale = { by: 2 };
    @jaspify cost(value: number) {
      return this.scaled(value) + this.offset(this.scale) + qache((self: Optimizer) => self.scale.by)(this);
    }
    @qache scaled(value: number) {
      return this.scale.by * value;
    }
    offset({ by }) {
      return by;
    }
  }
  const optimizer = new Optimizer();
  const warnings = warningsOf(() => {
    for (; optimizer.steps < 40; optimizer.steps++) expect(optimizer.cost(1)).toBe(6);
  });
  expect(warnings).toEqual([]);
});

test("a type that a class implements is not taken for an imported value", () => {
  const run = jaspify(
    () =>
      new (class implements Shaped {
        size = 3;
      })().size,
  );
  expect(run()).toBe(3);
});

test("a class that is reached through a field is constructed, and not its holder", () => {
  const errors = { TooLargeError: class extends Error {} };
  expect(jaspify(() => new errors.TooLargeError("no") instanceof Error)()).toBe(true);
});

describe("a warning names the line of", () => {
  test("a counter and a log", () => {
    let calls = 0;
    const stats = { calls: 0, log: [] };
    const run = jaspify(() => {
      calls++;
      stats.calls += 1;
      stats.log.push(1);
    });
    expect(warningsOf(() => [run(), run()])).toEqual([
      ["write-while-tracing", "calls++;"],
      ["write-while-tracing", "stats.calls += 1;"],
      ["write-while-tracing", "stats.log.push(1);"],
    ]);
    expect([calls, stats.calls]).toEqual([1, 1]);
  });

  test("a measurement that is left outside", () => {
    const [log, result] = [[], { bit: false }];
    let last = false;
    const shot = jaspify(() => {
      last = measure(new QuantumBool());
      result.bit = last;
      log.push({ last });
    });
    expect(warningsOf(shot)).toEqual([
      ["leaked-tracer", "last = measure(new QuantumBool());"],
      ["leaked-tracer", "result.bit = last;"],
      ["leaked-tracer", "log.push({ last });"],
    ]);
  });

  test("a write to an array argument", () => {
    const run = jaspify((counts: number[]) => {
      counts[0] = 9;
    });
    expect(warningsOf(() => run([1]))).toEqual([["write-while-tracing", "counts[0] = 9;"]]);
  });

  test("Math.random", () => {
    const run = terminalSampling(() => {
      const qubit = new QuantumBool();
      if (Math.random() < 0.1) h(qubit);
      return measure(qubit);
    });
    expect(warningsOf(run)).toEqual([["frozen-random", "if (Math.random() < 0.1) h(qubit);"]]);
  });

  test("a call that is traced again and again", () => {
    const { config } = createState();
    const read = jaspify(() => config.k);
    const warnings = warningsOf(() => {
      for (config.k = 0; config.k < 40; config.k++) expect(read()).toBe(config.k);
    });
    expect(warnings).toEqual([["retraced", expect.stringContaining("expect(read())")]]);
  });
});

test("a cache that a trace fills, a flag that it sets and an object that it builds get no warning", () => {
  const squares = new Map<number, number>();
  let table: number[] | undefined;
  const powers: number[] = [];
  const state = { isReady: false };
  function Holder(bit) {
    this.bit = bit;
  }
  const run = jaspify(() => {
    if (!squares.has(3)) squares.set(3, 9);
    table ??= [1];
    while (table.length < 2) table.push(2);
    if (powers.length === 0) powers.push(1);
    state.isReady = true;
    return squares.get(3) + table[1] + Number(new Holder(measure(new QuantumBool())).bit);
  });
  expect(warningsOf(() => expect(Array.from({ length: 40 }, () => run())).toEqual(Array(40).fill(11)))).toEqual([]);
});
