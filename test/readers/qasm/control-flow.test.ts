import fc from "fast-check";
import { jrange, makeJaspr, math, qCond, sample, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution } from "../../harness/expectations.js";
import { distributionOf, fewerRuns, read, resultOf } from "./programs.js";

describe("loops", () => {
  test.each([
    ["[1:4]", 1234],
    ["[1:2:6]", 135],
    ["[3:-1:1]", 321],
    ["[3:1]", 0],
    ["[n:n + 1]", 23],
    ["[5:-n:0]", 531],
    ["{4, n, 9}", 429],
    ["digits", 78],
    ['"011"', 110],
  ])("for goes through %s", (values, digits) => {
    const body = `input int n; array[int, 2] digits = {7, 8}; output int r; for int i in ${values} r = 10 * r + i;`;
    expect(resultOf(body, 2)).toEqual([digits]);
  });

  test("a loop stays a loop", () => {
    const program = read("qubit q; for uint i in [1:100001] x q; bit c = measure q;");
    expect(String(makeJaspr(program)()).split("\n").length).toBeLessThan(20);
    expect(program()).toEqual([1]);
  });

  test("assigning to the counter does not change the iterations", () => {
    expect(resultOf("output int r; for int i in [0:2] { i += 2 ** 40; r += i; }")).toEqual([3 * 2 ** 40 + 3]);
  });

  test("a retry loop has its geometric law", () => {
    const body =
      "qubit q; output int tries; while (true) { tries += 1; h q; if (measure q) break; if (tries == 3) { tries = 0; end; } }";
    expectDistribution(distributionOf(body), [
      [[1], 1 / 2],
      [[2], 1 / 4],
      [[3], 1 / 8],
      [[0], 1 / 8],
    ]);
  });

  test("a while loop fills a register bit by bit", () => {
    const body = "qubit[12] q; x q[{1, 10}]; bit[12] c; int i = 0; while (i < 12) { c[i] = measure q[i]; i += 1; }";
    expect(resultOf(body)).toEqual([1026]);
  });

  test("a block's variable does not outlive an iteration that was left early", () => {
    const body = `input int n; output int r; bit[3] c;
      for int i in [0:2] { c[i] = 1; if (n == i) continue; int v = n + i; if (v == 9) break; r += v; }`;
    expect(resultOf(body, 1)).toEqual([4]);
  });

  test("a loop that nothing can end is refused", () => {
    expect(codeOf(read("qubit q; int i = 0; while (i < 3) { x q; }"))).toBe("endless-loop");
  });
});

describe("branches", () => {
  test.each([
    [0, 10],
    [3, 10],
    [-1, 20],
    [7, 30],
  ])("switch on %i returns %i", (subject, result) => {
    const body =
      "input int n; output int r; switch (n) { case 0, 1 + 2 { r = 10; n = -1; } case -1 { r = 20; } default { r = 30; } }";
    expect(resultOf(body, subject)).toEqual([result]);
  });

  test("an error under a branch happens on that path only", () => {
    const body = "input bool b; qubit[2] q; int i = 2; if (b) x q[i]; bit c = 1;";
    expect(resultOf(body, false)).toEqual([1]);
    expect(codeOf(() => resultOf(body, true))).toBe("index-out-of-range");
  });

  test("end leaves later registers at zero", () => {
    const body =
      "input bool b; bit c = 1; if (b) end; qubit q; let a = q; bit d = 1; if (b) end; x a; bit e = measure q;";
    expect([resultOf(body, true), resultOf(body, false)]).toEqual([
      [1, 0, 0],
      [1, 1, 1],
    ]);
  });

  test("any number of jumps may follow one another", () => {
    const jumps = Array.from({ length: 200 }, (_, index) => `if (n == ${index}) return ${2 * index};`).join(" ");
    expect(read(`def f(int n) -> int { ${jumps} return -1; } input int n; output int r; r = f(n);`)(170)).toEqual([
      340,
    ]);
  });
});

