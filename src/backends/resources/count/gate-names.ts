import type { GateName } from "../../../ir/gates.js";

/** More controls than this do not change a gate's name. */
export const MANY_CONTROLS = 3;

/** Returns a name such as `x`, `cx`, `ccx`, `mcx` or `mcp`. The states of the controls do not affect it. */
export function gateName(gate: GateName, controls: number): string {
  if (controls === 0) return gate;
  if (gate === "gphase") return gateName("p", controls - 1);
  return controls === 1 ? `c${gate}` : controls === 2 && gate === "x" ? "ccx" : `mc${gate}`;
}
