import { gateParts } from "../operands.js";
import type { OpOf } from "../program.js";
import { literalNumber } from "../values.js";

/** The angles of a gate, if they are all finite constants. Its matrix is then known before the program runs. */
export function fixedAngles(op: OpOf<"gate">): number[] | undefined {
  const angles = gateParts(op).angles.map((angle) => literalNumber(angle) ?? NaN);
  return angles.every(Number.isFinite) ? angles : undefined;
}
