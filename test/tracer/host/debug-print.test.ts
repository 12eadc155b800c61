import { format } from "node:util";
import * as k from "ketrace";
import { cx, debugPrint, h, jaspify, makeJaspr, measure, QuantumBool, QuantumFloat, QuantumVariable } from "ketrace";
import { ry, terminalSampling, x } from "ketrace";
import { checkEquivalent } from "ketrace/ir";
import { describe, expect, test } from "vitest";
import { codeOf, CONFIGURATIONS } from "../../harness/expectations.js";
import { printedBy } from "../../harness/printing.js";
import { tuned } from "../../harness/tuning.js";
import { coin } from "./coin.js";

test("outside a trace it prints at once, and tracing prints nothing", () => {
  expect(printedBy(() => debugPrint("a", [1n]))).toEqual(["a [ 1n ]"]);
  expect(printedBy(makeJaspr(() => debugPrint("a")))).toEqual([]);
});

test("outside a trace, a cached function that takes no qubits prints at once", () => {
  expect(printedBy(() => k.qache((count: number) => debugPrint("count", count))(2))).toEqual(["count 2"]);
});

test("qubits are refused", () => {
  expect(codeOf(jaspify(() => debugPrint({ register: new QuantumFloat(2) })))).toBe("invalid-argument");
});

describe.each(CONFIGURATIONS)("one shot, with %o", (options) => {
  const linesOf = (body, ...args) => printedBy(() => jaspify(body, options)(...args));

  test("prints as console.log does, with static parts as they were while tracing", () => {
    class Point {
      constructor(public x: number) {}
    }
    function report(log: (...values: unknown[]) => void, count: number): void {
      const [fixed, squares, date] = [new Point(1), [] as number[], new Date(0)];
      const table = new Map<unknown, unknown>([["count", count]]);
      for (let at = 0; at < count; at++) squares.push(at * at);
      log("%s has %d", "list", count, squares, { z: count > 1, a: [BigInt(count), -0, "text", null] });
      log(fixed, new Point(count), table, undefined, date, Math.max, Symbol("name"), new Set([1]));
      log();
      fixed.x = 2;
      table.set("later", 1);
      date.setTime(5);
    }
    const expected: string[] = [];
    report((...values) => expected.push(format(...values)), 3);
    expect(linesOf((count: number) => report(debugPrint, count), 3)).toEqual(expected);
  });

  test("prints in order, on the path that it takes, and each time", () => {
    const body = (count: number): void => {
      for (let at = 0; at < count; at++) {
        if (at % 2 === 0) debugPrint("even", at);
        debugPrint("again");
        debugPrint("again");
      }
    };
    expect(linesOf(body, 2)).toEqual(["even 0", "again", "again", "again", "again"]);
  });

  test("prints what comes before a failure", () => {
    const body = (index: number): void => {
      const register = new QuantumVariable(2);
      const bits = [measure(register.at(0)), measure(register.at(1))];
      debugPrint(bits);
      if (index > 1) throw new Error("too large");
    };
    expect(printedBy(() => codeOf(() => jaspify(body, options)(2)))).toEqual(["[ false, false ]"]);
  });

  test("prints a block once and forwards, though it is inverted, undone or uncomputed", () => {
    const copy = k.gateWrap(
      (source: QuantumVariable, target: QuantumVariable) => {
        for (const at of k.jrange(source.size)) {
          debugPrint("copy", at);
          cx(source.at(at), target.at(at));
        }
      },
      { permeability: [0], qfree: true },
    );
    const make = k.qache((size: number) => {
      let width = 0;
      for (let at = 0; at < size; at++) {
        debugPrint("grow");
        width = width + 1;
      }
      return new QuantumVariable(width);
    });
    const once = ["copy 0", "copy 1"];
    const pair = () => [new QuantumVariable(2), new QuantumVariable(2)] as const;
    expect(linesOf(() => k.invert(() => copy(...pair())))).toEqual(once);
    expect(linesOf(() => k.invert(() => k.invert(() => copy(...pair()))))).toEqual(once);
    expect(
      linesOf(() =>
        k.conjugate(
          () => copy(...pair()),
          () => debugPrint("body"),
        ),
      ),
    ).toEqual([...once, "body"]);
    expect(linesOf(() => k.control(new QuantumBool(), () => copy(...pair())))).toEqual(once);
    const uncomputed = (size: number): void => {
      const source = new QuantumVariable(size);
      h(source);
      k.autoUncompute(() => copy(source, make(size)))();
    };
    expect(linesOf(uncomputed, 2)).toEqual(["grow", "grow", ...once]);
  });

  test("prints every trial of RUS, however many fail", () => {
    const trial = k.RUS(() => {
      const success = coin(0.1);
      debugPrint(success);
      return [success, 1];
    });
    const lines = printedBy(jaspify(() => trial(), { ...options, seed: 1 }));
    expect(lines.length).toBeGreaterThan(32);
    expect(lines.indexOf("true")).toBe(lines.length - 1);
  });

  test("stops at a trial that cannot succeed, having printed only the trials that ran", () => {
    const trial = k.RUS(() => (debugPrint("try"), [coin(0), 1]));
    expect(printedBy(() => expect(codeOf(jaspify(() => trial(), options))).toBe("rus-cannot-succeed"))).toHaveLength(
      32,
    );
  });
});

