import fc from "fast-check";
import { jaspify } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf } from "../../harness/expectations.js";
import { fewerRuns, read, resultOf } from "./programs.js";

describe("expressions", () => {
  test.each([
    ["int", "2 + 3 * 4 - -1", 15],
    ["int", "-2 ** 2 + 2 ** 3 ** 2", 508],
    ["int", "-7 / 2", -3],
    ["int", "-7 % 2", -1],
    ["int", "-1 / 2", 0],
    ["int", "1 | 2 ^ 3 & 6 << 1", 3],
    ["int", "0xff + 0o17 + 0b1_1 + 1_000", 1273],
    ["int", "int(-2.9)", -2],
    ["int", 'int[4]("1110")', -2],
    ["int", 'uint[4]("1110")', 14],
    ["int", 'popcount("10110")', 3],
    ["int", "mod(7, 4) + pow(2, 3)", 11],
    ["uint[8]", "200 + 100", 44],
    ["uint[8]", "~uint[4](5)", 10],
    ["uint[8]", "uint[4](9) << 1", 2],
    ["uint[8]", "rotl(uint[4](9), 1)", 3],
    ["uint[80]", "(1 << 79) + 1", 2n ** 79n + 1n],
    ["bit[4]", '"0011" << 3', 8],
    ["bit[4]", '~"0011" ^ "0101"', 9],
    ["bit[4]", 'rotr("0011", 1)', 9],
    ["bit[4]", '"01" ++ "00"', 1],
    ["bit[4]", "bit[4](angle[4](pi / 2))", 4],
    ["bool", "1 < 2 && !(2.5 >= 3) || false", true],
    ["bool", 'int[2]("11") == 3', true],
    ["bool", '3 == int[2]("11")', true],
    ["bool", 'int[2]("11") == -1', true],
    ["bool", "int[2](3) == 3", false],
    ["bool", "angle[4](pi) + angle[4](3 * pi / 2) == pi / 2", true],
    ["float", "2 ** -2 + .5e1 + 1.", 6.25],
    ["float", "floor(τ) + ceiling(ℇ) + sqrt(4) + log(1)", 11],
    ["float[32]", "0.1", Math.fround(0.1)],
    ["angle[3]", "-angle[3](π / 4) * 2", (3 * Math.PI) / 2],
    ["complex", "(1 + 2im) * (3 - 1im) / 5", { re: 1, im: 1 }],
    ["float", "imag(complex[float[64]](2) + 3 im)", 3],
  ])("%s r = %s", (type, expression, value) => {
    expect(read(`output ${type} r; r = ${expression};`)()).toEqual([value]);
  });

  const truncate = (value, { width, isSigned }) => (isSigned ? BigInt.asIntN : BigInt.asUintN)(width, value);
  const name = ({ width, isSigned }) => `${isSigned ? "int" : "uint"}[${width}]`;
  const type = fc.record({ width: fc.constantFrom(1, 3, 8, 31, 32, 33, 52, 53, 54, 64, 65), isSigned: fc.boolean() });
  const operand = fc
    .tuple(type, fc.oneof(fc.bigInt(-(2n ** 66n), 2n ** 66n), fc.bigInt(-9n, 9n)))
    .map(([declared, value]) => ({ ...declared, value: truncate(value, declared) }));
  const MODEL = {
    "a + b": (a, b) => a + b,
    "a - b": (a, b) => a - b,
    "a * b": (a, b) => a * b,
    "a / (b | 1)": (a, b) => a / (b | 1n),
    "a % (b | 1)": (a, b) => a % (b | 1n),
    "a & b": (a, b) => a & b,
    "a ^ b": (a, b) => a ^ b,
    "a >> (b & 127)": (a, b) => a >> (b & 127n),
    "a << (b & 127)": (a, b, left) => truncate(a << (b & 127n), left),
    "(a + 0) << (b & 63)": (a, b) => a << (b & 63n),
    "a ** (b & 3)": (a, b) => a ** (b & 3n),
    "2 ** (b & 63)": (_, b) => 2n ** (b & 63n),
    "~a - -b": (a, b, left) => truncate(~a, left) + b,
    "(a < b) + 2 * (a == b)": (a, b) => BigInt(a < b) + 2n * BigInt(a === b),
    "a[-1] + 2 * b[0]": (a, b, left) => ((a >> BigInt(left.width - 1)) & 1n) + 2n * (b & 1n),
  };

  test("integers are exact and wrap where they are stored, as constants and as inputs", () => {
    const cases = Object.entries(MODEL);
    fc.assert(
      fc.property(operand, operand, type, (left, right, result) => {
        const body = cases.map(([text], index) => `output ${name(result)} r${index}; r${index} = ${text};`).join("\n");
        const wanted = cases
          .map(([, model]) => truncate(model(left.value, right.value, left), result))
          .map((value) => (result.width > 53 ? value : Number(value)));
        const constants = `const ${name(left)} a = ${left.value}; const ${name(right)} b = ${right.value};`;
        expect(read(constants + body)()).toEqual(wanted);
        expect(read(`input ${name(left)} a; input ${name(right)} b; ${body}`)(left.value, right.value)).toEqual(wanted);
      }),
      fewerRuns(),
    );
  });

  test("a power or a shift by a run-time amount is exact, or refused", () => {
    const body = "input int a; input int k; output int r; output int s; r = a ** k % 1009; s = (1 << k) >> (k - 3);";
    expect(resultOf(body, -7, 5000)).toEqual([Number(7n ** 5000n % 1009n), 8]);
    for (const base of [7, 1]) expect(codeOf(() => resultOf(body, base, 10 ** 9))).toBe("qasm-limit");
  });

  test("&& and || skip an operand that could fail or measure", () => {
    const body =
      "input int n; qubit q; output bool r; output bool s; r = n != 0 && 6 / n == 3; s = n == 0 || bool(measure q);";
    expect([resultOf(body, 0), resultOf(body, 2)]).toEqual([
      [false, true],
      [true, false],
    ]);
  });
});

