import * as ketrace from "ketrace";
import {
  autoUncompute,
  condition,
  control,
  cx,
  environment,
  gphase,
  h,
  hybridMult,
  invert,
  makeJaspr,
  mcx,
  measure,
  qache,
  x,
  z,
} from "ketrace";
import { QuantumArray, QuantumBool, QuantumDictionary, QuantumFloat, terminalSampling } from "ketrace";
import { verify } from "ketrace/ir";
import { describe, expect, test } from "vitest";
import { codeOf, errorOf, expectDistribution, expectEntries } from "../../harness/expectations.js";
import { holding, SETTINGS } from "../../harness/settings.js";

function uniform(size: number) {
  const variable = new QuantumFloat(size);
  h(variable);
  return variable;
}

/**
 * Runs `mark` on a uniform pair of bits, cancels the expected sign, and interferes. Any garbage makes the result
 * nonzero.
 */
function interfered(mark, isMarked) {
  return (size: number) => {
    const a = uniform(size);
    mark(a, size);
    for (const ctrlState of [0, 1, 2, 3].filter(isMarked)) control(a, () => gphase(Math.PI), { ctrlState });
    h(a);
    return a;
  };
}

const isEven = (value: number) => value % 2 === 0;
const never = () => false;
const table = new QuantumDictionary([
  [0, 3],
  [1, 2],
  [3, 1],
]);

class Box {
  constructor(readonly content) {}
}

const ORACLES: [string, (a, size) => unknown, (value: number) => boolean][] = [
  ["a chain of unnamed results", autoUncompute((a) => z(a.mul(a).sub(a).lt(2))), (a) => a * a - a < 2],
  ["a quotient", autoUncompute((a) => z(a.div(3, { precision: 1 }).eq(0.5))), (a) => a === 2],
  ["a phase-tolerant product", autoUncompute((a) => z(hybridMult(a, a, { phaseTolerant: true }).gt(3))), (a) => a > 1],
  [
    "a look-up",
    (a) =>
      condition(
        () => table.load(a).eq(2),
        () => gphase(Math.PI),
      ),
    (a) => a === 1,
  ],
  [
    "a reduced local",
    autoUncompute((a) => {
      const sum = a.add(0);
      sum.reduce(sum.at(-1));
      z(sum.at(0));
    }),
    (a) => !isEven(a),
  ],
  [
    "a local that a cached function reduces last",
    autoUncompute((a) => {
      qache((sum) => sum.reduce(sum.at(-1)))(a.add(0));
    }),
    never,
  ],
  [
    "a reduced variable",
    (a) => {
      using sum = a.add(0);
      sum.reduce(sum.at(-1));
      z(sum.at(0));
    },
    (a) => !isEven(a),
  ],
  [
    "a variable extended in its middle, and by a cached function",
    (a) => {
      using copy = a.duplicate({ init: true });
      copy.extend(1, 1);
      qache((variable) => variable.extend(1))(copy);
      copy.iadd(a);
      z(copy.at(1));
    },
    (a) => a > 0 && a < 3,
  ],
  [
    "a reshaped local that was measured and deleted",
    autoUncompute((a, size) => {
      ketrace.qache((width) => {
        const coin = uniform(width);
        coin.extend(1, 1);
        measure(coin);
        coin.reduce(coin.at(0));
        coin.delete();
      })(size);
    }),
    never,
  ],
  [
    "locals deleted by a cached function, a block and both arms",
    autoUncompute((a, size) => {
      const [first, second, third] = [a.duplicate(), a.duplicate(), a.duplicate()];
      qache((variable) => variable.delete())(first);
      environment(() => second.delete());
      if (size > 1) third.delete();
      else third.delete();
      z(a.eq(1));
    }),
    (a) => a === 1,
  ],
  [
    "a result held by an object of the user's class",
    (a) => {
      using flag = autoUncompute(() => new Box(a.add(1).eq(2)))().content;
      z(flag);
    },
    (a) => a === 1,
  ],
  [
    "a result of either of two returns",
    (a) => {
      using flag = autoUncompute(() => {
        if (a.size > 1) return a.add(1).eq(3);
        return a.lt(1);
      })();
      z(flag);
    },
    (a) => a === 2,
  ],
  [
    "a request before an early return, and one after it",
    (a, size) => {
      for (const bound of [1, 3]) {
        invert(() => {
          const flag = new QuantumBool();
          mcx([a.at(0), a.at(1)], flag);
          if (size < bound) {
            flag.uncompute();
            return;
          }
          z(flag);
          flag.uncompute();
        });
      }
    },
    (a) => a === 3,
  ],
  [
    "a request after a break",
    (a, size) => {
      for (let pass = 0; pass < size + 1; pass++) {
        const sum = a.add(1);
        if (pass > 4) break;
        z(sum.at(0));
        sum.uncompute();
      }
    },
    isEven,
  ],
  [
    "a request in nested branches, with the other paths left to using and autoUncompute",
    autoUncompute((a, size) => {
      for (const bound of [1, 3]) {
        using first = a.add(1);
        const second = first.eq(bound);
        z(second);
        if (size > 0) {
          if (size > bound) {
            second.uncompute();
            first.uncompute();
          }
        }
      }
    }),
    isEven,
  ],
  [
    "a reshaped local that one branch might have uncomputed",
    autoUncompute((a, size) => {
      const copy = a.duplicate({ init: true });
      copy.extend(1, 0);
      copy.reduce(copy.at(0));
      z(copy.at(0));
      if (size > 2) copy.uncompute();
    }),
    (a) => !isEven(a),
  ],
  [
    "a temporary between run-time indices of one register",
    (a, size) => {
      for (let index = 0; index + 1 < size; index++) {
        for (const _ of [0, 1]) {
          using copy = new QuantumBool();
          cx(a.at(index), copy);
          control(copy, () => x(a.at(index + 1)));
          z(a.at(index + 1));
        }
      }
    },
    (a) => !isEven(a),
  ],
];