describe.each(CONFIGURATIONS)("many branches, with %o", (options) => {
  function pair(): number {
    debugPrint("start");
    const first = coin();
    debugPrint("first", first);
    const second = coin();
    debugPrint("both", first, second);
    return Number(first) + Number(second);
  }

  test.each([undefined, 1000])("print once each, with %s shots", (shots) => {
    const both = ["false false", "false true", "true false", "true true"].map((bits) => `both ${bits}`);
    const lines = printedBy(terminalSampling(pair, { ...options, shots, seed: 1 }));
    expect(lines.sort()).toEqual([...both, "first false", "first true", "start"]);
  });

  test("a print between the last measurements stays between them", () => {
    const lines = printedBy(
      terminalSampling(() => {
        const register = new QuantumVariable(2);
        h(register);
        const [low, high] = [register.at(0), register.at(1)];
        const first = measure(low);
        debugPrint("between");
        return [first, measure(high)];
      }, options),
    );
    expect(lines).toEqual(["between", "between"]);
  });

  test("a loop that is cut off prints finitely often", () => {
    const lines = printedBy(
      terminalSampling(() => {
        while (coin()) debugPrint("heads");
      }, options),
    );
    // What is left halves with each toss, and 2⁻⁴⁰ is about 1e-12.
    expect(lines.length).toBeGreaterThan(38);
    expect(lines.length).toBeLessThan(46);
  });

  test("an exact run follows one trial of RUS, and a batch retries shot by shot", () => {
    const trial = k.RUS(() => {
      const success = coin();
      debugPrint(success);
      return [success, 1];
    });
    expect(printedBy(terminalSampling(() => trial(), options)).sort()).toEqual(["false", "true"]);
    const lines = printedBy(terminalSampling(() => trial(), { ...options, shots: 50, seed: 1 }));
    expect(lines.filter((line) => line === "true")).toHaveLength(50);
  });

  test.each([
    ["replayed for lack of memory", tuned({ negligibleBytes: 2 ** 10, spareBytes: 0, waitingBranches: 0 })],
    ["long enough for chunks", tuned({ longWork: 0, maxReplayShare: Infinity, waitingBranches: 0, minChunks: 2 })],
  ])("shots that are %s print nothing twice", (_, settings) => {
    const walk = (): number => {
      const register = new QuantumVariable(12);
      let path = 1;
      for (const at of k.jrange(4)) {
        ry(1.5, register);
        for (const next of k.jrange(11)) k.cry(1, register.at(next), register.at(next + 1));
        path = 2 * path + Number(measure(register.at(at)));
        debugPrint(path);
      }
      return path;
    };
    let paths!: number[];
    const run = terminalSampling(walk, { ...options, ...settings, shots: 2000, seed: 1 });
    const lines = printedBy(() => (paths = [...run()].map(([path]) => path)));
    const prefixes = new Set(paths.flatMap((path) => [0, 1, 2, 3].map((later) => String(path >> later))));
    expect(lines.sort()).toEqual([...prefixes].sort());
  });
});

