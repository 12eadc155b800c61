import fc from "fast-check";
import { fromQasm, terminalSampling } from "ketrace";
import { expect } from "vitest";
import { errorOf } from "../../harness/expectations.js";

// The header takes the first line, so a program's own lines count from 2.
export const STANDARD = 'OPENQASM 3.0; include "stdgates.inc";\n';
export const LEGACY = 'OPENQASM 2.0; include "qelib1.inc";\n';

/** For a property whose runs each compile a large program. */
export const fewerRuns = () => ({ numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 4) });

export const read = (body: string, options = {}) => fromQasm(STANDARD + body, { onWarning: () => {}, ...options });

export const distributionOf = (body: string, ...inputs) => terminalSampling(read(body))(...inputs);

/** The one result of a program, which the interpreter must give too with no optimisation. */
export function resultOf(body: string, ...inputs) {
  const program = read(body);
  const [tuned, plain] = [{}, { backend: "interpreter", optimize: false }].map((options) =>
    terminalSampling(program, options)(...inputs),
  );
  expect(tuned.size, String(tuned)).toBe(1);
  expect(plain.get(tuned.mostLikely())).toBeCloseTo(1, 9);
  return tuned.mostLikely();
}

/** The code and the place of the error that `action` throws, as in `qasm-type 2:5`. */
export function refusalOf(action: () => unknown): string {
  const { code, position } = errorOf(action);
  return `${code} ${position?.line}:${position?.column}`;
}
