import { diffArrays } from "diff";
import * as k from "ketrace";
import { cx, h, hostCall, jaspify, makeJaspr, measure, QuantumBool, QuantumFloat, QuantumVariable } from "ketrace";
import { ry, terminalSampling, x } from "ketrace";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WorkerPool } from "../../../src/backends/workers/pool.js";
import { isTracing } from "../../../src/tracer/core/scope.js";
import {
  codeOf,
  CONFIGURATIONS,
  errorOf,
  expectCounts,
  expectDistribution,
  lineAt,
} from "../../harness/expectations.js";
import { tuned } from "../../harness/tuning.js";
import { coin } from "./coin.js";

/** Counts the ones of a number through its text, which no traced code could do. */
const ones = hostCall(function ones(value: number) {
  "use no ketrace";
  return value.toString(2).replaceAll("0", "").length;
});

describe("a decoder that is not rewritten steers a repetition code", () => {
  /** The lighter of the two errors that have this syndrome. The package counts how far each is from no error. */
  function lightest(syndrome: boolean[]): boolean[] {
    "use no ketrace";
    const error = [false];
    for (const differs of syndrome) error.push(error.at(-1) !== differs);
    const weight = diffArrays(error, [], {})[0].value.filter(Boolean).length;
    return 2 * weight > error.length ? error.map((bit) => !bit) : error;
  }

  const decode = hostCall(lightest, { returns: [Boolean] });

  function memory(distance: number, rate: number): number {
    const data = new QuantumVariable(distance);
    ry(2 * Math.asin(Math.sqrt(rate)), data);
    const syndrome: boolean[] = [];
    for (let at = 1; at < distance; at++) {
      const check = new QuantumBool();
      cx(data.at(at - 1), check);
      cx(data.at(at), check);
      syndrome.push(measure(check));
    }
    const flips = decode(syndrome);
    for (let at = 0; at < distance; at++) if (flips[at]) x(data.at(at));
    return measure(data);
  }

  // Five bits fail together if three or more flip.
  const failure = 10 * 0.2 ** 3 * 0.8 ** 2 + 5 * 0.2 ** 4 * 0.8 + 0.2 ** 5;
  const expected: [number, number][] = [
    [0, 1 - failure],
    [31, failure],
  ];

  test.each(CONFIGURATIONS)("exactly and in shots, with %o", (options) => {
    expectDistribution(terminalSampling(memory, options)(5, 0.2), expected);
    expectCounts(terminalSampling(memory, { ...options, shots: 4000, seed: 1 })(5, 0.2), 4000, expected);
    expect([0, 31]).toContain(jaspify(memory, options)(5, 0.2));
  });
});

describe("arguments", () => {
  test("outside a trace the function gets the very arguments, and its result is not checked", () => {
    const given = { any: "thing" };
    expect(hostCall((value) => value)(given)).toBe(given);
  });

  test.each(CONFIGURATIONS)("arrive as plain values in the shape that they had at the call, with %o", (options) => {
    class Graph {
      edges = 3;
    }
    const graph = new Graph();
    const seen: unknown[] = [];
    const record = hostCall((...args: unknown[]) => seen.push(args));
    jaspify((count: number) => {
      const grown: number[] = [];
      for (let at = 0; at < count; at++) grown.push(at * at);
      const [list, bytes] = [[count, 7], Uint8Array.of(1, 2)];
      record(list, { z: count > 2, a: [BigInt(count), "text", null] }, grown, []);
      record(new Map([[5, count]]), undefined, graph, bytes);
      record(count, 1, 2, 3, 4, 5, 6, 7, 8, 9, Array(12).fill(count));
      list[1] = 8;
      bytes[0] = 9;
    }, options)(3);
    expect(seen).toStrictEqual([
      [[3, 7], { z: true, a: [3n, "text", null] }, [0, 1, 4], []],
      [new Map([[5, 3]]), undefined, graph, Uint8Array.of(1, 2)],
      [3, 1, 2, 3, 4, 5, 6, 7, 8, 9, Array(12).fill(3)],
    ]);
  });

  test.each(CONFIGURATIONS)("are fresh copies, and so are results, with %o", (options) => {
    const shared = [0];
    const spoil = hostCall(
      function spoil(values: number[], fixed: { list: string[] }, round: number) {
        "use no ketrace";
        shared[0] = values.pop()! + fixed.list.push("more") + round;
        return shared;
      },
      { returns: [] },
    );
    const run = jaspify((values: number[]) => {
      const fixed = { list: ["one"] };
      const [first, second] = [spoil(values, fixed, 0), spoil(values, fixed, 100)];
      return [first[0], second[0], values[9]];
    }, options);
    const values = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
    expect([run(values), run(values)]).toEqual(Array(2).fill([11, 111, 9]));
  });

  test("may not be quantum, or hide a traced value", () => {
    class Box {
      constructor(readonly content: unknown) {}
    }
    const take = hostCall((_value: unknown) => 0);
    for (const wrap of [(value) => value, (value) => ({ list: [value.at(0)] }), (value) => new Box(value)])
      expect(errorOf(jaspify(() => take(wrap(new QuantumFloat(2))))).summary).toMatch(/is given qubits/);
    const cyclic = () => {
      const node = { bit: coin(), next: {} };
      node.next = node;
      return take(node);
    };
    expect(codeOf(jaspify(cyclic))).toBe("invalid-argument");
  });

  test("a traced value that the function reads from around it is an error, and never taken for true", () => {
    const error = errorOf(
      jaspify(() => {
        const bit = measure(new QuantumBool());
        return hostCall(() => (bit ? 1 : 0))();
      }),
    );
    expect([error.code, error.help]).toEqual(["host-call-failed", expect.stringContaining("as an argument")]);
  });
});

