import { createHash } from "node:crypto";
import { booleanSimulation, control, countOps, h, jaspify, jrange, measure, measureBigInt, QuantumBool } from "ketrace";
import { invert, swap } from "ketrace";
import { ch, maj, QFrameUInt, Rotr } from "ketrace/qframe";
import { describe, expect, test, vi } from "vitest";
import { codeOf, expectDistribution, matrixOf } from "../../harness/expectations.js";
import { SETTINGS } from "../../harness/settings.js";
import { expectUnitary } from "../../harness/unitaries.js";

const mixer = new Rotr(4, [0, 1], [3]);
const wordsOf = (width, count) => Array.from({ length: count }, () => new QFrameUInt(width));
const mapOf = (words, values) => new Map(words.map((word, index) => [word, values[index]]));
const qubitsOf = (words) => words.map(({ qv }) => qv);

// The first five are the Python package's values, and the others follow from the definitions.
const CASES = [
  ["additions", 4, (x, y) => x.iadd(y).iadd(3), [3, 7], [13, 7]],
  ["maj", 3, (a, b, c, d) => d.iadd(maj(a, b, c)), [5, 3, 6, 2], [5, 3, 6, 1]],
  ["ch", 3, (a, b, c, d) => d.iadd(ch(a, b, c)), [5, 3, 6, 2], [5, 3, 6, 5]],
  ["shift", 4, (x, y) => y.iadd(mixer.shift(x)), [11, 6], [11, 13]],
  ["shiftInline", 4, (x) => mixer.shiftInline(x), [11], [7]],
  ["repeated operands", 3, (a, b, c) => c.iadd(ch(a, a, b)).iadd(maj(b, a, b)), [5, 3, 1], [5, 3, 3]],
  ["two functions joined", 2, (a, b, c) => a.iadd(-1).iadd(b.iadd(c).iadd(6n)), [0, 1, 3], [1, 2, 3]],
  ["one bit", 1, (a, b) => [new Rotr(1, [5], [1]).shiftInline(a), b.iadd(new Rotr(1, [0]).shift(a))], [1, 1], [1, 0]],
];

function record(width, g) {
  const words = wordsOf(width, g.length);
  g(...words);
  return words;
}

describe.each(CASES)("%s", (_, width, g, input, output) => {
  test("calculate returns the target, traced or not", () => {
    const program = (values) => {
      const words = record(width, g);
      return [...words[0].qfs.calculate(mapOf(words, values)).values()];
    };
    expect([program(input), jaspify(program)(input)]).toEqual([output, output]);
  });

  test.each([true, false])("the oracle's gates give it on bits (emulate: %s)", (emulate) => {
    const program = (values, target) => {
      const words = record(width, g);
      words.forEach(({ qv }, index) => qv.encode(values[index]));
      words[0].qfs.applyOracleGate(mapOf(words, target));
      return words.map(({ qv }) => measure(qv));
    };
    const flipped = output.map((value, index) => value ^ input[index]);
    expect(booleanSimulation(program, { emulate })(input, input)).toEqual(flipped);
  });

  test.each(SETTINGS)("one iteration finds the input, $setting", ({ outcomes }) => {
    const program = (size, target) => {
      const words = record(size, g);
      h(qubitsOf(words));
      words[0].qfs.partialOracleIteration(mapOf(words, target));
      return qubitsOf(words);
    };
    expectDistribution(outcomes(program, width, output), [[input, 1]]);
  });
});

const TABLE = [0, 9, 3, 10, 6, 15, 5, 12, 13, 4, 14, 7, 11, 2, 8, 1];

/** Applies a method of the session to qubits that are lent to its one variable. */
const onLentQubits = (method) => (qubits) => {
  const [word] = record(4, (x) => mixer.shiftInline(x));
  swap(qubits, word.qv);
  word.qfs[method]();
  swap(qubits, word.qv);
  word.qv.delete();
};

test("shiftInline is its table, as integers and as a matrix, inverted and controlled too", () => {
  const [word] = record(4, (x) => mixer.shiftInline(x));
  expect(TABLE.map((_, value) => word.qfs.calculate(new Map([[word, value]])).get(word))).toEqual(TABLE);
  const permutation = matrixOf(16, (row, column) => Number(TABLE[column] === row));
  expectUnitary(4, onLentQubits("applyOracleGate"), permutation);
});

test("the reciprocal oracle is the oracle between Hadamard gates", () => {
  const sign = (left, right) => (-1) ** (left & right).toString(2).replaceAll("0", "").length;
  const entry = (row, column) => TABLE.reduce((all, image, at) => all + (sign(row, image) * sign(at, column)) / 16, 0);
  expectUnitary(4, onLentQubits("applyRecipOracleGate"), matrixOf(16, entry));
});

test.each(SETTINGS)("the oracle takes a control and an inversion, $setting", ({ outcomes }) => {
  const program = () => {
    const words = record(3, (a, b, c, d) => d.iadd(maj(a, b, c)).iadd(2));
    const flag = new QuantumBool();
    h(flag);
    words.forEach(({ qv }, index) => qv.encode([5, 3, 6, 2][index]));
    control(flag, () => invert(() => words[0].qfs.applyOracleGate()));
    return [flag, words[3].qv];
  };
  expectDistribution(outcomes(program), [
    [[false, 2], 0.5],
    [[true, 1], 0.5],
  ]);
});

