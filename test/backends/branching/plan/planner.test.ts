import { h, makeJaspr, measure, qache, QuantumBool, QuantumFloat, terminalSampling, x } from "ketrace";
import { expect, test } from "vitest";
import { createPlan } from "../../../../src/backends/branching/plan/planner.js";
import { jit } from "../../../../src/backends/jit/jit.js";
import { optimized } from "../../../../src/runtime/compile.js";
import { expectDistribution } from "../../../harness/expectations.js";

test("the frame that each split copies does not grow with a program's length", () => {
  const cellsFor = (measurements: number) => {
    const { ir } = makeJaspr(() => {
      const coin = new QuantumBool();
      let ones = 0;
      for (let pass = 0; pass < measurements; pass++) {
        h(coin);
        ones += Number(measure(coin));
      }
      return ones;
    })();
    return createPlan(optimized(ir).body, jit, false).frame.length;
  };
  expect(cellsFor(200)).toBe(cellsFor(20));
});

test("the steps after a last measurement give each outcome the same inputs", () => {
  const read = qache((register: QuantumFloat, offset: number) => measure(register) + offset * 2);
  const program = (base: number) => {
    const [register, flag] = [new QuantumFloat(2), new QuantumBool()];
    h(register);
    x(flag);
    return read(register, base + Number(measure(flag))) * 3;
  };
  expectDistribution(
    terminalSampling(program, { optimize: false })(4),
    [30, 33, 36, 39].map((value) => [value, 0.25]),
  );
});
