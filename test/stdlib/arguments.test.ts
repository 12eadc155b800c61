import { h, IQPE, LCU, makeJaspr, QFT, QPE, QuantumFloat, terminalSampling, x } from "ketrace";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution } from "../harness/expectations.js";

const fresh = () => new QuantumFloat(3);

describe.each([
  ["signed", (signed) => new QuantumFloat(3, 0, { signed })],
  ["init", (init) => fresh().duplicate({ init })],
  ["permitDirtiness", (permitDirtiness) => fresh().encode(1, { permitDirtiness })],
  ["verify", (verify) => fresh().delete({ verify })],
  ["iterSpec of QPE", (iterSpec) => QPE(fresh(), (qf) => x(qf), { precision: 2, iterSpec })],
  ["iterSpec of IQPE", (iterSpec) => IQPE(fresh(), (qf) => x(qf), { precision: 2, iterSpec })],
])("%s", (_, use) => {
  test("cannot be a run-time value", () => {
    expect(codeOf(() => makeJaspr((flag: boolean) => void use(flag))(false))).toBe("tracer-conversion");
  });

  test("must be a boolean", () => expect(codeOf(() => use("false"))).toBe("invalid-argument"));
});

test("the options of QFT may be run-time values", () => {
  const spectrum = terminalSampling((swaps: boolean, approximationDegree: number) => {
    const signal = fresh();
    x(signal.at(0));
    QFT(signal, { swaps, approximationDegree });
    h(signal);
    return signal;
  });
  // With every rotation dropped, only the H gates and the swaps are left.
  expectDistribution(spectrum(false, 2), [[1, 1]]);
  expectDistribution(spectrum(true, 2), [[4, 1]]);
  expect(codeOf(() => spectrum(true, -1))).toBe("invalid-argument");
  expect(codeOf(() => QFT(fresh(), { swaps: "false" }))).toBe("invalid-argument");
});

test("a user's function may not be asynchronous", () => {
  expect(codeOf(() => LCU(fresh, h, async (_, qf) => x(qf), { numUnitaries: 2 }))).toBe("asynchronous-trace");
});
