import type { Op, Region } from "../../../ir/program.js";
import { isQuantumType, literalNumber, type Operand } from "../../../ir/values.js";
import { memoize } from "../../../support/memoize.js";

/** Upper bounds on the qubits that some code adds: at any time, and at its end. */
interface QubitBounds {
  readonly peak: number;
  readonly kept: number;
}

const NOTHING: QubitBounds = { peak: 0, kept: 0 };

const boundsOfRegion: (region: Region) => QubitBounds = memoize((region: Region) => {
  const sizes = new Map<Operand, number>();
  let [peak, kept] = [0, 0];
  for (const op of region.ops) {
    const bounds = boundsOf(op);
    peak = Math.max(peak, kept + bounds.peak);
    if (peak === Infinity) return { peak, kept: peak };
    kept += bounds.kept;
    if (op.name === "allocate") sizes.set(op.results[0], bounds.kept);
    if (op.name !== "free") continue;
    kept -= sizes.get(op.operands[0]) ?? 0;
    sizes.delete(op.operands[0]);
  }
  return { peak, kept };
});

function boundsOf(op: Op): QubitBounds {
  if (op.name === "call") return boundsOfRegion(op.attributes.callee.body);
  if (op.name === "allocate") {
    const size = literalNumber(op.operands[0]) ?? Infinity;
    return size >= 0 ? { peak: size, kept: size } : NOTHING;
  }
  if (op.regions.length === 0) return NOTHING;
  const inner = op.regions.map(boundsOfRegion);
  const [peak, kept] = [Math.max(...inner.map((part) => part.peak)), Math.max(...inner.map((part) => part.kept))];
  if (op.name === "for" || op.name === "while") return kept > 0 ? { peak: Infinity, kept: Infinity } : { peak, kept };
  const keepsAny = op.name === "cond" || op.results.some(({ type }) => isQuantumType(type));
  return { peak, kept: keepsAny ? kept : 0 };
}

/** At most how many qubits a lowered region holds at once. Infinite if that may depend on a run-time value. */
export function peakQubits(region: Region): number {
  return boundsOfRegion(region).peak;
}
