import { control, cx, invert, jaspify, measure, QuantumBool, QuantumFloat, x } from "ketrace";
import { expect, test } from "vitest";
import { errorOf, warningsOf } from "../../harness/expectations.js";

// prettier-ignore
const REFUSED: Record<string, () => unknown> = {
  "if on a comparison": () => { if (new QuantumFloat(2).lt(1)) return 1; },
  "a comparison that has a name": () => { const small = new QuantumFloat(2).lt(1); return small ? 1 : 0; },
  "!": () => { const flag = new QuantumBool(); control(!flag, () => {}); },
  "&&": () => ((a: QuantumBool, b: QuantumBool) => control(a && b, () => {}))(new QuantumBool(), new QuantumBool()),
  "a loop": () => { const flag = new QuantumBool(); while (flag) break; },
  "=== with a literal": () => { const value = new QuantumFloat(2); return (value as unknown) === 3; },
};

test.each(Object.entries(REFUSED))("%s is refused, in a trace and outside one", (_, body) => {
  for (const run of [jaspify(body), body])
    expect(errorOf(run)).toMatchObject({ code: "quantum-test", position: { file: import.meta.filename } });
});

interface Options {
  enable?: QuantumBool;
}

// prettier-ignore
const ACCEPTED: Record<string, (target: QuantumBool, on: QuantumBool) => unknown> = {
  "an optional parameter": (target, on?: QuantumBool) => { if (on) cx(on, target); },
  "a union with null": (target, on: QuantumBool | null) => on && cx(on, target),
  "a default of undefined": (target, on = undefined) => (on ? cx(on, target) : 0),
  "an optional field": (target, on) => { const options: Options = { enable: on }; if (options.enable) cx(on, target); },
  "an optional field in a pattern": (target, on) => (({ enable }: Options) => enable && cx(enable, target))({ enable: on }),
  "a lookup": (target, on) => { const found = new Map([[1, on]]).get(1); if (found) cx(found, target); },
  "a check of an argument": (target, on: QuantumBool) => { if (!on) throw new Error("no control"); cx(on, target); },
  "a comparison with undefined": (target, on) => on !== undefined && cx(on, target),
  "a test that two operands differ": (target, on) => on !== target && cx(on, target),
};

function flips(body): boolean {
  return jaspify(() => {
    const [target, on] = [new QuantumBool(), new QuantumBool()];
    x(on);
    body(target, on);
    return measure(target);
  })();
}

test.each(Object.entries(ACCEPTED))("%s is a test for presence", (_, body) => {
  expect(warningsOf(() => expect(flips(body)).toBe(true))).toEqual([]);
});

test("a single qubit of which the source shows nothing gets a warning, and a wider variable none", () => {
  const flipIf = (target, subject) => {
    if (subject) x(target);
  };
  expect(warningsOf(() => flips((target) => flipIf(target, new QuantumFloat(2))))).toEqual([]);
  expect(warningsOf(() => flips(flipIf))).toEqual([["quantum-test", "if (subject) x(target);"]]);
});

test("a number as a control is refused, with the comparison that makes it a boolean", () => {
  expect(errorOf(() => jaspify((value: number) => control((value & 2) as never, () => {}))(6)).help).toContain("!== 0");
});

test("a block with an asynchronous body gets a warning", () => {
  const block = () => invert(async () => void (await Promise.resolve()));
  expect(warningsOf(block)).toEqual([["asynchronous-trace", expect.stringContaining("const block")]]);
});
