import * as k from "ketrace";
import { fromQasm, h, hostCall, makeJaspr, measure, QuantumVariable, terminalSampling, x } from "ketrace";
import { expect, test } from "vitest";
import { errorOf, expectDistribution, lineAt } from "../../harness/expectations.js";

const FORMATS = [{ format: "qasm3", unroll: true }, { format: "qasm2" }, { format: "qir" }] as const;

function coins(count: number): boolean[] {
  const register = new QuantumVariable(count);
  h(register);
  return Array.from({ length: count }, (_, at) => measure(register.at(at)));
}

const externsIn = (text: string) => text.match(/^extern .*/gm) ?? [];

/** Runs an export, with a subroutine in place of each extern. */
const runWith = (text: string, subroutines: string) =>
  terminalSampling(fromQasm(text.replace(/(^extern .*\n)+/m, `${subroutines}\n`)))();

const locate = hostCall(function locate([low, high]: boolean[]) {
  return Number(low) + Number(high);
});

const flipOne = makeJaspr(() => {
  const data = new QuantumVariable(3);
  x(data.at(locate(coins(2))));
  return measure(data);
})();

test("a call on outcomes becomes an extern, whose result steers the circuit", () => {
  const text = flipOne.toQasm3();
  expect(externsIn(text)).toEqual(["extern locate(bool, bool) -> float[64];"]);
  const sum = "def locate(bool a, bool b) -> float[64] { return float[64](a) + float[64](b); }";
  expectDistribution(runWith(text, sum), [
    [[1], 0.25],
    [[2], 0.5],
    [[4], 0.25],
  ]);
});

test.each(FORMATS)("%o refuses it at its line", (options) => {
  const error = errorOf(() => flipOne.export(options));
  expect([error.code, error.summary]).toEqual(["not-exportable", expect.stringContaining("host function locate")]);
  expect(lineAt(error.position)).toContain("locate(coins(2))");
});

test("in a loop that is kept, each result that is used has an extern", () => {
  const step = hostCall(
    function step(total: number, bit: boolean) {
      return [bit ? 2 * total : total + 1, 0, bit] as const;
    },
    { returns: [0, 0, false] },
  );
  const text = makeJaspr((rounds: number) => {
    const [coin, flag] = [new k.QuantumBool(), new k.QuantumBool()];
    let total = 3;
    for (let round = 0; round < rounds; round++) {
      k.reset(coin);
      h(coin);
      const [next, , flips] = step(total, measure(coin));
      if (flips) x(flag);
      total = next;
    }
    return [total, measure(flag)];
  })(0).toQasm3(2);
  expect([externsIn(text).length, /^for /m.test(text)]).toEqual([2, true]);
  const subroutines = `def step_0(float[64] total, bool b) -> float[64] { if (b) return 2 * total; return total + 1; }
    def step_2(float[64] total, bool b) -> bool { return b; }`;
  const outcomes = [...runWith(text, subroutines)].map(([[total, flag], weight]) => [total, Number(flag), weight]);
  expect(outcomes.sort(([left], [right]) => left - right)).toEqual(
    [
      [5, 0],
      [7, 1],
      [8, 1],
      [12, 0],
    ].map((outcome) => [...outcome, expect.closeTo(0.25, 9)]),
  );
});

test.each([{ format: "qasm3" } as const, ...FORMATS])("%o evaluates a call that the arguments fix", (options) => {
  const programOf = (square: (value: number) => number) =>
    makeJaspr((count: number) => {
      const register = new QuantumVariable(square(count));
      for (let at = 0; at < count; at++) x(register.at(square(at)));
      return measure(register);
    })(0);
  const text = programOf(hostCall((value: number) => value * value)).export({ ...options, args: [3] });
  if (options.format === "qir") expect(text).toBe(programOf((value) => value * value).toQir(3));
  else expect(Number([fromQasm(text)()].flat()[0])).toBe(0b10011);
});

test("externs that differ get different names, and none is reserved", () => {
  const named = (name: string) =>
    hostCall(Object.defineProperty((bit: boolean, _mode?: string) => Number(bit), "name", { value: name }));
  const [first, second, ...others] = ["decode", "decode", "measure", "c0", "two words;"].map(named);
  const text = makeJaspr(() => {
    const [bit, other] = coins(2);
    return [first(bit), first(other), first(bit, "fast"), second(bit), ...others.map((call) => call(bit))];
  })().toQasm3();
  const names = externsIn(text).map((line) => /extern (.*)\(/.exec(line)![1]);
  expect(names).toEqual(["decode", "decode_v2", "decode_v3", "host_measure", "host_c0", "two_words_"]);
});

test.each([0n, [Boolean]])("an extern cannot return %o", (returns) => {
  const jaspr = makeJaspr(() => hostCall((bits: boolean[]) => bits, { returns })(coins(1)))();
  expect(errorOf(() => jaspr.toQasm3()).code).toBe("not-exportable");
});
