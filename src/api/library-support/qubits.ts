import { emit } from "../../tracer/core/emit.js";
import { Qubits } from "../../tracer/variables/qubits.js";

/** Lends `body` some qubits in |0⟩, which it must restore to |0⟩. */
export function withScratch(size: number, name: string, body: (scratch: Qubits) => void): void {
  const scratch = Qubits.allocate(size, name);
  body(scratch);
  emit("free", [scratch.read()], {});
}

/** Makes the program fail if a qubit occurs twice in these lists, or also controls them. Call it inside a statement. */
export function requireDistinct(...lists: Qubits[]): void {
  const operands = lists.map((qubits) => qubits.read());
  emit("check", operands, {});
}
