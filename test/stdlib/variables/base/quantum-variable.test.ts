import fc from "fast-check";
import { complex, conjugate, control, cx, h, invert, jrange, measure, measureBigInt, qache, qCond } from "ketrace";
import { QFT, qSwitch, QuantumBool, QuantumFloat, QuantumVariable, reset, ry, unitaryOf, x, z } from "ketrace";
import { makeJaspr, math, qForiLoop } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, expectDistribution, expectEntries, matrixOf } from "../../../harness/expectations.js";
import { holding, SETTINGS } from "../../../harness/settings.js";

const integer = (size, value) => holding(new QuantumFloat(size), value);
const uniform = (variable) => (h(variable), variable);
const bits = (value, size) => [...value.toString(2).padStart(size, "0")].reverse().join("");

describe.each(SETTINGS)("$setting", ({ outcomes, amplitudes }) => {
  const expectOnly = (label, body, ...args) => expectDistribution(outcomes(body, ...args), [[label, 1]]);
  const failure = (body, ...args) => codeOf(() => outcomes(body, ...args));

  test("a plain variable's label has qubit 0 first", () => {
    const ghz = () => {
      const qv = new QuantumVariable(5);
      h(qv.at(0));
      cx(qv.at(0), qv.slice(1));
      return qv;
    };
    expectDistribution(outcomes(ghz), [
      ["00000", 0.5],
      ["11111", 0.5],
    ]);
    expectOnly("100", (value) => holding(new QuantumVariable(3), value), 1);
  });

  test("a float's outcomes are its values", () => {
    const spread = () => {
      const qf = holding(new QuantumFloat(3, -1), 1);
      h(qf.at(2));
      return qf;
    };
    expectDistribution(outcomes(spread), [
      [1, 0.5],
      [3, 0.5],
    ]);
  });

  test("encoding k, preparing unit vector k, measuring and the state array agree", () => {
    const cases = fc.integer({ min: 1, max: 4 }).chain((size) => fc.tuple(fc.constant(size), fc.nat(2 ** size - 1)));
    const property = fc.property(cases, ([size, k]) => {
      const unit = Array.from({ length: 2 ** size }, (_, index) => Number(index === k));
      const ways = [
        (qv) => qv.encode(k),
        (qv) => qv.encode(bits(k, size)),
        (qv) => qv.initState(unit, { method: "multiplexed" }),
        (qv) => qv.initState(unit, { method: "qswitch" }),
        (qv) => qv.initState(new Map([[bits(k, size), 1]])),
      ];
      for (const way of ways) {
        const prepare = () => {
          const qv = new QuantumVariable(size);
          way(qv);
          return qv;
        };
        expectEntries(
          amplitudes(prepare),
          unit.map((entry) => complex(entry)),
        );
        expectOnly([bits(k, size), k], () => ((qv) => [qv, integer(size, measure(qv))])(prepare()));
      }
    });
    fc.assert(property, { numRuns: 5 });
  });

  test.each([31, 32, 53, 54, 64, 65, 1025])("a label of %i bits is exact", (size) => {
    const value = (1n << BigInt(size - 1)) | 5n;
    expectOnly(value, () => integer(size, value));
    expectOnly(bits(value, size), () => holding(new QuantumVariable(size), value));
  });

  test.each([
    [undefined, 7],
    [0, 14],
    [1, 13],
  ])("7 extended at position %s is %i", (position, label) => {
    const extend = (qf) => qf.extend(1, position);
    for (const way of [extend, qache(extend)])
      expectOnly(label, (size) => ((qf) => (way(qf), qf))(integer(size, 7)), 3);
  });

  test("reduce frees the qubits that it removes, at fixed and at run-time positions", () => {
    const reduce = (qf, low) => qf.reduce([qf.at(-2), qf.slice(low, math.add(low, 2))]);
    for (const way of [reduce, qache(reduce)]) {
      expectOnly(0b111, (low) => ((qf) => (way(qf, low), qf))(integer(6, 0b101001)), 1);
      expect(failure((low) => ((qf) => (way(qf, low), qf))(integer(6, 0b101001)), 0)).toBe("dirty-qubit");
    }
  });

  test("reshaping refuses what it cannot do", () => {
    expect(failure(() => integer(3, 0).extend(1, 4))).toBe("index-out-of-range");
    expect(failure(() => integer(3, 0).extend(-1))).toBe("invalid-size");
    expect(failure(() => new QuantumBool().extend(1))).toBe("fixed-size");
    expect(failure(() => integer(3, 0).reduce(integer(3, 0).at(0)))).toBe("foreign-qubit");
    expect(failure((qf = integer(3, 0)) => qf.reduce([qf.at(0), qf.at(0)]))).toBe("repeated-qubit");
    expect(failure((qf = integer(3, 0), low = qf.at(0)) => (qf.reduce(low), x(low)))).toBe("freed-qubit");
    expect(
      failure((qf = integer(3, 0)) =>
        conjugate(
          () => qf.reduce(qf.at(0)),
          () => {},
        ),
      ),
    ).toBe("delete-in-conjugation");
  });

  test("duplicate returns the same type, at zero or with the value", () => {
    const copies = (exponent) => {
      const qf = holding(new QuantumFloat(3, exponent, { signed: true }), -1.5);
      return [holding(qf.duplicate(), -0.5), qf.duplicate({ init: true })];
    };
    expectOnly([-0.5, -1.5], copies, -1);
  });

  test("initFrom copies a value to any grid that holds it", () => {
    const into = (target, source) => (target.initFrom(source), target);
    const signed = (size, exponent) => new QuantumFloat(size, exponent, { signed: true });
    expectOnly(-1.5, () => into(signed(6, -2), holding(signed(2, -1), -1.5)));
    expectOnly(3, () => into(signed(3, -1), integer(2, 3)));
    expectOnly("110", () => into(new QuantumVariable(3), integer(2, 3)));
    expect(failure(() => into(new QuantumFloat(5), new QuantumFloat(2, -1)))).toBe("label-off-grid");
    expect(failure(() => into(signed(2, 0), new QuantumFloat(3)))).toBe("label-out-of-range");
    expect(failure(() => into(new QuantumFloat(5), signed(2, 0)))).toBe("label-out-of-range");
  });

  const OPERATORS = {
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
  };

  test.each(Object.entries(OPERATORS))(
    "%s is exact for unequal sizes, signs, a constant and one operand twice",
    (name, expected) => {
      const range = (low, high) => Array.from({ length: high - low }, (_, step) => low + step);
      for (const signed of [false, true]) {
        const both = (size) => {
          const [a, b] = [size, 2].map((msize) => uniform(new QuantumFloat(msize, 0, { signed })));
          return [a, b, a[name](b)];
        };
        const pairs = range(signed ? -2 : 0, 2).flatMap((a) =>
          range(signed ? -4 : 0, 4).map((b) => [a, b, expected(a, b)]),
        );
        expectDistribution(
          outcomes(both, 1),
          pairs.map((outcome) => [outcome, 1 / pairs.length]),
        );
      }
      const alone = (constant) => ((a) => [a, a[name](a), a[name](constant)])(uniform(new QuantumFloat(2)));
      expectDistribution(
        outcomes(alone, 2),
        range(0, 4).map((a) => [[a, expected(a, a), expected(a, 2)], 0.25]),
      );
    },
  );

  test.each(Object.keys(OPERATORS))("%s is uncomputed with no phase and no garbage", (name) => {
    const untouched = () => {
      const qv = uniform(new QuantumVariable(2));
      const other = holding(new QuantumVariable(1), 1);
      for (const operand of [qv, other, 2]) qv[name](operand).uncompute();
      x(other);
      other.delete();
      return qv;
    };
    expectEntries(amplitudes(untouched), Array(4).fill(complex(0.5)));
  });

  test("a bitwise result is as wide as the longer operand", () => {
    const [short, long] = ["11", "1001"].map((label) => () => holding(new QuantumVariable(label.length), label));
    expectOnly(["1000", "1101", "0101"], () => [short().and(long()), short().or(long()), long().xor(short())]);
    expectOnly([true, false], (a = holding(new QuantumBool(), true)) => [a.or(new QuantumBool()), a.xor(true)]);
    expect(failure(() => QuantumVariable.custom(["a", "b"]).eq(QuantumVariable.custom(["b", "a"])))).toBe(
      "type-mismatch",
    );
  });

  test("a phase function sees labels, with a fixed size or a run-time one", () => {
    const apply = (qf) => qf.appPhaseFunction((label) => math.mul(label, (2 * Math.PI * 4) / 32));
    for (const way of [apply, qache(apply)])
      expectOnly(4, () => ((qf) => (way(qf), QFT(qf, { inverse: true })))(uniform(new QuantumFloat(5))));
    expect(failure(() => new QuantumFloat(2).appPhaseFunction((label) => 1 / label))).toBe("invalid-angle");
  });

  test("a label must lie on the grid and in range", () => {
    expect(failure(() => holding(new QuantumFloat(3, -1), 0.25))).toBe("label-off-grid");
    expect(failure(() => holding(new QuantumFloat(3, -1), 4))).toBe("label-out-of-range");
    expect(failure(() => holding(new QuantumVariable(3), "10"))).toBe("invalid-label");
  });

  describe("qubits that have been touched", () => {
    const after = (touch) => (size) => {
      const qf = new QuantumFloat(size);
      touch(qf);
      return holding(qf, 2);
    };

    test.each(
      Object.entries({
        "a gate": (qf) => h(qf.at(1)),
        "a loop": (qf) => {
          for (const index of jrange(qf.size)) z(qf.at(index));
        },
        "a call": qache((qf) => x(qf.at(0))),
        "an environment": (qf) => invert(() => x(qf)),
        "an encoding": (qf) => qf.encode(1),
        "a gate before an extension": (qf) => (x(qf), qf.extend(1)),
      }),
    )("are refused after %s", (_, touch) => {
      expect(failure(after(touch), 3)).toBe("touched-qubits");
      expect(failure(() => after(touch)(3))).toBe("touched-qubits");
    });

    test.each(
      Object.entries({
        "a reset": (qf) => (h(qf), reset(qf)),
        "a reset of the one touched": (qf) => (h(qf.at(1)), reset(qf.at(1))),
        "a reset in a loop": (qf) => (h(qf), qForiLoop(0, qf.size, (index) => reset(qf.at(index)))),
        "a reset in a call": (qf) => (h(qf), qache((inner) => reset(inner))(qf)),
        "a call that leaves them alone": qache(() => {}),
      }),
    )("are fresh after %s", (_, touch) => {
      expectOnly(2, after(touch), 3);
      expectOnly(2, () => after(touch)(3));
    });

    test("are refused after a reset of others, by initState and initFrom, and in what a call has made", () => {
      expect(failure(() => after((qf) => (x(qf.at(0)), reset(qf.at(1))))(3))).toBe("touched-qubits");
      expect(failure(() => integer(1, 1).initState([0, 1]))).toBe("touched-qubits");
      expect(failure(() => integer(1, 1).initFrom(integer(1, 1)))).toBe("touched-qubits");
      expect(failure(() => qache(() => integer(2, 1))().encode(1))).toBe("touched-qubits");
      expectOnly(1, () => holding(qache(() => new QuantumFloat(2))(), 1));
    });

    test("are allowed in an environment, on an argument, and when permitted", () => {
      const ways = [
        (qf) => invert(() => qf.encode(2)),
        qache((qf) => qf.encode(2)),
        (qf) => qf.encode(2, { permitDirtiness: true }),
      ];
      for (const way of ways) expectOnly(3, () => ((qf) => (way(qf), qf))(integer(2, 1)));
    });

    test("do not carry over from one arm of a branch to the other", () => {
      const choose = (test) =>
        ((qf) => (
          qCond(
            test,
            () => qf.encode(1),
            () => qf.encode(2),
          ),
          qf
        ))(new QuantumFloat(2));
      expectOnly(2, choose, false);
    });
  });

  test("qSwitch on a quantum index applies each branch to its part of the state", () => {
    const branches = [1, 2, 3].map((value) => (target) => target.encode(value));
    const choose = (how) => (size) => {
      const [index, target] = [uniform(new QuantumFloat(size)), new QuantumFloat(2)];
      qSwitch(index, how, target);
      return [index, target];
    };
    const rows = (values) => values.map((value, index) => [[index, value], 0.25]);
    expectDistribution(outcomes(choose(branches), 2), rows([1, 2, 3, 0]));
    expectDistribution(
      outcomes(
        choose((index, target) => target.encode(math.sub(3, index))),
        2,
      ),
      rows([3, 2, 1, 0]),
    );
    expect(failure(choose(branches), 1)).toBe("size-mismatch");
    expect(failure(choose([(target) => measure(target)]), 1)).toBe("measure-under-control");
  });
});

