"use no ketrace";

import {
  autoUncompute,
  conjugate,
  control,
  cx,
  cz,
  environment,
  gateWrap,
  h,
  invert,
  jrange,
  makeJaspr,
  math,
  mcx,
  measure,
  qache,
  qCond,
  qForiLoop,
  multiMeasurement,
  QuantumBool,
  QuantumFloat,
  QuantumVariable,
  reset,
  swap,
  terminalSampling,
  unitaryOf,
  x,
  z,
} from "ketrace";
import { describe, expect, test } from "vitest";
import { forEachOp } from "../../../src/ir/walk.js";
import { codeOf, errorOf, expectDistribution, expectEntries, lineAt, matrixOf } from "../../harness/expectations.js";

function plus(name?: string) {
  const flag = new QuantumBool({ name });
  h(flag);
  return flag;
}

function copyOf(source, name?: string) {
  const copy = new QuantumVariable(source.size, { name });
  cx(source, copy);
  return copy;
}

const and = (left, right) => {
  const result = new QuantumBool();
  mcx([left, right], result);
  return result;
};

function gatesOf(program) {
  const gates: string[] = [];
  forEachOp(
    makeJaspr(program)().optimize([
      "lower-uncomputation",
      "lower-control",
      "lower-inversion",
      "lower-inverse-calls",
      "inline-calls",
    ]).ir.body,
    (op) => op.name === "gate" && gates.push(op.attributes.gate),
  );
  return gates;
}

const signs = (size, isNegative) => matrixOf(size, (row, column) => (row !== column ? 0 : isNegative(row) ? -1 : 1));

