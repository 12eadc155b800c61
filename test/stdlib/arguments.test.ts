import {
  amplitudeAmplification,
  h,
  HHL,
  IQPE,
  LCU,
  makeJaspr,
  QAOA,
  QFT,
  QPE,
  QuantumFloat,
  rx,
  terminalSampling,
  x,
} from "ketrace";
import { BlockEncoding, Z } from "ketrace/operators";
import { describe, expect, test } from "vitest";
import { codeOf, expectDistribution } from "../harness/expectations.js";

const fresh = () => new QuantumFloat(3);
const nothing = () => {};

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

describe("an asynchronous function", () => {
  test("may apply the gates of LCU or of a mixer", () => {
    const flipped = terminalSampling(() => LCU(fresh, h, async (_, qf) => x(qf), { numUnitaries: 2 }));
    expectDistribution(flipped(), [[7, 1]]);
    expect(QAOA(Z(0), { mixer: async (qv, beta) => rx(-2 * beta, qv) }).energy).toBeCloseTo(-1, 8);
  });

  test("cannot supply a variable", () => {
    const prepare = async () => fresh();
    expect(codeOf(() => LCU(prepare, h, [x, x]))).toBe("invalid-argument");
    expect(codeOf(() => HHL(prepare, (qf) => x(qf), { precision: 1 }))).toBe("invalid-argument");
    expect(codeOf(() => BlockEncoding.fromOperator(Z(0)).applyRus(prepare)())).toBe("invalid-argument");
    expect(codeOf(() => Z(0).expectationValue(prepare)())).toBe("asynchronous-trace");
  });
});

test.each([
  ["LCU", (make) => LCU(make, h, [nothing, nothing])],
  ["HHL", (make) => HHL(make, nothing, { precision: 1 })],
  ["amplitudeAmplification", (make) => amplitudeAmplification(make(), nothing, nothing, { reflectionIndices: [0] })],
])("%s checks an array of variables without joining them", (_, use) => {
  const joins = (make) => String(makeJaspr(() => void use(make))()).match(/\bjoin\b/g)?.length ?? 0;
  expect(joins(() => [fresh(), fresh()])).toBe(joins(fresh));
});

test("a sampled mean names its routine after the preparation, unless that is a default export", () => {
  const mean = Z(0).expectationValue({ default: () => fresh() }.default, { precision: 0.5 });
  expect(String(makeJaspr(() => mean())())).toContain("@prepare");
});
