import { readFileSync } from "node:fs";
import { fromQasm, makeJaspr, terminalSampling } from "ketrace";
import { describe, expect, test } from "vitest";
import { finalState } from "../../../src/runtime/run/run.js";
import { codeOf, expectEntries, identity, matrixOf } from "../../harness/expectations.js";
import { distributionOf, LEGACY, read, resultOf, STANDARD } from "./programs.js";

/** Each gate of qelib1.inc as Qiskit's reader returns it: the entries other than zero, as `[row, column, re, im]`. */
const QISKIT = JSON.parse(readFileSync(new URL("fixtures/qelib1.json", import.meta.url), "utf8"));

const operands = (count, from = 0) => Array.from({ length: count }, (_, index) => `q[${from + index}]`).join(", ");

/** The matrix of some statements on a register q, with its global phase. It is read off q entangled with a copy. */
function matrixOfText(size, body, { header = STANDARD, inputs = [] } = {}) {
  const pairs = Array.from({ length: size }, (_, index) => `h q[${index}]; cx q[${index}], q[${size + index}];`);
  const { ir } = makeJaspr(fromQasm(`${header} qreg q[${2 * size}]; ${pairs.join(" ")} ${body}`))(...inputs);
  const register = ir.body.ops.find(({ name }) => name === "allocate").results[0];
  const state = finalState({ ...ir, body: { ...ir.body, yields: [register] } }, inputs, {});
  const side = 2 ** size;
  return matrixOf(side, (row, column) => [0, 1].map((part) => state[2 * (column * side + row) + part] * side ** 0.5));
}

function expected({ qubits, entries }) {
  const matrix = matrixOf(2 ** qubits, () => 0);
  for (const [row, column, re, im] of entries) matrix[row][column] = [re, im];
  return matrix;
}

const adjoint = (matrix) => matrixOf(matrix.length, (row, column) => [matrix[column][row][0], -matrix[column][row][1]]);
const diagonal = (...phases) =>
  matrixOf(phases.length, (row, column) => (row === column ? [Math.cos(phases[row]), Math.sin(phases[row])] : 0));

/** With the control as qubit 0. */
const controlledOn = (state, matrix) =>
  matrixOf(2 * matrix.length, (row, column) =>
    row % 2 === state && column % 2 === state ? matrix[row >> 1][column >> 1] : Number(row === column),
  );

const BOTH = `${STANDARD} include "qelib1.inc";`;

describe.each(QISKIT)("$call", (row) => {
  const { call, qubits } = row;
  const on = (modifiers, controls = 0) => `${modifiers} ${call} ${operands(qubits + controls)};`;

  test("has Qiskit's matrix, phase included", () => {
    expectEntries(matrixOfText(qubits, on(""), { header: LEGACY }), expected(row));
  });

  test("takes inv, negctrl and pow", () => {
    const header = BOTH;
    expectEntries(
      matrixOfText(qubits + 1, on("negctrl @ inv @", 1), { header }),
      controlledOn(0, adjoint(expected(row))),
    );
    expectEntries(matrixOfText(qubits, on("pow(11) @") + on("pow(-2) @").repeat(5), { header }), expected(row));
    if (call.startsWith("rc")) return;
    expectEntries(
      matrixOfText(qubits + 1, on("pow(1.0 / 3) @ ctrl @", 1).repeat(3), { header }),
      controlledOn(1, expected(row)),
    );
  });
});

describe("powers", () => {
  const sx = expected(QISKIT.find(({ call }) => call === "sx"));

  test.each([
    ["pow(0.5) @ x q[0];", sx],
    ["pow(-0.5) @ x q[0];", adjoint(sx)],
    ["pow(0.5) @ inv @ x q[0];", sx],
    ["gate flip a { h a; z a; h a; } pow(0.5) @ flip q[0];", sx],
    ["pow(0.25) @ z q[0];", diagonal(0, Math.PI / 4)],
    ["pow(0.5) @ p(3 * pi / 2) q[0];", diagonal(0, -Math.PI / 4)],
    ["pow(0.5) @ p(-pi) q[0];", diagonal(0, Math.PI / 2)],
    ["pow(0.5) @ rz(2 * pi) q[0];", diagonal(Math.PI / 2, Math.PI / 2)],
    ["pow(0.5) @ pow(2) @ z q[0];", identity(2)],
    ["pow(0) @ U(1, 2, 3) q[0];", identity(2)],
    ["pow(2 ** 70 + 1) @ t q[0];", diagonal(0, Math.PI / 4)],
    ["ctrl @ gphase(0.3) q[0];", diagonal(0, 0.3)],
    ["gphase(0.3);", diagonal(0.3, 0.3)],
  ])("%s is the principal power", (body, matrix) => expectEntries(matrixOfText(1, body), matrix));

  test.each([-3, 0, 2])("an integer input of %i is an exponent", (count) => {
    const body = "input int k; gate g a { p(0.1) a; gphase(0.2); } pow(k) @ g q[0];";
    expectEntries(matrixOfText(1, body, { inputs: [count] }), diagonal(0.2 * count, 0.3 * count));
  });

  test("a float input is an exponent", () => {
    expectEntries(matrixOfText(1, "input float k; pow(k) @ x q[0];", { inputs: [0.5] }), sx);
  });

  test("a fraction of a defined gate on two qubits is refused", () => {
    expect(codeOf(read("qubit[2] q; gate g a, b { cx a, b; } pow(0.5) @ g q[0], q[1];"))).toBe("qasm-unsupported");
  });
});