describe("results", () => {
  test.each(CONFIGURATIONS)("take the shape of the example, with %o", (options) => {
    const describeNumber = hostCall(
      (value: number) => ({ pair: [value > 1, BigInt(value)], digits: [...String(value)].map(Number), wide: [2n] }),
      { returns: { pair: [false, 0n], digits: [], wide: [BigInt] } },
    );
    const run = jaspify((value: number) => {
      const result = describeNumber(value);
      if (value > 100) result.pair = [true, -1n];
      else result.digits.push(1);
      return [result, result.digits.length];
    }, options);
    expect(run(7)).toEqual([{ pair: [true, 7n], digits: [7, 1], wide: [2n] }, 2]);
    expect(run(305)).toEqual([{ pair: [true, -1n], digits: [3, 0, 5], wide: [2n] }, 3]);
  });

  test.each<[unknown, unknown, string]>([
    [undefined, true, "returned true, not a number"],
    [undefined, undefined, "returned undefined, not a number"],
    [false, Promise.resolve(true), "returned a Promise, not a boolean"],
    [[0, 0], [1, 2, 3], "returned an array of 3, not an array of 2"],
    [[0, 0], [1, "2"], 'returned "2" as result[1], not a number'],
    [[], [1, true], "returned true as result[1], not a number"],
    [[], Array(1), "returned undefined as result[0], not a number"],
    [[Boolean], Uint8Array.of(1), "not an array of booleans"],
    [{ flip: 0 }, {}, "returned undefined as result.flip, not a number"],
    [{ flip: 0 }, { flip: 1, weight: 2 }, "not an object with only { flip }"],
    [{ flip: 0 }, null, "returned null"],
  ])("against the example %o, %o is an error that names the function and the line", (returns, result, text) => {
    const wrong = hostCall(
      function decoder() {
        return result;
      },
      { returns },
    );
    for (const options of CONFIGURATIONS) {
      const error = errorOf(jaspify(() => void wrong(), options));
      expect([error.code, error.summary]).toEqual(["host-result", expect.stringContaining(text)]);
      expect(error.summary).toContain("decoder");
      expect(lineAt(error.position)).toContain("void wrong()");
    }
  });

  test("bad options are refused at once", () => {
    const cyclic: unknown[] = [0];
    cyclic.push(cyclic);
    for (const returns of ["text", null, [new Map()], Number, cyclic])
      expect(codeOf(() => hostCall(() => 0, { returns }))).toBe("invalid-argument");
    expect(codeOf(() => hostCall(5))).toBe("invalid-argument");
    expect(codeOf(() => hostCall(() => 0, { result: 0 }))).toBe("unknown-option");
  });
});

