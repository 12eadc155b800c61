"use no ketrace";

import * as k from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, expectDistribution, lineAt } from "../../harness/expectations.js";

const { math } = k;
const METHODS = ["toQasm3", "toQasm2", "toQir"] as const;

const trace = (body, ...examples) => k.makeJaspr(body)(...examples);
const reimported = (text: string) => k.terminalSampling(k.fromQasm(text))();

const ghz = trace((size) => {
  const register = new k.QuantumVariable(size);
  k.h(register.at(0));
  k.qForiLoop(1, size, (index) => k.cx(register.at(0), register.at(index)));
  return k.measure(register);
}, 1);

function coin() {
  const qubit = new k.QuantumBool();
  k.h(qubit);
  return k.measure(qubit);
}

describe("OpenQASM 3", () => {
  test("keeps a loop, and takes its sizes from the arguments", () => {
    expect(ghz.toQasm3(12)).toContain("qubit[12] q;");
    expect(ghz.toQasm3(12)).toContain("for int[64] i0 in [1:11] {\n  cx q[0], q[i0];\n}");
    expectDistribution(reimported(ghz.toQasm3(12)), [
      [[0], 0.5],
      [[4095], 0.5],
    ]);
  });

  test("does not grow with a loop's count", () => {
    const spin = trace((count) => {
      const qubit = new k.QuantumBool();
      k.qForiLoop(0, count, () => k.rx(0.1, qubit));
    }, 1);
    expect(spin.toQasm3(1e12).length).toBeLessThan(200);
    expect(codeOf(() => spin.toQasm2(1e12))).toBe("export-too-large");
  });

  test("keeps a counter as an integer, and one that may pass 53 bits as a float", () => {
    const carrying = (step) => trace(() => k.qWhileLoop(coin, step, 1)).toQasm3();
    expect(carrying((count) => math.add(count, 1))).toContain("int[64] v0;");
    expect(carrying((power) => math.mul(power, 2))).toContain("float[64] v0;");
    expect(reimported(carrying((power) => math.mul(power, 2))).get([8])).toBeCloseTo(1 / 16, 9);
  });

  test("swaps carried values all at once", () => {
    const fibonacci = trace(() => {
      const qubit = new k.QuantumBool();
      return k.qForiLoop(0, 10, (_, [low, high]) => (k.h(qubit), [high, math.add(low, high)]), [0, 1]);
    });
    expect(fibonacci.toQasm3()).toContain("for ");
    expectDistribution(reimported(fibonacci.toQasm3()), [[[55, 89], 1]]);
  });

  test("unrolls a loop whose result is later a size", () => {
    const sized = trace(() => {
      const qubit = new k.QuantumBool();
      const size = k.qForiLoop(0, 3, (index, sum) => (k.x(qubit), math.add(sum, index)), 1);
      const register = new k.QuantumVariable(size);
      k.x(register);
      return k.measure(register);
    });
    expectDistribution(reimported(sized.toQasm3()), [[[15], 1]]);
  });

  test("resets the qubits that each iteration of a retry loop leaves behind", () => {
    const text = trace(() => k.qWhileLoop(coin, (count) => math.add(count, 1), 0)).toQasm3();
    expect(text).toContain("qubit[1] q;");
    expect(reimported(text).get([2])).toBeCloseTo(1 / 8, 9);
  });

  test("unrolls an inverted loop that carries its angle", () => {
    const undone = trace(() => {
      const qubit = new k.QuantumBool();
      const count = math.add(math.add(coin(), coin()), 1);
      const turn = () => k.qForiLoop(0, count, (_, angle) => (k.rx(angle, qubit), k.h(qubit), math.mul(angle, 3)), 0.2);
      turn();
      k.invert(turn);
      return k.measure(qubit);
    });
    expectDistribution(reimported(undone.toQasm3()), [[[0], 1]]);
  });

  test("refuses a use of the qubits that a loop has replaced", () => {
    const aliased = trace(() => {
      const fresh = () => {
        const qubit = new k.QuantumBool();
        k.h(qubit);
        return qubit;
      };
      const first = fresh();
      k.qWhileLoop(k.measure, fresh, first);
      return k.measure(first);
    });
    expect(codeOf(() => aliased.toQasm3())).toBe("not-exportable");
  });

  test("refuses a register that is empty on one path", () => {
    const partial = trace(() => {
      const register = new k.QuantumVariable(2);
      k.x(register);
      return k.measure(
        k.qCond(
          coin(),
          () => register.slice(0, 2),
          () => register.slice(0, 0),
        ),
      );
    });
    expect(codeOf(() => partial.toQasm3())).toBe("not-exportable");
  });

  test("keeps a global phase", () => {
    expect(trace(() => k.gphase(0.25)).toQasm3()).toContain("gphase(0.25);");
  });

  test.each([53, 54, 65])("measures %i qubits into a bigint", (size) => {
    const wide = trace(() => {
      const register = new k.QuantumVariable(size);
      k.x(register.at(-1));
      return k.measureBigInt(register);
    });
    for (const text of [wide.toQasm3(), wide.toQasm2()])
      expect(BigInt(reimported(text).mostLikely()[0])).toBe(1n << BigInt(size - 1));
  });

  test("measures a variable that is returned", () => {
    const open = trace((size) => {
      const value = new k.QuantumFloat(size, -1);
      k.x(value);
      return value;
    }, 1);
    expectDistribution(reimported(open.toQasm3(3)), [[[3.5], 1]]);
  });

  test("puts the qubits of a block's arguments first, and measures none", () => {
    const block = trace((register) => (k.s(register.at(-1)), register), new k.QuantumVariable(1));
    expect(block.inverse().toQasm3(new k.QuantumVariable(3))).toMatch(/qubit\[3\] q;\nsdg q\[2\];\n$/);
  });
});