describe.each(SETTINGS)("$setting", ({ outcomes }) => {
  test.each(ORACLES)("no garbage is left by %s", (_, mark, isMarked) => {
    expectDistribution(outcomes(interfered(mark, isMarked), 2), [[0, 1]]);
  });

  test("a captured variable keeps the qubits that it gains under autoUncompute", () => {
    const program = (size: number) => {
      const a = holding(new QuantumFloat(size), 3);
      autoUncompute(() => {
        a.extend(1);
        a.iadd(holding(new QuantumFloat(size), 2));
      })();
      return a;
    };
    expectDistribution(outcomes(program, 2), [[5, 1]]);
  });

  test("an argument may hold variables that belong to another session", () => {
    const stranger = new Box(new QuantumBool());
    const mark = autoUncompute((a, _box) => z(a.eq(1)));
    expectDistribution(
      outcomes(
        interfered(
          (a) => mark(a, stranger),
          (a) => a === 1,
        ),
        2,
      ),
      [[0, 1]],
    );
  });

  test("an element of an array is computed from the one before it", () => {
    const program = (count: number) => {
      const array = new QuantumArray(new QuantumFloat(2), [3]);
      h(array.get(0).at(1));
      for (let index = 0; index < count; index++) {
        using next = array.get(index).add(1);
        array.get(index + 1).iadd(next);
      }
      return array;
    };
    expectDistribution(outcomes(program, 2), [
      [[0, 1, 2], 0.5],
      [[2, 3, 0], 0.5],
    ]);
  });

  test.each([false, true])(
    "a measured input may be deleted before or after the undoing, with recompute: %s",
    (recompute) => {
      const program = (size: number) => {
        const a = holding(new QuantumFloat(size), 1);
        const [early, late] = [a.add(1), a.add(2)];
        const flags = [early.eq(2), early.gt(0), late.eq(3)];
        measure(early);
        early.delete();
        measure(late);
        for (const flag of flags) flag.uncompute({ recompute });
        late.delete();
        return a;
      };
      expectDistribution(outcomes(program, 2), [[1, 1]]);
    },
  );

  test("a refusal blames the change of the input, and not the width of the result", () => {
    const program = (size: number) => {
      const a = uniform(size);
      const sum = a.add(1);
      a.iadd(sum);
      sum.uncompute();
      return a;
    };
    expect(errorOf(() => outcomes(program, 2)).summary).toContain("computed from have changed");
  });

  test("a product is copied under a flag, and uncomputed", () => {
    const program = (size: number) => {
      const [a, b] = [4, 5].map((value) => holding(new QuantumFloat(size), value));
      const flag = new QuantumBool();
      h([a.at(0), flag]);
      const product = a.mul(b);
      const copy = product.duplicate();
      control(flag, () => cx(product, copy));
      product.uncompute();
      return [copy, flag];
    };
    expectDistribution(outcomes(program, 3), [
      [[0, false], 0.5],
      [[20, true], 0.25],
      [[25, true], 0.25],
    ]);
  });

  test("two Grover rounds find the root of a quarter", () => {
    const program = (size: number) => {
      const root = new QuantumFloat(size, -1);
      ketrace.grover(
        root,
        autoUncompute((guess) => z(guess.mul(guess).eq(0.25))),
        { iterations: 2 },
      );
      return root;
    };
    expect(outcomes(program, 3).get(0.5)).toBeCloseTo(121 / 128, 9);
  });
});