describe("while the program runs", () => {
  test.each(CONFIGURATIONS)("what it throws surfaces at the calling line, on that path only, with %o", (options) => {
    const cause = new RangeError("no matching");
    const match = hostCall(() => {
      throw cause;
    });
    const run = jaspify((fails: boolean) => {
      if (fails) match();
      return 1;
    }, options);
    expect(run(false)).toBe(1);
    const error = errorOf(() => run(true));
    expect([error.code, error.summary]).toEqual(["host-call-failed", expect.stringContaining("no matching")]);
    expect(error.cause).toBe(cause);
    expect(lineAt(error.position)).toContain("if (fails) match()");
  });

  test("it sees no trace, even if one is open", () => {
    const seen = new Set<boolean>();
    const angle = hostCall((turns: number) => (seen.add(isTracing()), ones(turns) * Math.PI));
    const flip = (qubit: QuantumVariable): void => k.rx(angle(1), qubit);
    const run = jaspify(() => {
      "use no ketrace";
      const qubit = new QuantumVariable(1);
      if (k.unitaryOf(1, flip)[1][0].im < -0.99) x(qubit);
      return measure(qubit);
    });
    expect([run(), seen]).toEqual([1, new Set([false])]);
  });

  test("it cannot run a program, and later runs are unaffected", () => {
    const inner = jaspify((value: number) => value + 1);
    const nested = [(value) => inner(value), () => terminalSampling(coin)().get(true), () => Number(coin())];
    for (const body of nested) expect(codeOf(() => jaspify(hostCall(body))(1))).toBe("run-in-host-call");
    expect(inner(1)).toBe(2);
  });

  test("branches still merge", () => {
    const parity = hostCall((before: boolean, bit: boolean) => before !== bit, { returns: false });
    const run = terminalSampling((rounds: number) => {
      let odd = false;
      for (let round = 0; round < rounds; round++) odd = parity(odd, coin());
      return odd;
    });
    expectDistribution(run(200), [
      [false, 0.5],
      [true, 0.5],
    ]);
  });

  test.each(CONFIGURATIONS)("it works in RUS and in a sample, with %o", (options) => {
    const trial = k.RUS(() => {
      const register = new QuantumFloat(3);
      h(register);
      const value = measure(register);
      return [ones(value) === 2, value];
    });
    const thirds = [3, 5, 6].map((value): [number, number] => [value, 1 / 3]);
    expectDistribution(terminalSampling(() => trial(), options)(), thirds);
    expectCounts(terminalSampling(() => trial(), { ...options, shots: 900, seed: 1 })(), 900, thirds);
    expect(jaspify(() => k.sample(() => ones(trial()), 4)(), options)()).toEqual([2, 2, 2, 2]);
    expect(jaspify(() => k.expectationValue(() => ones(trial() + 1))(), options)()).toBeCloseTo((1 + 2 + 3) / 3, 12);
  });

  test.each(CONFIGURATIONS)("it picks the steps that are uncomputed, with %o", (options) => {
    const mark = k.qache((source: QuantumVariable, value: number) => {
      const flag = new QuantumBool();
      cx(source.at(ones(value)), flag);
      return flag;
    });
    const run = terminalSampling((value: number) => {
      const source = new QuantumFloat(3);
      h(source);
      k.autoUncompute(() => void k.z(mark(source, value)))();
      h(source);
      return source;
    }, options);
    expectDistribution(run(4), [[2, 1]]);
    expectDistribution(run(5), [[4, 1]]);
  });

  test("a cached function that is called outside a trace calls it", () => {
    const widen = k.qache((value: number) => new QuantumFloat(ones(value)));
    expect(widen(7).size).toBe(3);
    expect(k.qache((value: number) => ones(value) + 1)(7)).toBe(4);
  });

  test("a long batch starts no worker, where one without the call does", () => {
    const posts = vi.spyOn(WorkerPool.prototype, "post");
    onTestFinished(() => posts.mockRestore());
    const options = { shots: 3000, seed: 1, threads: 2, ...tuned({ longWork: 0, keptShots: 512, workerStartMs: 0 }) };
    const paritiesBy = (finish: (tosses: number) => number) =>
      terminalSampling(() => {
        let tosses = 0;
        for (const _ of k.jrange(50)) tosses = 2 * tosses + Number(coin());
        return finish(tosses) % 2;
      }, options)();
    expectCounts(paritiesBy(ones), 3000, [
      [0, 0.5],
      [1, 0.5],
    ]);
    expect(posts).not.toHaveBeenCalled();
    paritiesBy((tosses) => tosses);
    expect(posts).toHaveBeenCalled();
  });

  test("a slow function does not outlast the deadline by much", () => {
    let calls = 0;
    const slow = hostCall((round: number) => {
      "use no ketrace";
      for (const start = performance.now(); performance.now() - start < 1;);
      return (calls = round);
    });
    const run = jaspify(
      () =>
        k.qWhileLoop(
          () => true,
          (round) => slow(round + 1),
          0,
        ),
      { timeoutMs: 5 },
    );
    expect(codeOf(run)).toBe("timeout");
    expect(calls).toBeLessThan(100);
  });
});