describe.each(METHODS)("%s", (method) => {
  test("writes no name of the program", () => {
    const text = trace(() =>
      ["pi", "measure", 'a b[0];\nx q; "'].map((name) => k.measure(new k.QuantumVariable(1, { name }).at(0))),
    )[method]();
    const plain = trace(() => [0, 1, 2].map(() => k.measure(new k.QuantumVariable(1).at(0))));
    expect(text).toBe(plain[method]());
  });

  test("gives each call of a cached function its own angle", () => {
    const turn = k.qache((angle, qubit) => k.rx(angle, qubit));
    const text = trace(() => [0.25, 0.5].forEach((angle) => turn(angle, new k.QuantumBool())))[method]();
    expect(text).toMatch(method === "toQir" ? /0x3FD0{13}[^]*0x3FE0{13}/ : /rx\(0\.25\)[^]*rx\(0\.5\)/);
  });

  test("grows linearly with the number of controls", () => {
    const flip = trace((size) => k.mcx(new k.QuantumVariable(size), new k.QuantumBool()), 1);
    const [small, middle, large] = [10, 20, 30].map(
      (size) => flip[method](size).split("q[").length + flip[method](size).split("\n").length,
    );
    expect(large - middle).toBe(middle - small);
  });

  test("fails as a run does when one iteration of a loop leaves its register", () => {
    const overrun = trace((size) => {
      const [register] = [new k.QuantumVariable(size), new k.QuantumVariable(size)];
      k.qForiLoop(0, size, (index) => k.x(register.at(math.add(index, 1))));
    }, 1);
    const error = errorOf(() => overrun[method](5));
    expect(error.code).toBe("index-out-of-range");
    expect(lineAt(error.position!)).toContain("math.add(index, 1)");
  });

  test("fails as a run does on a repeated qubit, a bad angle and a bad size", () => {
    const risky = trace(
      (size, index, angle) => {
        const register = new k.QuantumVariable(size);
        k.crx(angle, register.at(0), register.at(index));
      },
      1,
      1,
      1,
    );
    expect(codeOf(() => risky[method](2, 0, 1))).toBe("repeated-qubit");
    expect(codeOf(() => risky[method](2, 1, NaN))).toBe("invalid-angle");
    expect(codeOf(() => risky[method](-1, 1, 1))).toBe("invalid-size");
    expect(codeOf(() => risky[method](2))).toBe("signature-mismatch");
  });

  test("takes no failure from an arm that no iteration reaches", () => {
    const guarded = trace(() => {
      const register = new k.QuantumVariable(2);
      k.qForiLoop(0, 4, (index) =>
        k.qCond(
          math.eq(math.mul(index, 2), 3),
          () => k.x(register.at(7)),
          () => k.h(register.at(0)),
        ),
      );
    });
    expect(guarded[method]().match(/h q|h__body\(ptr null/g)).toHaveLength(4);
  });

  test.each([
    ["a size that is measured", () => k.measure(new k.QuantumVariable(math.add(coin(), 1))), "new k.QuantumVariable"],
    ["sampling", () => k.expectationValue(coin, 10)(), "expectationValue"],
  ])("refuses %s, at its line", (_, body, source) => {
    const error = errorOf(() => trace(body)[method]());
    expect(error.code).toBe("not-exportable");
    expect(lineAt(error.position!)).toContain(source);
  });

  test("refuses arithmetic that it would get wrong", () => {
    const wrapped = trace(() => math.shl(k.measure(new k.QuantumVariable(20)), 20));
    expect(codeOf(() => wrapped[method]())).toBe("not-exportable");
  });

  test("takes a sum of thousands of measurements", () => {
    const weight = trace(() => {
      const register = new k.QuantumVariable(3000);
      return k.qForiLoop(0, 3000, (index, sum) => math.add(sum, k.measure(register.at(index))), 0);
    });
    const text = weight.export({ format: method.slice(2).toLowerCase(), unroll: method !== "toQasm3" });
    expect(text.match(/measure |call void @__quantum__qis__mz/g)).toHaveLength(method === "toQasm3" ? 1 : 3000);
  });
});

test("measurements that a result lays side by side share one register", () => {
  const packed = trace(() => {
    const register = new k.QuantumVariable(4);
    k.x([register.at(0), register.at(2)]);
    const [top, low] = [k.measure(register.at(0)), k.measure(register.slice(1))];
    return math.add(math.mul(top, 8), low);
  });
  for (const text of [packed.toQasm2(), packed.export({ format: "qasm3", unroll: true })])
    expectDistribution(reimported(text), [[[10], 1]]);
});

test("QIR declares only the options of the profile that it uses", () => {
  expect(ghz.toQir(3)).toMatch(/"adaptive_profile".*"required_num_qubits"="3" "required_num_results"="3"/);
  expect(ghz.toQir(3)).not.toMatch(/computations|backwards/);
  const counting = trace(() => k.qWhileLoop(coin, (count) => math.add(count, 1), 0)).toQir();
  expect(counting).toMatch(/int_computations[^]*"backwards_branching", i2 2/);
});

test("export refuses bad options", () => {
  expect(codeOf(() => ghz.export({ format: "quil", args: [2] }))).toBe("invalid-argument");
  expect(codeOf(() => ghz.export({ format: "qir", args: 2 }))).toBe("invalid-argument");
  expect(codeOf(() => ghz.export({ format: "qir", args: [2], unrolled: true }))).toBe("unknown-option");
});
