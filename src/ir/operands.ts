import { GATES } from "./gates.js";
import type { Control, OpOf } from "./program.js";
import type { Operand } from "./values.js";

// Named views of the operand lists that have several parts. Controls always come last, in pairs.

export function parseControls(operands: readonly Operand[], start: number = 0): Control[] {
  const controls: Control[] = [];
  for (let index = start; index + 1 < operands.length; index += 2) {
    controls.push({ qubits: operands[index], state: operands[index + 1] });
  }
  return controls;
}

export function controlOperands(controls: readonly Control[]): Operand[] {
  return controls.flatMap(({ qubits, state }) => [qubits, state]);
}

/** The operands of a `gate` op, by their roles. */
export interface GateParts {
  readonly angles: readonly Operand[];
  readonly targets: readonly Operand[];
  readonly controls: readonly Control[];
}

/** Splits the operands of a `gate` op by their roles. */
export function gateParts({ operands, attributes }: Pick<OpOf<"gate">, "operands" | "attributes">): GateParts {
  const { angles, targets } = GATES[attributes.gate];
  return {
    angles: operands.slice(0, angles),
    targets: operands.slice(angles, angles + targets),
    controls: parseControls(operands, angles + targets),
  };
}

interface CallParts {
  readonly inputs: readonly Operand[];
  readonly controls: readonly Control[];
}

export function callParts({ operands, attributes }: Pick<OpOf<"call">, "operands" | "attributes">): CallParts {
  const count = attributes.callee.body.parameters.length;
  return { inputs: operands.slice(0, count), controls: parseControls(operands, count) };
}
