import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fromQasm, terminalSampling } from "ketrace";

// Programs that other people wrote. They are not part of the project, and are read from beside it.
const root = new URL("../../../../shared/qasm/", import.meta.url);
const isPresent = existsSync(root);

const text = (path) => readFileSync(new URL(path, root), "utf8");
const run = (source, options = {}) => terminalSampling(fromQasm(source, options))();
const example = (name) => text(`openqasm/${name}.qasm`);
const marginal = (distribution, test) =>
  [...distribution].reduce((sum, [outcome, weight]) => sum + (test(outcome) ? weight : 0), 0);
const refusal = (code, line, summary = /./) =>
  expect.objectContaining({
    code,
    summary: expect.stringMatching(summary),
    position: expect.objectContaining({ line }),
  });

describe.skipIf(!isPresent)("QASMBench", () => {
  const rows = isPresent ? JSON.parse(text("qasmbench/expected.json")) : [{ file: "every file" }];
  test.each(rows)("$file returns what Qiskit returns", ({ file, invalid, heaviest, tolerance }) => {
    const source = text(`qasmbench/${file}`);
    if (invalid)
      return expect(() => fromQasm(source)).toThrow(refusal("qasm-undeclared", Number(/:(\d+),/.exec(invalid)[1])));
    const distribution = run(source);
    for (const [outcome, weight] of heaviest) {
      expect(Math.abs(distribution.get(outcome.map(BigInt)) - weight)).toBeLessThan(tolerance);
    }
  });
});

describe.skipIf(!isPresent)("the specification's examples", () => {
  test("teleport moves the state", () => {
    const distribution = run(example("teleport"));
    expect(marginal(distribution, ([, , c2]) => c2 === 1)).toBeCloseTo(Math.sin(0.15) ** 2, 12);
    expect(marginal(distribution, ([c0, c1]) => c0 === 1 && c1 === 0)).toBeCloseTo(0.25, 12);
  });

  test.each([
    ["adder", [16]],
    ["qec", [0, 1]],
    ["inverseqft1", [0]],
    ["ipe", []],
  ])("%s returns %j", (name, outcome) => {
    expect(run(example(name)).get(outcome)).toBeCloseTo(1, 10);
  });

  test("rus divides integers, with a warning", () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    expect(run(example("rus"), { onWarning }).get([0, 1])).toBeCloseTo(0.1, 10);
    expect(run(example("rus").replace("3 / 5", "3.0 / 5"), { onWarning }).get([0, 0])).toBeCloseTo(1, 10);
    expect(warnings).toMatchObject([{ code: "integer-division", position: { line: 37 } }]);
  });

  test.each([
    ["defcal", "qasm-unsupported", 1, /pulse/],
    ["dd", "qasm-unsupported", 7, /timing/],
    ["vqe", "qasm-unsupported", 17, /extern/],
    ["cphase", "qasm-undeclared", 9, /^q /],
    ["arrays", "qasm-redeclared", 76, /first_dimension/],
  ])("%s is refused with %s on line %i", (name, code, line, summary) => {
    expect(() => fromQasm(example(name))).toThrow(refusal(code, line, summary));
  });
});
