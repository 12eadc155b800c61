"use no ketrace";

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import * as k from "ketrace";
import { afterAll, describe, expect, test } from "vitest";
import {
  CASES,
  countsBy,
  expectedOf,
  exportCase,
  formulaCase,
  FORMULAS,
  generatedCase,
  isBeyondExport,
  registersIn,
  resultReader,
} from "../backends/export/cases.js";
import { expectCounts, expectEntries } from "../harness/expectations.js";
import { measuringPrograms } from "../harness/programs.js";

const SHOTS = 4000;

const python = spawn(process.env.INTEROP_PYTHON!, ["-B", fileURLToPath(new URL("consume.py", import.meta.url))], {
  stdio: ["pipe", "pipe", "inherit"],
});
const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
afterAll(() => void python.stdin.end());

async function ask(tool: string, text: string, ...rest: unknown[]) {
  python.stdin.write(`${JSON.stringify([tool, text, ...rest])}\n`);
  const { value, error } = JSON.parse((await answers.next()).value);
  if (error !== undefined) throw new Error(`${error}\n${text}`);
  return value;
}

async function onAer(text: string, shots: number) {
  const read = resultReader(text);
  return countsBy(await ask("aer", text, shots), (bits: number[]) =>
    read(
      [...registersIn(text).values()].map((width) => bits.splice(0, width).reduceRight((sum, bit) => 2 * sum + bit)),
    ),
  );
}

function resultsOfShot(records: string[][]): number[] {
  const results: number[] = [];
  for (const [kind, value, label] of records) {
    const [, bit] = label.split(".");
    if (bit !== undefined) results[results.length - 1] += Number(value) * 2 ** Number(bit);
    else if (kind !== "TUPLE") results.push(kind === "ARRAY" ? 0 : Number(kind === "BOOL" ? value === "true" : value));
  }
  return results;
}

async function onQirRunner(text: string, shots: number) {
  return countsBy(
    (await ask("qir", text, shots)).map((shot) => [shot, 1]),
    resultsOfShot,
  );
}

function expectSampled(counts: Map<string, number>, shots: number, subject) {
  expectCounts({ get: (key) => counts.get(key) ?? 0 }, shots, expectedOf(subject));
}

const CHECKS = {
  "the reference parser reads OpenQASM 3": async (subject) =>
    expect(await ask("parse", exportCase(subject, { format: "qasm3" }))).toContain("IODeclaration"),
  "Aer agrees on unrolled OpenQASM 3": async (subject, shots) =>
    expectSampled(await onAer(exportCase(subject, { format: "qasm3", unroll: true }), shots), shots, subject),
  "Aer agrees on OpenQASM 2": async (subject, shots) => {
    if (subject.unbounded) expect(() => exportCase(subject, { format: "qasm2" })).toThrow(/not-exportable/);
    else expectSampled(await onAer(exportCase(subject, { format: "qasm2" }), shots), shots, subject);
  },
  "qirrunner agrees on QIR": async (subject, shots) =>
    expectSampled(await onQirRunner(exportCase(subject, { format: "qir" }), shots), shots, subject),
};

describe.each(Object.entries(CHECKS))("%s", (name, check) => {
  test.each(Object.entries(CASES))("for %s", (_, subject) => check(subject, SHOTS));

  test("for generated programs", () =>
    fc.assert(
      fc.asyncProperty(measuringPrograms, async (program) => {
        const subject = generatedCase(program, !name.includes("Aer"));
        fc.pre(!(subject.unbounded && name.includes("OpenQASM 2")) && !isBeyondExport(program, subject));
        await check(subject, SHOTS / 2);
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? 30), endOnFailure: true },
    ));
});

test("Qiskit reads plain feedback as toQasm3 writes it, but for the word output", async () => {
  for (const subject of [CASES.teleportation, CASES["a wire that is used again after it was measured"]]) {
    const text = exportCase(subject, { format: "qasm3" });
    await expect(onAer(text, 1)).rejects.toThrow(/'output' keyword is not supported/);
    expectSampled(await onAer(text.replaceAll("output ", ""), SHOTS), SHOTS, subject);
  }
});

test("qirrunner computes what JavaScript computes", async () => {
  const subject = formulaCase(Object.values(FORMULAS));
  expectSampled(await onQirRunner(exportCase(subject, { format: "qir" }), SHOTS), SHOTS, subject);
  expect(await ask("parse", exportCase(subject, { format: "qasm3" }))).toContain("ClassicalAssignment");
});

test("qirrunner runs a counted loop that is too long to write out", async () => {
  const body = () => {
    const qubit = new k.QuantumBool();
    const turn = (index, sum) => (k.ry(k.math.div(index, 1e6), qubit), k.math.add(sum, index));
    return [k.qForiLoop(0, 2000, turn, 0), k.measure(qubit)];
  };
  const text = exportCase({ body }, { format: "qir" });
  expect(text).toContain('"backwards_branching", i2 1');
  expectSampled(await onQirRunner(text, 500), 500, { body });
});

const GATE_NAMES = "h x y z s sdg t tdg sx sxdg gphase p rx ry rz u3 swap rxx ryy rzz".split(" ");

function gateOn(name: string, controls: number, ctrlState: number) {
  const angles = name === "u3" ? [0.3, 1.1, -2] : /^(r|p|g)/.test(name) ? [0.7] : [];
  const targets = name === "gphase" ? 0 : /^(swap|r..)$/.test(name) ? 2 : 1;
  const size = Math.max(1, controls + targets);
  const body = (register) => {
    const qubits = Array.from({ length: size }, (_, at) => register.at(at));
    k.control(qubits.slice(0, controls), () => k[name](...angles, ...qubits.slice(controls, controls + targets)), {
      ctrlState,
    });
  };
  return { size, body, jaspr: k.makeJaspr(() => body(new k.QuantumVariable(size)))() };
}

describe.each(GATE_NAMES)("%s", (name) => {
  test.each([
    [0, 0],
    [1, 1],
    [1, 0],
    [3, 5],
  ])("has our matrix in Qiskit under %i controls in state %i", async (controls, state) => {
    const { size, body, jaspr } = gateOn(name, controls, state);
    const expected = k.unitaryOf(size, body);
    expectEntries(await ask("matrix", jaspr.toQasm3()), expected);

    // OpenQASM 2 has no global phase, and its temporaries are the high qubits, which start and end as zeros.
    const block = (await ask("matrix", jaspr.toQasm2())).slice(0, 2 ** size).map((row) => row.slice(0, 2 ** size));
    const at = expected[0].findIndex(({ re, im }) => Math.hypot(re, im) > 0.1);
    const turn = Math.atan2(expected[0][at].im, expected[0][at].re) - Math.atan2(block[0][at][1], block[0][at][0]);
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
    expectEntries(
      block.map((row) => row.map(([re, im]) => [re * cos - im * sin, re * sin + im * cos])),
      expected,
    );
  });

  test("interferes in qirrunner as it does here, under a control", async () => {
    const { size, body: gate } = gateOn(name, 1, 1);
    const body = () => {
      const register = new k.QuantumVariable(size);
      k.u3(1.2, 0.5, 0, register);
      gate(register);
      k.u3(1.4, 0, 0.9, register);
      return [k.measure(register)];
    };
    expectSampled(await onQirRunner(exportCase({ body }, { format: "qir" }), SHOTS), SHOTS, { body });
  });
});