test("the lowered programs are well formed", () => {
  for (const [, mark, isMarked] of ORACLES) {
    const jaspr = makeJaspr((size: number) => measure(interfered(mark, isMarked)(size)))(2);
    expect(() => verify(jaspr.optimize(["lower-uncomputation"]).ir)).not.toThrow();
  }
});

test("the state of a sum prints in the labels of its variables", () => {
  const a = holding(new QuantumFloat(3, -1), 2);
  const b = new QuantumFloat(3, -1);
  b.initState(
    new Map([
      [0.5, 1],
      [3.5, ketrace.complex(0, -1)],
    ]),
  );
  const c = a.add(b);
  const state = c.qs.statevector();
  expect(String(state)).toBe("√2/2 (|2⟩|0.5⟩|2.5⟩ - i|2⟩|3.5⟩|5.5⟩)");
  const amplitudes = [5.5, 4].map((sum) =>
    state.amplitude([
      [a, 2],
      [b, 3.5],
      [c, sum],
    ]),
  );
  expectEntries(amplitudes, [
    [0, -Math.SQRT1_2],
    [0, 0],
  ]);
});

test("run-time indices that were assumed to differ are checked, and those that cannot differ are refused at once", () => {
  const program = (pick) => (first: number, second: number) => {
    const a = uniform(2);
    using copy = new QuantumBool();
    cx(a.at(first + 0), copy);
    cx(copy, a.at(pick(first + 0, second)));
    return measure(a.at(first));
  };
  const apart = terminalSampling(program((_, second) => second));
  expectDistribution(apart(0, 1), [
    [false, 0.5],
    [true, 0.5],
  ]);
  expect(codeOf(() => apart(1, -1))).toBe("repeated-qubit");
  expect(codeOf(() => makeJaspr(program((first) => first))(0, 1))).toBe("uncompute-blocked");
});

test("a local that only some paths delete is refused", () => {
  const program = autoUncompute((deletes: boolean) => {
    const local = new QuantumBool();
    if (deletes) local.delete();
  });
  expect(errorOf(() => makeJaspr(program)(true)).summary).toContain("whether it has been freed");
});

test("a use after a request in the same arm is still refused", () => {
  const program = (taken: boolean) => {
    const flag = new QuantumBool();
    if (taken) {
      flag.uncompute();
      z(flag);
    }
  };
  expect(codeOf(() => makeJaspr(program)(true)(true))).toBe("uncompute-outside");
});

describe.each(SETTINGS)("$setting", ({ setting, outcomes }) => {
  test.each(["in order", "in reverse", "at once"])("temporaries of a changing input are uncomputed %s", (order) => {
    const ROUNDS = 6;
    const program = () => {
      const a = uniform(2);
      const mark = () => {
        const temporaries = Array.from({ length: ROUNDS }, (_, round) => {
          const [both, copy] = [new QuantumBool(), new QuantumBool()];
          mcx([a.at(0), a.at(1)], both);
          cx(both, copy);
          z(copy);
          x(a.at(0));
          // Each adjoint then goes among steps that have run.
          if (round === 2 && setting === "untraced" && order !== "at once") a.getMeasurement();
          return [both, copy];
        }).flat();
        if (order === "in reverse") temporaries.reverse();
        if (order !== "at once") for (const temporary of temporaries) temporary.uncompute();
      };
      (order === "at once" ? autoUncompute(mark) : mark)();
      h(a);
      return a;
    };
    // Each pair of rounds is Z on qubit 1, and there is an odd number of pairs.
    expectDistribution(outcomes(program), [[2, 1]]);
  });
});
