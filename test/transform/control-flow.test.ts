import { control, cx, h, invert, jaspify, jrange, makeJaspr, measure, qCond, qForiLoop } from "ketrace";
import { QuantumBool, QuantumFloat, QuantumVariable, reset, ry, symbol, terminalSampling, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { expectSameAsEager } from "../harness/eager.js";
import { codeOf, errorOf, expectDistribution, lineAt } from "../harness/expectations.js";

function coin(): boolean {
  const qubit = new QuantumBool();
  h(qubit);
  const outcome = measure(qubit);
  qubit.delete();
  return outcome;
}

const opsOf = (jaspr, name: string) => String(jaspr).split(` ${name}(`).length - 1;

describe("loops", () => {
  test("while (true) with a measured break is repeat-until-success", () => {
    const distribution = terminalSampling(() => {
      const qubit = new QuantumBool();
      let tries = 0;
      while (true) {
        tries++;
        reset(qubit);
        h(qubit);
        if (measure(qubit)) break;
      }
      return Math.min(tries, 3);
    })();
    expectDistribution(distribution, [
      [1, 1 / 2],
      [2, 1 / 4],
      [3, 1 / 4],
    ]);
  });

  test("a plain test runs natively, and a traced bound becomes one for op", () => {
    const flip = (count: number) => {
      const register = new QuantumFloat(8);
      for (let i = 0; i < count; i++) x(register.at(i));
      return measure(register);
    };
    const [staged, unrolled] = [makeJaspr(flip)(3), makeJaspr(flip, { staticArgs: [0] })(3)];
    expect([staged(5), opsOf(staged, "for"), opsOf(staged, "gate.x")]).toEqual([31, 1, 1]);
    expect([unrolled(), opsOf(unrolled, "for"), opsOf(unrolled, "gate.x")]).toEqual([7, 0, 3]);
  });

  test("the test is evaluated once per iteration, and not after a break", () => {
    expectSameAsEager(
      (limit: number, stop: number) => {
        let [tests, passes] = [0, 0];
        while (++tests <= limit) if (++passes === stop) break;
        return [tests, passes];
      },
      [0, 1],
      [3, 9],
      [3, 2],
    );
  });

  test("continue runs the update of a for loop, and break does not", () => {
    expectSameAsEager(
      (skip: number, stop: number) => {
        let [i, sum] = [0, 0];
        for (; i < 6; i++) {
          if (i === skip) continue;
          if (i === stop) break;
          sum += i;
        }
        return [i, sum];
      },
      [1, 4],
      [4, 4],
      [9, 0],
    );
  });

  test("labels leave and continue outer loops and blocks", () => {
    expectSameAsEager(
      (size: number, sought: number) => {
        let found = -1;
        search: {
          rows: for (let row = 0; row < size; row++) {
            for (const column of jrange(size)) {
              if (column > row) continue rows;
              if (row * column === sought) {
                found = 10 * row + column;
                break search;
              }
            }
          }
          found = -2;
        }
        return found;
      },
      [4, 6],
      [4, 5],
      [0, 0],
    );
  });

  test("while (x < 4 && y === 1)", () => {
    expectSameAsEager(
      (count: number, y: number) => {
        while (count < 4 && y === 1) count++;
        return count;
      },
      [0, 1],
      [0, 2],
      [7, 1],
    );
  });

  test("an explicit loop inside a native one", () => {
    expectSameAsEager(
      (n: number) => {
        let sum = 0;
        for (let i = 0; i < n; i++) sum += qForiLoop(0, i, (j, partial) => partial + j, 1);
        return sum;
      },
      [0],
      [5],
    );
  });

  test.each([
    [3, 0, -1, [3, 2, 1]],
    [3, 6, -1, []],
    [0, 5, 2, [0, 2, 4]],
  ])("jrange(%d, %d, %d) at run time", (start, stop, step, indices) => {
    const visit = jaspify((...bounds: [number, number, number]) => {
      const seen: number[] = [];
      for (const i of jrange(...bounds)) seen.push(i);
      return seen;
    });
    expect(visit(start, stop, step)).toEqual(indices);
  });

  test("a fractional start, a moving bound and a closure over the index behave as in JavaScript", () => {
    expectSameAsEager(
      (start: number, stop: number) => {
        let [passes, sum] = [0, 0];
        for (let t = start; t < stop; t++) passes++;
        const shrink = () => stop--;
        for (let i = 0; i <= stop; i++) sum += shrink();
        const later = [];
        for (let i = 0; i < 3; i++) later.push(() => i * start);
        return [passes, sum, later.map((read) => read())];
      },
      [1.2, 2.2],
      [0.5, 7],
    );
  });

  test("an index used after its loop has its value", () => {
    expectSameAsEager(
      (n: number) => {
        let last = -1;
        for (const i of jrange(n)) last = i;
        for (var j = 0; j < n; j++);
        return [last, j];
      },
      [0],
      [4],
    );
  });

  test("for…of goes over a register of run-time size, with a carry and an exit", () => {
    const lowestOne = jaspify((size: number, value: number) => {
      const register = new QuantumFloat(size);
      register.encode(value);
      let position = 0;
      for (const qubit of register) {
        if (measure(qubit)) return position;
        position++;
      }
      return -1;
    });
    expect([lowestOne(5, 12), lowestOne(3, 0), lowestOne(9, 256)]).toEqual([2, -1, 8]);
  });

  test("a loop that would unroll without end names jrange, and one that emits nothing may be long", () => {
    const error = errorOf(
      makeJaspr(() => {
        const qubit = new QuantumBool().at(0);
        while (true) x(qubit);
      }),
    );
    expect([error.code, error.help]).toEqual(["unroll-limit", expect.stringContaining("jrange")]);
    expectSameAsEager(() => {
      let sum = 0;
      for (let i = 0; i < 250_000; i++) sum += i;
      return sum;
    }, []);
  });
});

describe("branches", () => {
  test.each([
    ["&&", (first: boolean, second: () => boolean) => first && second(), true],
    ["||", (first: boolean, second: () => boolean) => first || second(), false],
    ["?:", (first: boolean, second: () => boolean) => (first ? second() : false), true],
    ["??", (first: boolean, second: () => boolean) => first ?? second(), undefined],
  ])("%s does not measure on the side not taken", (_, combine, measuresWhen) => {
    const interfere = terminalSampling((first: boolean) => {
      const qubit = new QuantumBool();
      h(qubit);
      combine(first, () => measure(qubit));
      h(qubit);
      return qubit;
    });
    for (const first of [false, true])
      expect(interfere(first).get(true)).toBeCloseTo(first === measuresWhen ? 0.5 : 0, 9);
  });

  test("switch falls through, and its default may stand anywhere", () => {
    expectSameAsEager(
      (n: number) => {
        let trail = 0;
        switch (n) {
          case 0:
            trail += 1;
          // falls through
          default:
            trail += 10;
            break;
          case 1:
          case 2:
            trail += 100;
          // falls through
          case 3:
            return trail + 1000;
        }
        return trail;
      },
      [0],
      [1],
      [2],
      [3],
      [4],
    );
  });

  test("a variable made on one path is returned from a retry loop", () => {
    const distribution = terminalSampling(() => {
      for (;;) {
        const pair = new QuantumVariable(2);
        h(pair.at(0));
        cx(pair.at(0), pair.at(1));
        if (measure(pair.at(0))) return pair;
        pair.delete();
      }
    })();
    expectDistribution(distribution, [["11", 1]]);
  });

  test("a variable with no first value may be assigned on some paths", () => {
    const lookUp = jaspify((n: number, isRead: boolean) => {
      let root: number | undefined;
      for (let i = 0; i < n; i++) if (i * i === n) root = i;
      return isRead ? root! : root === undefined ? -1 : (root ?? 0);
    });
    expect([lookUp(9, true), lookUp(9, false), lookUp(8, false)]).toEqual([3, 3, -1]);
    expect(codeOf(() => lookUp(8, true))).toBe("unassigned-variable");
  });

  test("a function handed to control, invert or map is rewritten", () => {
    const run = jaspify((n: number) => {
      const [flag, register] = [new QuantumBool(), new QuantumFloat(3)];
      x(flag);
      control(flag, () =>
        invert(() => {
          for (let i = 0; i < n; i++) if (i !== 1) ry(-Math.PI, register.at(i));
        }),
      );
      return [measure(register), ...[n, 1].map((value) => (value > 1 ? value : 0))];
    });
    expect([run(3), run(1)]).toEqual([
      [5, 3, 0],
      [1, 0, 0],
    ]);
  });

  test("what the arms of qCond assign is staged too", () => {
    expectSameAsEager(
      (flag: boolean) => {
        let count = 0;
        qCond(
          flag,
          () => void count++,
          () => void (count -= 5),
        );
        return count;
      },
      [true],
      [false],
    );
  });
});

describe("throw, try and using", () => {
  test("a throw under a traced test fails on that path only, at its line, with the values filled in", () => {
    const checked = jaspify((n: number) => {
      if (n < 0) throw new RangeError(`${n} is negative`);
      return n + 1;
    });
    expect(checked(2)).toBe(3);
    const error = errorOf(() => checked(-4));
    expect([error.code, error.summary]).toEqual(["thrown", "RangeError: -4 is negative"]);
    expect(lineAt(error.position)).toContain("throw new RangeError");
  });

  test("a function made in a trace and called after it can show a symbol in what it throws", () => {
    const escaped: ((angle: number) => never)[] = [];
    makeJaspr(() => {
      escaped.push((angle) => {
        throw new RangeError(`${angle} is too large`);
      });
    })();
    expect(() => escaped[0](symbol("theta"))).toThrow(new RangeError("theta is too large"));
  });

  test("try works around traced control flow that does not throw, and inside an arm", () => {
    expectSameAsEager(
      (n: number) => {
        let trail = 0;
        const inner = () => {
          try {
            if (n > 2) return 1;
            try {
              throw new Error("plain");
            } catch {
              trail += 10;
            }
            return 2;
          } finally {
            trail++;
          }
        };
        return [inner(), trail];
      },
      [1],
      [3],
    );
  });

  test("a catch outside a traced branch does not swallow what happens in it", () => {
    const guarded = (action: () => void) =>
      makeJaspr(() => {
        try {
          if (coin()) action();
        } catch {
          return 1;
        }
        return 0;
      });
    expect(
      codeOf(
        guarded(() => {
          throw new Error("sometimes");
        }),
      ),
    ).toBe("unstageable-syntax");
    expect(codeOf(guarded(() => x("no qubit" as never)))).toBe("invalid-argument");
  });

  test("using disposes once on every way out of a traced loop", () => {
    expectSameAsEager(
      (skip: number, stop: number, leave: number) => {
        let trail = 0;
        const run = () => {
          for (let i = 0; i < 4; i++) {
            using _ = { [Symbol.dispose]: () => void (trail = 10 * trail + i + 1) };
            if (i === skip) continue;
            if (i === stop) break;
            if (i === leave) return;
            trail *= 10;
          }
        };
        run();
        return trail;
      },
      [1, 2, 9],
      [0, 9, 1],
      [9, 9, 9],
    );
  });

  test("a disposal that fails does not hide the error on its way out, traced or not", () => {
    const fail = () => {
      using _ = { [Symbol.dispose]: () => x("no qubit" as never) };
      throw new Error("the first");
    };
    expect(fail).toThrow("the first");
    expect(makeJaspr(fail)).toThrow("the first");
  });

  test("await and yield under a traced test are refused by line", () => {
    function* sometimes() {
      if (coin()) yield 1;
    }
    const error = errorOf(makeJaspr(() => [...sometimes()]));
    expect([error.code, lineAt(error.position).trim()]).toEqual(["unstageable-syntax", "if (coin()) yield 1;"]);
    let outcome;
    const later = async () => (coin() ? await Promise.resolve(1) : 0);
    makeJaspr(() => void (outcome = later()))();
    return expect(outcome).rejects.toMatchObject({ code: "unstageable-syntax" });
  });
});
