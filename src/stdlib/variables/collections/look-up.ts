"use ketrace";

import { mcx, qache, type Qubits } from "../../../api/index.js";

/** Flips the bits of `values[i]` in the output where the key holds `keys[i]`, for each of `count` entries. */
export const lookUp = qache(function lookUp(
  key: Qubits,
  output: Qubits,
  keys: readonly bigint[],
  values: readonly bigint[],
  count: number,
): void {
  for (let entry = 0; entry < count; entry++) {
    for (let position = 0; position < output.size; position++) {
      if ((values[entry] >> BigInt(position)) & 1n) mcx(key, output.at(position), { ctrlState: keys[entry] });
    }
  }
});
