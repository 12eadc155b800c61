"use no ketrace";

import {
  conjugate,
  control,
  cx,
  cz,
  expectationValue,
  h,
  jaspify,
  jrange,
  makeJaspr,
  math,
  measure,
  qCond,
} from "ketrace";
import {
  qForiLoop,
  QuantumBool,
  QuantumFloat,
  QuantumVariable,
  qWhileLoop,
  reset,
  RUS,
  rx,
  ry,
  sample,
  terminalSampling,
  x,
} from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS, errorOf, expectCounts, expectDistribution, lineAt } from "../harness/expectations.js";

const coin = (probability = 0.5) => {
  const flag = new QuantumBool();
  ry(math.mul(2, math.asin(math.sqrt(probability))), flag);
  return flag;
};

const ghzOnes = RUS(() => {
  const qf = new QuantumFloat(5);
  h(qf.at(0));
  for (const index of jrange(1, 5)) cx(qf.at(0), qf.at(index));
  return [measure(qf.at(0)), qf];
});

const linearCombination = RUS(
  (size: number, prepare, cases) => {
    const [operand, index] = [new QuantumFloat(size), new QuantumFloat(2)];
    conjugate(
      () => prepare(index),
      () => cases.forEach((apply, ctrlState) => control(index, () => apply(operand), { ctrlState })),
    );
    return [math.eq(measure(index), 0), operand];
  },
  { staticArgs: [1, 2] },
);

describe.each(CONFIGURATIONS)("with %o", (options) => {
  const exactly = (program, ...args) => terminalSampling(program, options)(...args);

  test("repeat-until-success keeps only the successful trial", () => {
    expect([jaspify(() => measure(ghzOnes()), options)(), measure(ghzOnes())]).toEqual([31, 31]);
    expectDistribution(exactly(ghzOnes), [[31, 1]]);
    expect(terminalSampling(ghzOnes, { ...options, shots: 1e9 })().toJSON()).toEqual([[31, 1e9]]);
  });

  test("a linear combination of adders is post-selected", () => {
    const cases = [3, 4, 5, 6].map((constant) => (operand) => operand.iadd(constant));
    expectDistribution(
      exactly(() => linearCombination(4, h, cases)),
      [3, 4, 5, 6].map((value) => [value, 0.25]),
    );
    expectDistribution(
      exactly(() => linearCombination(4, (index) => h(index.at(0)), cases)),
      [
        [3, 0.5],
        [4, 0.5],
      ],
    );
  });

  test("both sides of a measured branch are in the result", () => {
    const program = () => {
      const [qf, flag] = [new QuantumFloat(4), coin()];
      control(measure(flag), () => {
        qf.encode(1);
        h(qf.at(2));
      });
      return [qf, flag];
    };
    expectDistribution(exactly(program), [
      [[0, false], 0.5],
      [[1, true], 0.25],
      [[5, true], 0.25],
    ]);
  });

  test.each([1e-6, 1e-18])("an outcome of probability %d is kept", (probability) => {
    expect(exactly(coin, probability).get(true) / probability).toBeCloseTo(1, 9);
  });

  test("an unbounded retry loop has its geometric law, and little is missing", () => {
    const distribution = exactly(() =>
      qWhileLoop(
        () => measure(coin(0.75)),
        (tries) => math.add(tries, 1),
        0,
      ),
    );
    expectDistribution(
      distribution,
      Array.from({ length: 100 }, (_, tries) => [tries, 0.25 * 0.75 ** tries]),
    );
    expect(distribution.missing).toBeGreaterThan(0);
    expect(distribution.missing).toBeLessThan(1e-12);
  });

  test("branches merge, so sixty retry loops and corrections are no harder than one", () => {
    const program = () => {
      const [data, flag] = [coin(0.3), new QuantumBool()];
      qForiLoop(0, 60, () => {
        qWhileLoop(
          () => measure(coin()),
          () => {},
          undefined,
        );
        h(flag);
        cx(flag, data);
        control(measure(flag), () => x([data, flag]));
      });
      return data;
    };
    const distribution = exactly(program);
    expectDistribution(distribution, [
      [true, 0.3],
      [false, 0.7],
    ]);
    expect(distribution.missing).toBeLessThan(1e-12);
  });

  test("branches that differ in a relative phase alone stay apart", () => {
    const program = () => {
      const [data, flag] = [coin(), coin()];
      cz(flag, data);
      reset(flag);
      measure(flag);
      h(data);
      return data;
    };
    expectDistribution(exactly(program), [
      [true, 0.5],
      [false, 0.5],
    ]);
  });

  test("a record of measurements is uniform though the qubits are reset and used again", () => {
    const program = () => {
      const qv = new QuantumVariable(5);
      h(qv);
      const record = measure(qv);
      reset(qv);
      h(qv);
      return record;
    };
    expectDistribution(
      exactly(program),
      Array.from({ length: 32 }, (_, record) => [record, 1 / 32]),
    );
  });

  test.each([1, 3, 1000])("%i shots with feedback total that, and a seed fixes them", (shots) => {
    const program = () => {
      const qv = new QuantumVariable(2);
      h(qv.at(0));
      qCond(
        measure(qv.at(0)),
        () => x(qv.at(1)),
        () => {},
      );
      return qv;
    };
    const counts = () => terminalSampling(program, { ...options, shots, seed: 5 })();
    expectCounts(counts(), shots, [
      ["00", 0.5],
      ["11", 0.5],
    ]);
    expect(counts().toJSON()).toEqual(counts().toJSON());
  });

  test("a trial that needs RX(π) to leave 0 cannot succeed, however it is run", () => {
    const hopeless = RUS(() => {
      const flag = new QuantumBool();
      rx(Math.PI, flag);
      return [math.not(measure(flag))];
    });
    for (const run of [
      jaspify(hopeless, options),
      terminalSampling(hopeless, options),
      terminalSampling(hopeless, { ...options, shots: 9 }),
    ]) {
      expect(codeOf(run)).toBe("rus-cannot-succeed");
    }
  });

  test("a trial that almost never succeeds still gives its result", () => {
    const rare = RUS(() => [measure(coin(1e-15)), coin(1)]);
    expect(jaspify(() => measure(rare()), options)()).toBe(true);
  });

  test("maxTrials stops a shot, and an exact result ignores it", () => {
    const limited = RUS(() => [measure(coin(1e-9)), 7], { maxTrials: 40 });
    expect(codeOf(jaspify(limited, options))).toBe("rus-out-of-trials");
    expect(codeOf(terminalSampling(limited, { ...options, shots: 5 }))).toBe("rus-out-of-trials");
    expectDistribution(exactly(limited), [[7, 1]]);
  });

  test("the locals of a trial are reset, which dephases what it returns", () => {
    const entangled = RUS(() => {
      const [result, local] = [coin(), new QuantumBool()];
      cx(result, local);
      return [true, result];
    });
    const program = () => {
      const result = entangled();
      h(result);
      return result;
    };
    expectDistribution(exactly(program), [
      [true, 0.5],
      [false, 0.5],
    ]);
  });

  test("sample and expectationValue agree with the law, inside a trace and outside", () => {
    const mean = expectationValue(coin, undefined, options);
    expect(mean(0.3)).toBeCloseTo(0.3, 9);
    expect(jaspify((probability: number) => math.mul(2, mean(probability)), options)(0.3)).toBeCloseTo(0.6, 9);
    const draw = sample(coin, 400, { ...options, seed: 1 });
    for (const outcomes of [draw(0.3), jaspify(draw, { ...options, seed: 1 })(0.3)]) {
      for (const half of [outcomes.slice(0, 200), outcomes.slice(200)]) {
        expectCounts({ get: (outcome) => half.filter((drawn) => drawn === outcome).length }, 200, [
          [true, 0.3],
          [false, 0.7],
        ]);
      }
    }
    expect(jaspify((shots: number) => sample(coin, shots)(1), options)(3)).toEqual([true, true, true]);
  });

  test("a finite sample inside an exact run is itself distributed", () => {
    expectDistribution(
      exactly(() => expectationValue(coin, 2)(0.25)),
      [
        [0, 9 / 16],
        [0.5, 6 / 16],
        [1, 1 / 16],
      ],
    );
  });
});