describe.each([
  ["traced", (program) => terminalSampling(program)()],
  ["untraced", (program) => multiMeasurement(program())],
])("%s", (_, distributionOf) => {
  test("a phase on a temporary kicks back once the temporary is gone", () => {
    const program = () => {
      const a = plus();
      autoUncompute((source) => z(copyOf(source)))(a);
      h(a);
      return [a];
    };
    expectDistribution(distributionOf(program), [[[true], 1]]);
  });

  test("the adjoint goes before a later change of its input, with the uses that came after that", () => {
    const program = () => {
      const a = plus();
      const temporary = copyOf(a);
      h(a);
      z(temporary);
      temporary.uncompute();
      expect(temporary.isDeleted).toBe(true);
      return [a];
    };
    expectDistribution(distributionOf(program), [[[true], 1]]);
  });

  test("each qubit of a variable is undone at its own point", () => {
    const program = () => {
      const [a, temporary] = [plus(), new QuantumVariable(2)];
      cx(a, temporary.at(0));
      z(temporary.at(0));
      h(a);
      cx(a, temporary.at(1));
      temporary.uncompute();
      return [a];
    };
    expectDistribution(distributionOf(program), [[[true], 1]]);
  });

  test.each([false, true])(
    "a result is undone after the intermediate that it came from, with recompute: %s",
    (recompute) => {
      const program = () => {
        const a = plus();
        const intermediate = qache(copyOf)(a);
        const result = copyOf(intermediate);
        intermediate.uncompute();
        z(result);
        result.uncompute({ recompute });
        h(a);
        return [a];
      };
      expectDistribution(distributionOf(program), [[[true], 1]]);
      expect(gatesOf(program).filter((gate) => gate === "x")).toHaveLength(recompute ? 6 : 4);
    },
  );

  test("an input may be measured, and other qubits too, before the adjoint", () => {
    const program = () => {
      const [a, b, other] = [plus(), plus(), plus()];
      const temporary = and(a, b);
      cx(other, new QuantumBool());
      cz(other, a);
      cz(other, a);
      h(b);
      measure(other);
      temporary.uncompute();
      return [b];
    };
    expectDistribution(distributionOf(program), [[[false], 1]]);
  });

  test("a call that goes on to change its input is inlined", () => {
    const program = () => {
      const [a, temporary] = [plus(), new QuantumBool()];
      qache((source, target) => void [cx(source, target), z(target), h(source)])(a, temporary);
      temporary.uncompute();
      return [a];
    };
    expectDistribution(distributionOf(program), [[[true], 1]]);
  });

  test("a call that is inlined may return a single qubit", () => {
    const program = () => {
      const [a, temporary] = [plus(), new QuantumBool()];
      const qubit = qache((source, target) => (cx(source, target), z(target), h(source), source.at(0)))(a, temporary);
      temporary.uncompute();
      x(qubit);
      return [a];
    };
    expectDistribution(distributionOf(program), [[[false], 1]]);
  });

  test("a block that flips its input and flips it back is undone though that input is read later", () => {
    const program = () => {
      const [a, temporary] = [plus(), new QuantumBool()];
      qache((source, target) => void [x(source), cx(source, target), x(source)])(a, temporary);
      cz(a, temporary);
      temporary.uncompute();
      h(a);
      return [a];
    };
    expectDistribution(distributionOf(program), [[[false], 1]]);
  });

  const refusals: [string, string, () => unknown][] = [
    [
      "uncompute-not-qfree",
      "h(copy)",
      () => {
        const copy = copyOf(plus(), "copy");
        h(copy);
        copy.uncompute();
      },
    ],
    [
      "uncompute-after-measurement",
      "measure(a)",
      () => {
        const a = plus();
        const copy = copyOf(a, "copy");
        z(copy);
        h(a);
        measure(a);
        copy.uncompute();
      },
    ],
    [
      "uncompute-after-measurement",
      "reset(a)",
      () => {
        const a = plus();
        const copy = copyOf(a, "copy");
        reset(a);
        copy.uncompute();
      },
    ],
    [
      "uncompute-blocked",
      "cx(copy, a)",
      () => {
        const a = plus();
        const copy = copyOf(a, "copy");
        cx(copy, a);
        copy.uncompute();
      },
    ],
    [
      "uncompute-blocked",
      "swap(",
      () => {
        const copy = new QuantumBool({ name: "copy" });
        swap(copy, plus());
        copy.uncompute();
      },
    ],
    [
      "uncompute-outside",
      '"copy"',
      () => {
        const copy = new QuantumBool({ name: "copy" });
        environment(() => copy.uncompute());
      },
    ],
  ];
  test.each(refusals)("%s names the variable and the step at %s", (code, step, program) => {
    const error = errorOf(() => distributionOf(program));
    expect([error.code, error.summary]).toEqual([code, expect.stringMatching(/^copy cannot/)]);
    expect(lineAt(error.position)).toContain("uncompute()");
    expect(lineAt(error.notes[0].position)).toContain(step);
  });
});

test("a trace that cannot be uncomputed is refused before it is run", () => {
  expect(codeOf(makeJaspr(() => plus().uncompute()))).toBe("uncompute-not-qfree");
});

test("a refusal leaves the session as it was, and later requests work", () => {
  const a = plus();
  const [good, bad] = [copyOf(a), copyOf(a)];
  h(bad);
  expect(codeOf(() => bad.uncompute())).toBe("uncompute-not-qfree");
  expect(bad.isDeleted).toBe(false);
  h(bad);
  cx(a, bad);
  bad.delete();
  good.uncompute();
  h(a);
  expectDistribution(a.getMeasurement(), [[false, 1]]);
});

test("variables of nested blocks are undone in the outer block, and only the outer variable lives", () => {
  const program = () => {
    const a = new QuantumBool({ name: "a" });
    environment(() => {
      const b = copyOf(a, "b");
      const c = environment(() => copyOf(b, "c"));
      c.uncompute();
      b.uncompute();
      expect([a, b, c].map(({ isDeleted }) => isDeleted)).toEqual([false, true, true]);
    });
    return a;
  };
  program();
  const { ops } = makeJaspr(program)().optimize([
    "lower-uncomputation",
    "lower-control",
    "lower-inversion",
    "fold-constants",
  ]).ir.body;
  const nameOf = (value) => {
    const op = ops.find(({ results }) => results.includes(value));
    return op.attributes.name ?? nameOf(op.operands[0]);
  };
  const pairs = ops
    .filter(({ name }) => name === "gate")
    .map(({ operands: [target, source] }) => nameOf(source) + nameOf(target));
  expect(pairs).toEqual(["ab", "bc", "bc", "ab"]);
});