describe("what only reads the program prints nothing, and is unchanged", () => {
  const bodyWith = (log: (...values: unknown[]) => void) => (size: number) => {
    const register = new QuantumVariable(size);
    for (let at = 0; at < size; at++) log(at);
    h(register);
    const outcome = measure(register.at(0));
    const found: number[] = [];
    if (outcome) found.push(size);
    if (outcome) log("one", found);
    log(Math.cbrt(Number(outcome)));
    return outcome;
  };
  const [loud, silent] = [bodyWith(debugPrint), bodyWith(() => {})];

  test.each<[string, (body) => unknown]>([
    ["countOps", (body) => k.countOps(body, { measBehavior: "1" })(3)],
    ["depth", (body) => k.depth(body, { measBehavior: "1" })(3)],
    ["a picture", (body) => makeJaspr(body)(3).draw()],
    ["OpenQASM 3", (body) => makeJaspr(body)(3).toQasm3(3)],
    ["OpenQASM 2", (body) => makeJaspr(body)(3).toQasm2(3)],
    ["QIR", (body) => makeJaspr(body)(3).toQir(3)],
    [
      "checkEquivalent",
      (body) => checkEquivalent(makeJaspr(body)(3), makeJaspr(silent)(3), { args: [[2]] }).equivalent,
    ],
  ])("%s", (_, read) => {
    expect(printedBy(() => expect(read(loud)).toEqual(read(silent)))).toEqual([]);
  });
});

describe("a call that uncomputation moves", () => {
  const stir = k.qache((qubit: QuantumBool) => {
    debugPrint("stir");
    h(qubit);
  });
  const say = k.qache((_qubit: QuantumBool) => debugPrint("after"));

  /** The input is overwritten before the temporary's last use, so the undoing must come between the two. */
  function postponing(look: (qubit: QuantumBool) => unknown): void {
    const [input, temporary, output] = [new QuantumBool(), new QuantumBool(), new QuantumBool()];
    cx(input, temporary);
    stir(input);
    say(output);
    look(input);
    cx(temporary, output);
    temporary.uncompute();
    measure(output);
  }

  /** The call writes two variables, so it is inlined to undo one of them. */
  function inlining(look: (qubit: QuantumBool) => unknown): void {
    const [input, temporary, other] = [new QuantumBool(), new QuantumBool(), new QuantumBool()];
    k.qache((...[source, target, spare]: QuantumBool[]) => {
      cx(source, target);
      stir(source);
      cx(source, spare);
    })(input, temporary, other);
    say(input);
    look(input);
    temporary.uncompute();
    measure(other);
  }

  test.each([postponing, inlining])("prints once and in order: %o", (body) => {
    expect(printedBy(jaspify(() => body(() => {})))).toEqual(["stir", "after"]);
    for (const look of [() => {}, (qubit: QuantumBool) => qubit.getMeasurement()])
      expect(printedBy(() => body(look))).toEqual(["stir", "after"]);
  });
});

describe("runs that the library makes for itself", () => {
  test.each([false, true])("a gradient prints as one run does, with a measurement on the way: %s", (measures) => {
    const mean = k.expectationValue((angle: number) => {
      const qubit = new QuantumFloat(1);
      debugPrint("inside", angle);
      if (measures) coin();
      ry(angle, qubit);
      return qubit;
    });
    const slope = k.grad((angle: number) => (debugPrint("outside", angle), mean(angle)));
    const lines = printedBy(() => expect(slope(0.5)).toBeCloseTo(Math.sin(0.5) / 2, 9));
    expect(lines).toEqual(["outside 0.5", "inside 0.5"]);
  });

  test("verifying a declaration prints nothing, and a meaning does not replace gates that print", () => {
    const flip = k.gateWrap(
      (target: QuantumVariable) => {
        debugPrint("gates");
        x(target);
      },
      {
        verify: true,
        meaning: {
          forward: ({ value }) => (debugPrint("meaning"), [value ^ 1n]),
          backward: ({ value }) => [value ^ 1n],
        },
      },
    );
    expect(printedBy(jaspify(() => flip(new QuantumVariable(1))))).toEqual(["gates"]);
  });

  test("a session prints a call once, through dry runs, replays and uncomputation", () => {
    const copy = k.qache((source: QuantumVariable, label: number) => {
      let width = 0;
      while (width < source.size) width++;
      const target = new QuantumVariable(width);
      debugPrint("copy", label);
      cx(source, target);
      return target;
    });
    const lines = printedBy(() => {
      const [first, second] = [new QuantumVariable(1), new QuantumVariable(1)];
      const copies = [copy(first, 1), copy(second, 2)];
      for (const target of copies) target.getMeasurement();
      cx(first, second);
      second.getMeasurement({ backend: "interpreter" });
      for (const target of copies) target.uncompute();
      measure(second);
    });
    expect(lines).toEqual(["copy 1", "copy 2"]);
  });
});