test("a trial may not touch an outer qubit, captured or passed", () => {
  const capturing = () => {
    const outer = coin();
    RUS(() => [measure(outer)])();
  };
  const error = errorOf(makeJaspr(capturing));
  expect([error.code, lineAt(error.position).trim()]).toEqual(["outer-qubit", "RUS(() => [measure(outer)])();"]);
  expect(codeOf(capturing)).toBe("outer-qubit");
  expect(codeOf(makeJaspr(() => RUS((passed) => [measure(passed)])(coin())))).toBe("outer-qubit");
  expect(codeOf(RUS(() => [1]))).toBe("invalid-trial");
});

test("too many exact branches is an error that names shots, and shots then work", () => {
  const record = () => qForiLoop(0, 30, (_, bits) => math.add(math.mul(bits, 2), measure(coin())), 0);
  const error = errorOf(terminalSampling(record));
  expect([error.code, error.help]).toEqual(["too-many-branches", expect.stringContaining("shots")]);
  expect(terminalSampling(record, { shots: 100, seed: 1 })().size).toBe(100);
});

test("a run past its limits ends in a clear error", () => {
  const entangle = (size: number) => {
    const qv = new QuantumVariable(size);
    ry(0.3, qv);
    for (const index of jrange(1, size)) cz(qv.at(0), qv.at(index));
    return measure(qv.at(0));
  };
  for (const options of CONFIGURATIONS) {
    expect(codeOf(() => jaspify(entangle, { ...options, maxMemoryBytes: 2 ** 16 })(40))).toBe("state-too-large");
    expect(
      codeOf(
        jaspify(
          () =>
            qWhileLoop(
              () => true,
              () => {},
              undefined,
            ),
          { ...options, timeoutMs: 5 },
        ),
      ),
    ).toBe("timeout");
  }
  expect(codeOf(() => jaspify(entangle)(1e12))).toBe("too-many-qubits");
  for (const shots of [0, -1, 1.5]) expect(codeOf(() => terminalSampling(coin, { shots }))).toBe("invalid-shots");
  expect(codeOf(() => terminalSampling(coin, { shot: 5 }))).toBe("unknown-option");
});

test("an instance that holds a measurement or a variable is refused as an outcome", () => {
  class Box {
    constructor(readonly content) {}
  }
  for (const make of [() => new Box(measure(coin())), () => [new Box(coin())], () => new Set([coin()])])
    expect(codeOf(terminalSampling(make))).toBe("escaped-tracer");
});