test("a phase function is its diagonal matrix, under control too", () => {
  const property = fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 8, maxLength: 8 }), (phases) => {
    const matrix = unitaryOf(3, (qv) => qv.appPhaseFunction((label) => phases[qv.encoder(label)]));
    expectEntries(
      matrix,
      matrixOf(8, (row, column) => (row === column ? [Math.cos(phases[row]), Math.sin(phases[row])] : 0)),
    );
  });
  fc.assert(property, { numRuns: 8 });
  const [flag, qf] = [uniform(new QuantumBool()), new QuantumFloat(2)];
  control(flag, () => qf.appPhaseFunction(() => Math.PI));
  expect(uniform(flag).mostLikely()).toBe(true);
});

test("the likeliest label, and a variable as a string", () => {
  const qf = new QuantumFloat(3);
  ry((9 * Math.PI) / 8, qf.at(0));
  expect(qf.getMeasurement().get(1)).toBeCloseTo(0.961939766, 9);
  expect(qf.mostLikely()).toBe(1);
  expect(`${qf}`).toBe("{1: 0.96194, 0: 0.0380602}");
  expect(new QuantumFloat(3, -1).decoder(1)).toBe(0.5);
});

test("a verified deletion of dirty qubits fails, and the variable is not freed", () => {
  const qv = new QuantumVariable(2, { name: "alice" });
  const scramble = () => (x(qv.at(0)), h(qv.at(1)));
  scramble();
  expect(errorOf(() => qv.delete({ verify: true }))).toMatchObject({
    code: "dirty-qubit",
    summary: expect.stringContaining("of alice"),
  });
  expect(codeOf(() => qv.reduce(qv.at(0), { verify: true }))).toBe("dirty-qubit");
  expect([qv.isDeleted, qv.size, qv.getMeasurement().size]).toEqual([false, 2, 2]);
  scramble();
  qv.delete({ verify: true });
  expect(qv.isDeleted).toBe(true);
  expect(errorOf(() => x(qv.at(1))).summary).toContain("alice.1");
  for (const use of [() => qv.getMeasurement(), () => qv.duplicate(), () => qv.encode(0), () => qv.extend(1)])
    expect(codeOf(use)).toBe("freed-qubit");
});

