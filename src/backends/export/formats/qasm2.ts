import type { FlatBlock, FlatCircuit, FlatInstruction } from "../circuit/circuit.js";
import type { Dialect } from "../circuit/dialect.js";
import { createBits, plainTest, type Bits, type FlatTerm } from "../circuit/terms.js";
import { describeResults } from "./linear-results.js";
import { floatText, RegisterNames } from "./qasm-text.js";
import { namingFrom, ownNames, spell } from "./spellings.js";

export const QASM2: Dialect = { name: "OpenQASM 2", unrollUpTo: Infinity, loops: "none" };

/** Only the gates of the first `qelib1.inc`, which every consumer has. The format has no global phase. */
const nameOf = namingFrom({
  ...ownNames("h x y z s sdg t tdg rx ry rz u3 cx cy cz ch crz ccx"),
  p: "u1",
  cp: "cu1",
  gphase: "",
});

/** The condition that a register equals a value or, if `negated`, that it does not. */
interface RegisterGuard {
  readonly bits: Bits;
  readonly value: bigint;
  readonly negated: boolean;
}

/** Writes a circuit whose terms are literals and whose tests are plain. */
export function writeQasm2({ qubits, body, results }: FlatCircuit): string {
  const registers = new RegisterNames(results);
  const lines: string[] = [];
  const scratch = `q[${qubits}]`;
  let usesScratch = false;

  const prefix = (guard?: RegisterGuard): string =>
    guard ? `if(${registers.nameOf(guard.bits)}==${guard.value}) ` : "";
  const opposite = (guard: RegisterGuard): RegisterGuard =>
    guard.bits.width === 1 ? { ...guard, value: 1n - guard.value } : { ...guard, negated: !guard.negated };

  /** A statement allows only one equality, so any other condition is computed onto a scratch qubit and measured. */
  const gather = (guard: RegisterGuard, outer?: RegisterGuard): RegisterGuard => {
    const bit = outer === undefined || outer.bits.width === 1 ? outer : gather(outer);
    const flag = createBits("boolean", 1);
    usesScratch = true;
    lines.push(`reset ${scratch};`, ...(guard.negated ? [`x ${scratch};`] : []), `${prefix(guard)}x ${scratch};`);
    if (bit !== undefined) lines.push(`${prefix(opposite(bit))}reset ${scratch};`);
    lines.push(`measure ${scratch} -> ${registers.nameOf(flag)}[0];`);
    return { bits: flag, value: 1n, negated: false };
  };

  const write = (block: FlatBlock, outer?: RegisterGuard): void => {
    for (const statement of block) {
      if (statement.kind === "if") {
        const holds = { ...plainTest(statement.test)!, negated: false };
        [holds, opposite(holds)].forEach((guard, side) => {
          const arm = statement.arms[side];
          if (arm.length > 0) write(arm, outer !== undefined || guard.negated ? gather(guard, outer) : guard);
        });
      } else {
        const guard = statement.kind === "barrier" ? "" : prefix(outer);
        for (const line of instructionLines(statement as FlatInstruction, registers)) lines.push(guard + line);
      }
    }
  };
  write(body);

  const size = qubits + Number(usesScratch);
  return [
    "OPENQASM 2.0;",
    'include "qelib1.inc";',
    ...describeResults(registers, QASM2),
    ...(size > 0 ? [`qreg q[${size}];`] : []),
    ...[...registers.names].map(([{ width }, name]) => `creg ${name}[${width}];`),
    ...lines,
    "",
  ].join("\n");
}

function instructionLines(instruction: FlatInstruction, registers: RegisterNames): string[] {
  const qubit = (wire: FlatTerm): string => `q[${wire.range.min}]`;
  switch (instruction.kind) {
    case "gate":
      return spell(instruction, nameOf, QASM2).map(([name, { angles, wires }]) => {
        const parameters = angles.length > 0 ? `(${angles.map(({ range }) => floatText(range.min)).join(",")})` : "";
        return `${name}${parameters} ${wires.map(qubit).join(",")};`;
      });
    case "measure":
      return instruction.wires.map(
        (wire, at) =>
          `measure ${qubit(wire)} -> ${registers.nameOf(instruction.bits)}[${at + (instruction.offset ?? 0)}];`,
      );
    case "reset":
      return instruction.wires.map((wire) => `reset ${qubit(wire)};`);
    case "barrier":
      return [`barrier ${instruction.wires.map(qubit).join(",")};`];
  }
}