describe("subroutines", () => {
  test("take classical values by value, and qubits and mutable arrays by reference", () => {
    const body = `def f(int n, qubit[2] pair, mutable array[int[8], #dim = 1] list) {
        n += 1; x pair[1]; for int i in [0:sizeof(list) - 1] list[i] += n;
      }
      qubit[3] q; output int n; output array[int[8], 3] a; output bit[3] c;
      f(n, q[1:2], a); f(1, q[{1, 0}], a[1:2]); c = measure q;`;
    expect(resultOf(body)).toEqual([0, [1, 3, 3], 5]);
  });

  test("may recurse on constants", () => {
    const body =
      "def f(int n, qubit a, qubit b) -> int { if (n == 0) return 1; int r = n * f(n - 1, b, a); x a; return r; }";
    expect(resultOf(`${body} qubit[2] q; output int r; output bit[2] c; r = f(5, q[0], q[1]); c = measure q;`)).toEqual(
      [120, 1],
    );
    expect(codeOf(() => read(`${body} qubit[2] q; input int n; f(n, q[0], q[1]);`)(3))).toMatch(
      /qasm-limit|trace-too-deep/,
    );
  });

  test("must return a value on the path taken", () => {
    const body = "def f(bool b) -> bit { if (b) return 1; } input bool b; bit c = f(b);";
    expect(resultOf(body, true)).toEqual([1]);
    expect(codeOf(() => resultOf(body, false))).toBe("qasm-no-result");
  });
});

test("the program is a function like any other", () => {
  const flip = read("input float θ; qubit q; rx(θ) q; bit c = measure q;");
  expect(flip(Math.PI)).toEqual([1]);
  expect(sample(flip, 3)(Math.PI)).toEqual([[1], [1], [1]]);
  const twice = terminalSampling(() => {
    for (const _ of jrange(2)) flip(1);
    const [first] = flip(Math.PI / 2);
    return qCond(
      math.eq(first, 1),
      () => math.add(1, flip(Math.PI / 2)[0]),
      () => 0,
    );
  });
  expectDistribution(twice(), [
    [0, 1 / 2],
    [1, 1 / 4],
    [2, 1 / 4],
  ]);
});

/** A subroutine's statements, as OpenQASM and as JavaScript. */
function statements(depth: number, isInLoop: boolean) {
  const both = (text) => [text, text];
  const small = fc.integer({ min: 0, max: 3 });
  const condition = fc
    .tuple(fc.constantFrom("r", "n", "i", "r + n"), small)
    .map(([name, k]) => `(${name} + ${k}) % 3 == 0`);
  const jump = fc.constantFrom("return r + 7;", ...(isInLoop ? ["break;", "continue;"] : []));
  const choices = [
    small.map((k) => both(`r = (3 * r + i + ${k}) % 1009;`)),
    small.map((k) => both(`r += table[(i + ${k}) % 4];`)),
    small.map((k) => both(`table[(r + ${k}) % 4] = r % 100;`)),
    fc.tuple(condition, jump).map(([test, word]) => both(`if (${test}) ${word}`)),
    jump.map(both),
  ];
  if (depth > 0) {
    const [inner, looped] = [statements(depth - 1, isInLoop), statements(depth - 1, true)];
    const k = `k${depth}`;
    choices.push(
      fc
        .tuple(condition, inner, inner)
        .map(([test, yes, no]) => [0, 1].map((side) => `if (${test}) { ${yes[side]} } else { ${no[side]} }`)),
      fc
        .tuple(inner, inner)
        .map(([first, second]) =>
          ["int", "let"].map((word, side) => `{ ${first[side]} ${word} v = r; ${second[side]} r += v % 5; }`),
        ),
      fc
        .tuple(fc.constantFrom("2", "n", "0"), looped)
        .map(([stop, body]) => [
          `for int i in [0:${stop}] { ${body[0]} }`,
          `for (let i = 0; i <= ${stop}; i++) { ${body[1]} }`,
        ]),
      looped.map((body) =>
        ["int", "let"].map((word, side) => `{ ${word} ${k} = 0; while (${k} < 3) { ${k} += 1; ${body[side]} } }`),
      ),
    );
  }
  const weighted = choices.map((arbitrary, index) => ({ arbitrary, weight: index === 4 ? 1 : 4 }));
  return fc
    .array(fc.oneof(...weighted), { minLength: 1, maxLength: 3 })
    .map((list) => [0, 1].map((side) => list.map((pair) => pair[side]).join(" ")));
}

test("jumps do what JavaScript's do, on constants and on run-time values", () => {
  fc.assert(
    fc.property(statements(3, false), fc.integer({ min: 0, max: 4 }), ([qasm, script], n) => {
      const wanted = new Function("n", `let r = 1, i = 0; const table = [1, 2, 3, 4]; ${script} return r;`)(n);
      const program =
        read(`def f(int n) -> int { int r = 1; int i = 0; array[int, 4] table = {1, 2, 3, 4}; ${qasm} return r; }
        input int n; output int early; output int late; early = f(${n}); late = f(n);`);
      expect(program(n)).toEqual([wanted, wanted]);
    }),
    fewerRuns(),
  );
});