test("autoUncompute keeps arguments and results, and marks its locals deleted", () => {
  let local;
  const result = autoUncompute((source) => copyOf((local = copyOf(source))))(plus());
  expect([local.isDeleted, result.isDeleted]).toEqual([true, false]);
  expectDistribution(result.getMeasurement(), [
    ["0", 0.5],
    ["1", 0.5],
  ]);
});

test("it works at a run-time size, under control and invert, with temporaries made in each iteration of a loop", () => {
  const flipNeighbours = qache(
    autoUncompute((qv) => {
      const copy = copyOf(qv);
      for (const index of jrange(1, qv.size)) z(and(copy.at(math.sub(index, 1)), copy.at(index)));
    }),
  );
  const pairs = (bits) => ((bits & 3) === 3) !== ((bits & 6) === 6);
  expectEntries(unitaryOf(3, flipNeighbours), signs(8, pairs));
  expectEntries(
    unitaryOf(4, (qv) => control(qv.at(3), () => invert(() => flipNeighbours(qv.slice(0, 3))))),
    signs(16, (bits) => bits > 7 && pairs(bits)),
  );
});

test("a Toffoli that is undone takes the relative-phase form, and one that stays does not", () => {
  const program = autoUncompute(() => {
    const [a, b] = [plus(), plus()];
    return [a, b, and(a, qache(and)(a, b))];
  });
  expect(gatesOf(program)).toEqual(["h", "h", "rccx", "x", "rccx"]);
  expectDistribution(
    terminalSampling(program)(),
    [0, 1, 2, 3].map((bits) => [[(bits & 1) === 1, bits > 1, bits === 3], 0.25]),
  );
});

test("a block that is not qfree gate by gate is undone once it declares that it is", () => {
  const viaPhase = (source) => {
    const target = new QuantumBool();
    conjugate(
      () => h(target),
      () => cz(source, target),
    );
    return target;
  };
  const oracle = (copy) => autoUncompute((qv) => z(copy(qv)));
  expect(codeOf(() => unitaryOf(1, oracle(gateWrap(viaPhase))))).toBe("uncompute-not-qfree");
  expectEntries(
    unitaryOf(1, oracle(gateWrap(viaPhase, { permeability: "args", qfree: true }))),
    signs(2, (bit) => bit === 1),
  );
});

test("qubits that depend on a run-time choice are refused, and not overlooked", () => {
  const chosen = (test: boolean) => {
    const [first, second] = [new QuantumBool(), new QuantumBool()];
    qCond(
      test,
      () => first,
      () => second,
    ).uncompute();
  };
  expect(codeOf(() => makeJaspr(chosen)(true))).toBe("uncompute-untraceable");
  const carried = autoUncompute((qv, count: number) => void qForiLoop(0, count, (_, last) => copyOf(last), copyOf(qv)));
  expect(codeOf(() => makeJaspr((count: number) => carried(new QuantumFloat(1), count))(2))).toBe(
    "uncompute-untraceable",
  );
});

test("steps are not moved past each other on arguments that turn out to overlap", () => {
  const mixed = qache(
    autoUncompute((first, second) => {
      const temporary = copyOf(first);
      h(first);
      cz(temporary, second);
    }),
  );
  expect(codeOf(() => unitaryOf(1, (qv) => mixed(qv.slice(), qv.slice())))).toBe("repeated-qubit");
});

test("the last qubit of a slice that its register cuts short is undone before it changes", () => {
  const program = makeJaspr((size: number) => {
    const [register, temporary, result] = [new QuantumVariable(size), new QuantumBool(), new QuantumBool()];
    x(register.at(1));
    cx(register.slice(0, 3).at(-1), temporary);
    cx(temporary, result);
    x(register.at(1));
    temporary.uncompute();
    return measure(result);
  })(2);
  expect(program(2)).toBe(true);
});