describe("parts of variables", () => {
  test("the width of an array's elements is part of its type", () => {
    const copy = "array[complex, 1] a = {0.1}; array[complex[float[32]], 1] b = a; output float r = real(b[0]);";
    expect(resultOf(copy)).toEqual([Math.fround(0.1)]);
    const write = "def f(mutable array[float, 1] a) { a[0] = 0.1; } array[float[32], 1] b; f(b);";
    expect(() => read(write)).toThrow("array[float[32], 1] cannot be passed as mutable array[float, 1]");
  });

  test.each([
    ['bit[4] c = "0001"; c[3] = 1; c[1:2] = "01";', [11]],
    ['bit[2] c = "01"; c[{1, 0}] = c;', [2]],
    ['bit[2] c = "01"; bit[2] d = c; c[1] = 1;', [3, 1]],
    ["bit[4] c; let high = c[2:3]; high[1] = true; high ^= 1;", [12]],
    ['output int[8] r; r = 1; r[7] = 1; r[1:2] = "10";', [-123]],
    [
      "output array[int[8], 2, 2] a; a[1] = a[0]; a[1, 0] = 5; a[0][1] += 130;",
      [
        [
          [0, -126],
          [5, 0],
        ],
      ],
    ],
    ["array[uint[4], 3] a = {1, 2, 3}; output array[uint[4], 4] b; b = a[2:-1:0] ++ a[0:0];", [[3, 2, 1, 1]]],
    ['array[bit[2], 2] a = {"01", "10"}; output int n; n = a[1][1] + 2 * sizeof(a);', [5]],
  ])("%s", (body, result) => expect(resultOf(body)).toEqual(result));

  test("a slice of constant length may slide", () => {
    const body = `input int i; const int w = 2; bit[6] c; bit[6] d = "000001"; c[w * i:w * (i + 1) - 1] = "01"; d[i + 2:-2:i] = c[2:3];`;
    expect([resultOf(body, 1), resultOf(body, -3)]).toEqual([
      [0b000100, 0b001001],
      [0b000001, 0b000001],
    ]);
    expect([3, -1].map((index) => codeOf(() => resultOf(body, index)))).toEqual([
      "index-out-of-range",
      "invalid-range",
    ]);
    expect(codeOf(() => read("int i; bit[4] c; c[0:i] = 0;"))).toBe("qasm-unsupported");
  });

  test("an index may be known only at run time", () => {
    const body = `input int i; output bit[12] c; output uint[40] u; output array[float, 2, 3] a;
      c[i] = 1; c[i + 1] = c[i]; u[i + 33] = c[i]; a[1, i] = 0.5; a[0] = a[i - 1];`;
    const row = [0, 0, 0.5];
    expect(resultOf(body, 2)).toEqual([12, 2 ** 35, [row, row]]);
    expect(codeOf(() => resultOf(body, 3))).toBe("index-out-of-range");
  });
});

describe("inputs and outputs", () => {
  test("inputs are arguments in the order of their declarations", () => {
    const program = read(`input bool b; input bit[3] c; input array[float, 2] v; input complex z; input angle a;
      output float r; r = int(b) + c[2] + v[1] + imag(z) + a;`);
    expect(program.length).toBe(5);
    expect(program(true, 4, [9, 0.25], { re: 7, im: 10 }, -1)[0]).toBeCloseTo(11.25 + 2 * Math.PI, 12);
  });

  test.each([[[]], [[1, 2]], [[16]], [[-1]], [[1.5]], [["1"]], [[[1]]], [[undefined]]])(
    "uint[4] refuses %j",
    (args) => {
      const program = read("input uint[4] n;");
      expect(codeOf(() => program(...args))).toBe("invalid-argument");
      expect(codeOf(() => jaspify(program)(...args))).toBe("invalid-argument");
    },
  );

  test("with no output, the results are the top-level bit registers", () => {
    expect(resultOf('bit a = 1; int n = 2; { bit hidden; } creg c[2]; bit[3] d = "110";')).toEqual([1, 0, 6]);
  });

  test("an int that a number cannot hold is refused, not rounded", () => {
    expect(codeOf(read("output int n; n = 2 ** 60 + 1;"))).toBe("too-wide-for-number");
  });
});