test("a target that leaves a variable out finds every input that meets it", () => {
  const [x, y] = record(2, (x, y) => x.iadd(y));
  h([x.qv, y.qv]);
  x.qfs.partialOracleIteration(new Map([[x, 1]]));
  expectDistribution(x.qv.getMeasurement(), Array(4).fill(0.25).entries());
  expect((measure(x.qv) + measure(y.qv)) % 4).toBe(1);
});

test("recording emits no gates, and an earlier qfs follows later steps", () => {
  expect(countOps(() => void record(4, (x, y) => mixer.shiftInline(x.iadd(y))), { optimize: false })()).toEqual({});
  const [a, b, c] = wordsOf(2, 3);
  const early = a.qfs;
  a.iadd(b.iadd(c));
  expect([...early.calculate(mapOf([a, b, c], [1, 1, 1])).values()]).toEqual([3, 2, 1]);
});

test("a variable takes its declared name, and one in no step is kept", () => {
  const used = new QFrameUInt(2);
  const idle = new QFrameUInt(2, { name: "spare" });
  used.iadd(1);
  expect([used.name, idle.qv.name]).toEqual(["used", "spare"]);
  expect([...used.qfs.calculate(mapOf([used, idle], [3, 2])).values()]).toEqual([0, 2]);
});

test.each([31, 32, 53, 54, 65])("%d bits wrap exactly", (width) => {
  const top = (1n << BigInt(width)) - 1n;
  const rotate = new Rotr(width, [1]);
  const [x, y] = record(width, (x, y) => rotate.shiftInline(x.iadd(y).iadd(top)));
  const expected = (top + 1n) / 2n + 1n;
  expect(x.qfs.calculate(mapOf([x, y], [top, 5])).get(x)).toBe(width > 53 ? expected : Number(expected));
  x.qv.encode(top);
  y.qv.encode(5);
  x.qfs.applyOracleGate();
  expect(measureBigInt(x.qv)).toBe(expected);
});

test("SHA-256 gives the digests of node:crypto, on integers and by gates", async () => {
  vi.spyOn(console, "log").mockImplementation(() => {});
  const { digestByGates, digestOnIntegers } = await import("../../../examples/sha256.js");
  vi.restoreAllMocks();
  for (const message of ["abc", "é".repeat(27)]) {
    const digest = createHash("sha256").update(message).digest("hex");
    expect([digestOnIntegers(message), digestByGates(message)]).toEqual([digest, digest]);
  }
});

test.each([
  ["not-invertible", (x) => x.iadd(x)],
  ["not-invertible", (x, y) => x.iadd(maj(y, x, y))],
  ["not-invertible", (x) => x.iadd(mixer.shift(x))],
  ["not-invertible", (x) => new Rotr(4, [0, 1]).shiftInline(x)],
  ["not-invertible", (x) => new Rotr(4, [], [1]).shiftInline(x)],
  ["size-mismatch", (x) => x.iadd(new QFrameUInt(3))],
  ["size-mismatch", (x, y) => ch(x, y, new QFrameUInt(3))],
  ["size-mismatch", (x) => new Rotr(5, [1]).shift(x)],
  ["label-off-grid", (x) => x.iadd(0.5)],
  ["invalid-argument", (x, y) => x.iadd(y.qv)],
  ["invalid-argument", (x, y) => maj(x, y)],
  ["invalid-argument", () => new Rotr(4, [-1])],
  ["invalid-size", () => new QFrameUInt(0)],
  ["invalid-argument", (x) => x.qfs.calculate(new Map([[x, 1]]))],
  ["invalid-argument", (x) => x.qfs.calculate({ x: 1 })],
  ["invalid-argument", (x) => x.qfs.applyOracleGate(new Map([[new QFrameUInt(4).iadd(1), 1]]))],
  ["label-out-of-range", (x) => x.qfs.partialOracleIteration(new Map([[x, 16]]))],
  ["label-out-of-range", (x, y) => x.qfs.calculate(mapOf([x, y], [0, -1]))],
  ["qframe-in-region", (x) => control(new QuantumBool(), () => x.iadd(1))],
  ["qframe-in-region", (x) => invert(() => mixer.shiftInline(x))],
])("misuse %# gives %s, and records nothing", (code, misuse) => {
  const [x, y] = record(4, (x, y) => x.iadd(y));
  expect(codeOf(() => misuse(x, y))).toBe(code);
  expect(x.qfs.calculate(mapOf([x, y], [1, 2])).get(x)).toBe(3);
});

test("a step in a traced loop is refused, as it would be recorded once", () => {
  const program = (passes) => {
    const word = new QFrameUInt(4);
    for (const _ of jrange(passes)) word.iadd(1);
  };
  expect(codeOf(() => jaspify(program)(2))).toBe("qframe-in-region");
});