describe("defined gates", () => {
  test("keep their phase under several controls", () => {
    const body = "gate g(θ) a { gphase(θ); } negctrl @ ctrl @ g(0.4) q[0], q[1], q[2];";
    expectEntries(matrixOfText(3, body), diagonal(0, 0, 0.4, 0, 0, 0, 0.4, 0));
  });

  test("may hold loops and use constants", () => {
    const body = "const int n = 3; gate g(θ) a { for int i in [1:n] p(i * θ) a; } inv @ g(0.1) q[0];";
    expectEntries(matrixOfText(1, body), diagonal(0, -0.6));
  });

  test("that expand to much are traced once", () => {
    const doubling = Array.from(
      { length: 14 },
      (_, level) => `gate g${level + 1}(θ) a { g${level}(θ) a; g${level}(θ) a; }`,
    );
    const body = `gate g0(θ) a { p(θ) a; } ${doubling.join(" ")}`;
    expect(String(makeJaspr(read(`${body} qubit q; g14(1) q;`))()).split("\n").length).toBeLessThan(1000);
    expectEntries(matrixOfText(2, `${body} ctrl @ inv @ g14(0.0001) q[0], q[1];`), diagonal(0, 0, 0, -1.6384));
  });

  test("may replace what Qiskit added to qelib1.inc", () => {
    const program = fromQasm(
      `${LEGACY} gate swap a, b { x b; } qreg q[2]; creg c[2]; swap q[0], q[1]; measure q -> c;`,
    );
    expect(program()).toEqual([2]);
  });
});

describe("operands", () => {
  test.each([
    ["x q[1:3];", 0b001110],
    ["x q[0:2:5];", 0b010101],
    ["x q[-1];", 0b100000],
    ["x q[4:];", 0b110000],
    ["x q[{0, 5}];", 0b100001],
    ["x q[0]; cx q[0], q[3:5];", 0b111001],
    ["x q[0]; cx q[0:2], q[5:-1:3];", 0b100001],
    ["let a = q[4:5] ++ q[0]; let b = a[1:]; x b[0];", 0b100000],
    ["for int i in [0:1] x q[3 * i:3 * i + 1];", 0b011011],
    ["x q; reset q[0:1];", 0b111100],
  ])("%s", (body, bits) => expect(resultOf(`qubit[6] q; ${body} barrier; bit[6] c = measure q;`)).toEqual([bits]));

  test("slices may have run-time bounds", () => {
    const body = "input int i; qubit[6] q; x q[i:i + 1]; bit[2] d = measure q[i + 1:i + 2]; bit[6] c = measure q;";
    expect(resultOf(body, 2)).toEqual([1, 0b001100]);
    expect(codeOf(() => resultOf(body, 5))).toBe("index-out-of-range");
  });

  test("hardware qubits need no declaration", () => {
    const distribution = distributionOf("bit[2] c; h $3; cx $3, $120; c[0] = measure $3; c[1] = measure $120;");
    expect(distribution.get([3])).toBeCloseTo(0.5, 12);
  });

  test.each([53, 54, 1025])("a register of %i bits is exact", (size) => {
    const [value] = terminalSampling(read(`qubit[${size}] q; x q; x q[1]; bit[${size}] c = measure q;`))().mostLikely();
    const bits = 2n ** BigInt(size) - 3n;
    expect(value).toBe(size > 53 ? bits : Number(bits));
  });
});

describe("OpenQASM 2", () => {
  test("has real division, ^ for powers, and none of the later keywords", () => {
    const body = "qreg in[1]; creg output[1]; rx(1/2 * 2^3^0 * pi * ln(exp(1))) in; measure in -> output;";
    expect(terminalSampling(fromQasm(LEGACY + body))().get([1])).toBeCloseTo(1, 12);
  });

  test("is assumed without a version line if qelib1.inc comes first", () => {
    expect(fromQasm('// none\ninclude "qelib1.inc"; qreg q[1]; creg c[1]; rx(2^2/4*pi) q; measure q -> c;')()).toEqual([
      1,
    ]);
  });

  test("conditions on a whole register", () => {
    const body =
      "qreg q[3]; creg c[3]; x q[1]; measure q -> c; if (c == 2) x q[0]; if (c == 1) x q[2]; if (c == 2) measure q -> c;";
    expect(fromQasm(LEGACY + body)()).toEqual([3]);
  });
});
