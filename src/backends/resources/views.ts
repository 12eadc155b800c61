import { GATES, type GateCost, type GateName } from "../../ir/gates.js";
import { gateName } from "./count/gate-names.js";

/** The cost of each name that a count can hold after the decomposition pass. */
const COSTS = new Map<string, GateCost>([
  ["measure", {}],
  ["reset", {}],
  ...Object.entries(GATES).flatMap(([gate, { cost }]) =>
    cost.map((each, controls) => [gateName(gate as GateName, controls), each] as const),
  ),
]);

/**
 * Totals the non-Clifford gates, which dominate the cost under error correction. The view "toffoli" lists Toffolis
 * beside the other T gates, and "t" expands them. With `measured`, an AND is uncomputed by a measurement, at no cost.
 */
export function nonCliffordCounts(
  counts: ReadonlyMap<string, bigint>,
  view: "t" | "toffoli",
  measured: boolean,
): Map<string, bigint> {
  const total = { rotation: 0n, t: 0n, toffoli: 0n };
  for (const [name, count] of counts) {
    const cost = COSTS.get(name);
    if (cost === undefined) throw new Error(`the gate table lists no cost for ${name}`);
    const { t = 0, rotations = 0, toffolis = 0, ands = 0, unands = 0 } = cost;
    const paidAnds = measured ? ands : ands + unands;
    total.rotation += count * BigInt(rotations);
    total.t += count * BigInt(view === "t" ? t + 7 * toffolis + 4 * paidAnds : t);
    total.toffoli += count * BigInt(toffolis + paidAnds);
  }
  return new Map(Object.entries(total).filter(([name]) => name !== "toffoli" || view === "toffoli"));
}
