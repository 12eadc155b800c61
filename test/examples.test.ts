import { terminalSampling } from "ketrace";
import { expect, test, vi } from "vitest";
import groundState from "../examples/chebyshev-filter.js";
import ghz from "../examples/ghz.js";
import iqpe from "../examples/iqpe.js";
import solve from "../examples/linear-system.js";
import retry from "../examples/retry.js";
import { expectDistribution } from "./harness/expectations.js";

test("the Chebyshev filter leaves the ground state", () => {
  const [aligned, opposed] = [(1 + 1 / Math.sqrt(5)) / 4, (1 - 1 / Math.sqrt(5)) / 4];
  expectDistribution(terminalSampling(groundState)(), [aligned, opposed, opposed, aligned].entries(), 1e-3);
});

test("the linear system is solved", () => {
  expectDistribution(terminalSampling(solve)(), [0.0205, 0.5861, 0.0046, 0.3887].entries(), 2e-4);
});

test("the functions for the command give their exact results", () => {
  expectDistribution(terminalSampling(ghz)(5), [[31, 1]]);
  expectDistribution(terminalSampling(iqpe)(0.375, 4), [[0.375, 1]]);
  expectDistribution(terminalSampling(retry)(3), [0, 0.5, 0.25, 0.25].entries());
});

/** The lines that a script prints. */
async function outputOf(load: () => Promise<unknown>): Promise<string[]> {
  "use no ketrace";
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    await load();
    return log.mock.calls.map(([line]) => line);
  } finally {
    log.mockRestore();
  }
}

test.each([
  ["VQE", () => import("../examples/h2-vqe.js"), 1e-8],
  ["IQPE", () => import("../examples/h2-iqpe.js"), 2e-3],
])("%s finds the energy that PySCF gives for H2", async (_, load, tolerance) => {
  const [found] = (await outputOf(load)).slice(-2);
  expect(Math.abs(Number(found.split(/ +/)[1]) + 1.137283834)).toBeLessThan(tolerance);
});

test("QAOA finds a best cut of the Petersen graph", async () => {
  expect((await outputOf(() => import("../examples/max-cut.js"))).at(-1)).toContain("cuts 12 edges");
});