describe("passes", () => {
  const [double, triple] = [2, 3].map((factor) =>
    hostCall(function scale(value: number) {
      return factor * value;
    }),
  );

  test("equal calls are shared, and those of two functions with one name are not", () => {
    const jaspr = makeJaspr((value: number) => [double(value), triple(value), double(value)])(0);
    expect(jaspr(5)).toEqual([10, 15, 10]);
    expect(String(jaspr.optimize()).match(/host @\S+?\(/g)).toEqual(["host @scale(", "host @scale#1("]);
  });

  test("calls that differ in a static argument are not shared", () => {
    const length = hostCall((text: string | Set<number>, added: number) => [...text].length + added);
    const run = jaspify((added: number) =>
      ["a", "bc", new Set([1]), new Set([1, 2, 3])].map((it) => length(it, added)),
    );
    expect(run(10)).toEqual([11, 12, 11, 13]);
  });

  test("routines that differ only in the function are not merged", () => {
    const apply = k.qache((scale: (value: number) => number, value: number) => scale(value));
    const jaspr = makeJaspr((value: number) => [apply(double, value), apply(triple, value)])(0);
    expect(jaspr.optimize(["merge-calls"])(5)).toEqual([10, 15]);
  });
});

describe("other back ends", () => {
  const ladder = (count: number): void => {
    const register = new QuantumVariable(ones(count) + 4);
    for (let at = 0; at < count; at++) for (let step = 0; step < ones(at); step++) x(register.at(0));
  };

  test("the counters call it where a count depends on it", () => {
    // Half of the four bits of the numbers below 16 are ones.
    expect(k.countOps(ladder)(16)).toEqual({ x: 32 });
    expect(k.depth(ladder)(16)).toBe(32);
    expect(k.numQubits(ladder)(16)).toBe(5);
  });

  test("the counters do not call it for an angle", () => {
    const never = hostCall((): number => {
      throw new Error("called");
    });
    const turn = () => ry(never(), new QuantumBool());
    expect([k.countOps(turn)(), k.depth(turn)()]).toEqual([{ ry: 1 }, 1]);
  });

  test("a picture shows the call, or its value if that is known", () => {
    const jaspr = makeJaspr((value: number) => {
      const register = new QuantumFloat(2);
      ry(ones(value), register.at(0));
      k.rz(ones(measure(register)), register.at(1));
    })(0);
    expect(jaspr.draw({ args: [7] })).toMatch(/RY\(3\)[^]*RZ\(ones\(c0\)\)/i);
  });

  describe.each([false, true])("a gradient, with a measurement on the way: %s", (measures) => {
    const mean = (angleOf: (point: number, turns: number) => number) =>
      k.grad(
        k.expectationValue((point: number, turns: number) => {
          const qubit = new QuantumFloat(1);
          if (measures) coin();
          ry(angleOf(point, turns), qubit);
          return qubit;
        }),
      );
    const sum = hostCall((values: number[]) => values.reduce((total, value) => total + value));

    test("passes a call that does not depend on the argument", () => {
      // The mean is sin²(3·point / 2).
      expect(mean((point, turns) => point * ones(turns))(0.3, 7)).toBeCloseTo(1.5 * Math.sin(0.9), 9);
    });

    test.each([2, 12])("is refused through an array of %i that holds the argument", (length) => {
      const error = errorOf(() => mean((point) => sum(Array(length).fill(point)))(0.3, 7));
      expect([error.code, error.summary]).toEqual(["no-gradient", expect.stringContaining("host function")]);
      expect(lineAt(error.position)).toContain("sum(Array");
    });
  });
});
