import type { Builder } from "../../ir/builder.js";
import { GATES, type GateName } from "../../ir/gates.js";
import type { GateParts } from "../../ir/operands.js";
import { constant, literalNumber } from "../../ir/values.js";

export function emitAdjointGate(out: Builder, gate: GateName, { angles, targets, controls }: GateParts): void {
  const { inverse, inverseOrder } = GATES[gate];
  const negated = (inverseOrder?.map((index) => angles[index]) ?? angles).map((angle) => {
    const literal = literalNumber(angle);
    return literal === undefined ? out.math("neg", angle) : constant(-literal);
  });
  out.gate(inverse, negated, targets, controls);
}
