"use no ketrace";

import fc from "fast-check";
import * as ketrace from "ketrace";
import { cx, h, jaspify, jrange, makeJaspr, math, measure, measureBigInt, qCond, qForiLoop, qSwitch } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumVariable, qWhileLoop, reset, rx, terminalSampling, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, errorOf, expectDistribution, lineAt } from "../../harness/expectations.js";

const plus = () => {
  const flag = new QuantumBool();
  h(flag);
  return flag;
};

describe.each(CONFIGURATIONS)("with %o", (options) => {
  const bothWays = (program) => [jaspify(program, options)(), program()];

  test("one trace of GHZ serves every size", () => {
    let traces = 0;
    const jaspr = makeJaspr((size: number) => {
      traces++;
      const qf = new QuantumFloat(size);
      h(qf.at(0));
      for (const index of jrange(1, size)) cx(qf.at(0), qf.at(index));
      return measure(qf);
    })(1);
    for (let size = 1; size <= 9; size++) {
      const seen = new Set(Array.from({ length: 30 }, (_, seed) => jaspr.run([size], { ...options, seed })));
      expect(seen).toEqual(new Set([0, 2 ** size - 1]));
    }
    expect(traces).toBe(1);
  });

  test("a counted loop carries its measurements", () => {
    const program = () => {
      const flip = (index, [count, qf]) => {
        x(qf.at(index));
        return [math.add(count, measure(qf.at(index))), qf];
      };
      const [count, qf] = qForiLoop(0, 6, flip, [0, new QuantumFloat(6)]);
      return [count, measure(qf)];
    };
    expect(bothWays(program)).toEqual([
      [6, 63],
      [6, 63],
    ]);
  });

  test("feedback corrects a measured qubit", () => {
    const program = () => {
      const flag = plus();
      qCond(measure(flag), () => {}, x, flag);
      return measure(flag);
    };
    expectDistribution(terminalSampling(program, options)(), [[true, 1]]);
    for (let shot = 0; shot < 10; shot++) expect(bothWays(program)).toEqual([true, true]);
  });

  test("a while loop's test is evaluated once per iteration", () => {
    const program = () => {
      const toggled = new QuantumBool();
      const test = (count) => {
        x(toggled);
        return math.lt(count, 4);
      };
      return [qWhileLoop(test, (count) => math.add(count, 1), 0), measure(toggled)];
    };
    expect(bothWays(program)).toEqual([
      [4, true],
      [4, true],
    ]);
  });

  test("ranges count as JavaScript's loops do", () => {
    const program = (start: number, stop: number, step: number) => {
      const marks = new QuantumFloat(7);
      for (const index of jrange(start, stop, step)) x(marks.at(index));
      return measure(marks);
    };
    for (const run of [program, jaspify(program, options)]) {
      expect([run(3, 0, -1), run(3, 6, -1), run(0, 2.5, 1), run(1, 7, 4)]).toEqual([0b1110, 0, 0b111, 0b100010]);
      expect(codeOf(() => run(0, 3, 0))).toBe("invalid-range");
    }
  });

  test("qSwitch takes the branch at a run-time index, and refuses any other index", () => {
    const program = (index: number) =>
      qSwitch(
        index,
        [10, 20, 30].map((base) => (extra) => math.add(base, extra)),
        1,
      );
    for (const run of [program, jaspify(program, options)]) {
      expect([0, 1, 2].map((index) => run(index))).toEqual([11, 21, 31]);
      for (const index of [3, -1, 0.5]) expect(codeOf(() => run(index))).toBe("index-out-of-range");
    }
  });

  test("a loop may exchange what it carries", () => {
    const fibonacci = jaspify(
      (count: number) => qForiLoop(0, count, (_, [a, b]) => [b, math.add(a, b), a], [0n, 1n, 0n]),
      options,
    );
    expect(fibonacci(100)).toEqual([354224848179261915075n, 573147844013817084101n, 218922995834555169026n]);
  });

  test("a variable may be freed in both arms, and is not usable after either frees it", () => {
    const program = (first: boolean, both: boolean, use: boolean) => {
      const qv = new QuantumVariable(1);
      qCond(
        first,
        () => qv.delete(),
        () =>
          qCond(
            both,
            () => qv.delete(),
            () => {},
          ),
      );
      qCond(
        use,
        () => x(qv),
        () => {},
      );
    };
    const run = jaspify(program, options);
    expect([run(true, true, false), run(false, true, false), run(false, false, true)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(codeOf(() => run(true, false, true))).toBe("freed-qubit");
  });

  test("a freed qubit must be zero, unless its last use was a measurement of the whole", () => {
    const freeAfter = (use) =>
      jaspify(() => {
        const qv = new QuantumVariable(2);
        x(qv.at(0));
        use(qv);
        qv.delete();
        return measure(new QuantumVariable(2));
      }, options);
    expect([freeAfter(measure)(), freeAfter(reset)()]).toEqual([0, 0]);
    for (const use of [() => {}, (qv) => measure(qv.at(0)), (qv) => [measure(qv), x(qv.at(0)), x(qv.at(0))]]) {
      const error = errorOf(freeAfter(use));
      expect([error.code, lineAt(error.position).trim()]).toEqual(["dirty-qubit", "qv.delete();"]);
    }
  });

  test("a loop that allocates does not grow the state", () => {
    const program = (passes: number) =>
      qForiLoop(
        0,
        passes,
        (_, ones) => {
          const [flag, copy] = [plus(), new QuantumBool()];
          cx(flag, copy);
          const agree = math.eq(measure(flag), measure(copy));
          flag.delete();
          return math.add(ones, agree);
        },
        0,
      );
    expect(jaspify(program, { ...options, maxMemoryBytes: 256 })(500)).toBe(500);
  });
});

test("math returns what JavaScript returns, on traced and on plain values", () => {
  // prettier-ignore
  const binary = {
    add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b, div: (a, b) => a / b, mod: (a, b) => a % b,
    pow: (a, b) => a ** b, eq: (a, b) => a === b, ne: (a, b) => a !== b, lt: (a, b) => a < b, le: (a, b) => a <= b,
    gt: (a, b) => a > b, ge: (a, b) => a >= b, and: (a, b) => a & b, or: (a, b) => a | b, xor: (a, b) => a ^ b,
    shl: (a, b) => a << b, shr: (a, b) => a >> b,
  };
  const all = (a, b) => Object.keys(binary).map((name) => ({ value: math[name](a, b) }));
  const runs = [all, ...CONFIGURATIONS.map((options) => jaspify(all, options))];
  const number = fc.oneof(fc.double(), fc.integer({ min: -40, max: 40 }), fc.constantFrom(-0, NaN, 2 ** 32));
  fc.assert(
    fc.property(
      fc.oneof(fc.tuple(number, number), fc.tuple(fc.bigInt(), fc.bigInt({ min: 1n, max: 70n }))),
      ([a, b]) => {
        for (const run of runs)
          expect(run(a, b)).toEqual(Object.values(binary).map((operator) => ({ value: operator(a, b) })));
      },
    ),
  );
  expect(codeOf(() => jaspify((a: bigint) => math.div(1n, a))(0n))).toBe("arithmetic-error");
  expect(codeOf(() => jaspify((a: bigint) => math.add(1, a))(0n))).toBe("type-mismatch");
});

test("an array argument is read at run-time indices, and its length is fixed", () => {
  const jaspr = makeJaspr((angles: number[], index: number) => [angles.length, angles[1], math.at(angles, index)])(
    [0, 0, 0],
    0,
  );
  expect([jaspr([4, 5, 6], 2), jaspr([7, 8, 9], -3)]).toEqual([
    [3, 5, 6],
    [3, 8, 7],
  ]);
  expect(codeOf(() => jaspr([4, 5, 6], 3))).toBe("index-out-of-range");
  expect(codeOf(() => jaspr([4, 5], 0))).toBe("signature-mismatch");
});

test.each([31, 32, 53, 54, 64, 65, 1025])("a register of %i qubits keeps every bit", (size) => {
  const program = (measurer) => (width: number) => {
    const qv = new QuantumVariable(width);
    x([qv.at(0), qv.at(-1)]);
    return measurer(qv);
  };
  const expected = 1n + (1n << BigInt(size - 1));
  expect(jaspify(program(measureBigInt))(size)).toBe(expected);
  if (size <= 53) expect(jaspify(program(measure))(size)).toBe(Number(expected));
  else expect(errorOf(() => jaspify(program(measure))(size)).help).toContain("measureBigInt");
});

test("the aliases are the same functions", () => {
  const { make_jaspr, terminal_sampling, q_while_loop, q_fori_loop, q_cond, q_switch } = ketrace;
  expect([make_jaspr, terminal_sampling, q_while_loop, q_fori_loop, q_cond, q_switch]).toEqual([
    makeJaspr,
    terminalSampling,
    qWhileLoop,
    qForiLoop,
    qCond,
    qSwitch,
  ]);
});

describe("a bad trace is refused at the user's line, and the next one works", () => {
  let leaked;
  const cases: [string, string, (size: number) => unknown][] = [
    [
      "escaped-tracer",
      "math.add(leaked",
      (size) => {
        qForiLoop(0, size, (index) => void (leaked = index));
        return math.add(leaked, 1);
      },
    ],
    [
      "escaped-tracer",
      "x(leaked)",
      () => {
        qCond(
          measure(plus()),
          () => void (leaked = plus()),
          () => {},
        );
        x(leaked);
      },
    ],
    ["tracer-conversion", "`${", () => `${math.sin(measure(plus()))}`],
    [
      "branch-mismatch",
      "qCond(",
      (size) =>
        qCond(
          math.lt(size, 1),
          () => 1,
          () => true,
        ),
    ],
    ["carry-mismatch", "qForiLoop(", (size) => qForiLoop(0, size, () => 1n, 0)],
    [
      "jrange-carry",
      "jrange(size)",
      (size) => {
        let angle = 1;
        for (const _ of jrange(size)) rx((angle *= 2), plus());
      },
    ],
    [
      "escaped-tracer",
      "math.mul(factor",
      (size) => {
        let factor = size;
        for (const _ of jrange(size)) rx((factor = math.mul(factor, 2)), plus());
      },
    ],
    [
      "jrange-exit",
      "jrange(size)",
      (size) => {
        for (const _ of jrange(size)) break;
      },
    ],
    ["invalid-size", "(-1)", () => new QuantumVariable(-1)],
  ];
  test.each(cases)("%s at %s", (code, text, body) => {
    const error = errorOf(() => makeJaspr(body)(2));
    expect(error.code).toBe(code);
    expect(lineAt(error.position)).toContain(text);
    expect(jaspify((value: number) => math.add(value, 1))(1)).toBe(2);
    expect(measure(new QuantumBool())).toBe(false);
  });

  test("a variable from outside is not captured", () => {
    const outer = new QuantumBool();
    expect(codeOf(makeJaspr(() => x(outer)))).toBe("untraced-capture");
  });

  test("endless recursion ends in an error", () => {
    const descend = ketrace.qache((depth: number) => descend(depth));
    expect(codeOf(() => makeJaspr(descend)(0))).toBe("trace-too-deep");
  });
});