test("a refused call leaves the variable and its session as they were", () => {
  const qf = new QuantumFloat(2);
  const before = String(qf.qs);
  const calls = [
    () => qf.encode(9),
    () => qf.initState([1, 0]),
    () => qf.initState([0, 0, 0, 0]),
    () => qf.initState(new Map([[0.5, 1]])),
    () => qf.extend(1, 7),
    () => qf.and(0.3),
    () => qf.initFrom(qf),
    () => qf.encode(1, { permitDirtyness: true }),
    () => invert(() => (qf.extend(2), qf.encode(99))),
  ];
  for (const call of calls) errorOf(call);
  expect(String(qf.qs)).toBe(before);
  expect(measureBigInt(holding(qf, 3))).toBe(3n);
});

test("a trace does not grow with the width of what it combines", () => {
  const lines = (size) => {
    const body = (a = new QuantumVariable(size), b = a.duplicate({ init: true })) => measure(a.or(b).eq(a));
    return String(makeJaspr(() => body())()).split("\n").length;
  };
  expect(lines(4000)).toBe(lines(4));
});

test("JavaScript's operators refuse a quantum variable, traced or not", () => {
  for (const misuse of [(a) => a + a, (a) => a < 2, (a) => 2 * a]) {
    const program = () => misuse(new QuantumFloat(2));
    for (const run of [program, makeJaspr(program)]) expect(errorOf(run).help).toContain("a.add(b)");
  }
});
