"use ketrace";

import {
  invalidArgument,
  isTraced,
  outcomeKey,
  requireFresh,
  requireOptions,
  statement,
  toQubits,
} from "../../../api/define-types.js";
import { mcx, qache, type Qubits } from "../../../api/index.js";
import { qubitsOf } from "../../arguments.js";
import { requireDistinctIndices } from "../../state-preparation/amplitudes.js";
import { QuantumVariable, type VariableOptions } from "../base/quantum-variable.js";
import type { SomeVariable } from "./quantum-array.js";

/** Names the variable that a dictionary loads its values into. */
export interface LoadOptions<Target> {
  /** A variable at zero, of a type that has all the values as labels. A key that is absent leaves it at zero. */
  readonly into: Target;
}

/** A `Map` that can also be read at a key in superposition. */
export class QuantumDictionary<Key = unknown, Value = unknown> extends Map<Key, Value> {
  /**
   * Returns a new variable that holds the value at `key`, and `undefined` where there is none. With an array of
   * variables as the key, each key of the map is an array of their labels.
   */
  load(key: SomeVariable | readonly SomeVariable[], options?: VariableOptions): QuantumVariable<Value | undefined>;
  /** Writes the value at `key` into the variable `into`, and returns it. */
  load<Target extends SomeVariable>(key: SomeVariable | readonly SomeVariable[], options: LoadOptions<Target>): Target;
  load(
    key: SomeVariable | readonly SomeVariable[],
    options: Partial<VariableOptions & LoadOptions<SomeVariable>> = {},
  ): SomeVariable {
    requireOptions("load", options, ["into", "name"]);
    const { into, name } = options;
    const parts = [key].flat();
    for (const part of into === undefined ? parts : [...parts, into])
      if (!(part instanceof QuantumVariable))
        throw invalidArgument("a key or target of load", "a quantum variable", part);
    if (into !== undefined) requireFresh("load", into, {});
    return statement(() => {
      const keys = [...this.keys()].map((labels) => indexOf(parts, Array.isArray(key) ? labels : [labels]));
      requireDistinctIndices(keys);
      const qubits = toQubits(parts, "the key");
      const isTotal = !isTraced(qubits.size) && this.size === 2 ** qubits.size;
      const labels = [...(isTotal ? [] : [undefined]), ...this.values()];
      const target =
        into ??
        QuantumVariable.custom([...new Map(labels.map((label) => [outcomeKey(label), label])).values()], { name });
      const values = [...this.values()].map((value) => target.bitsOf(value));
      if (keys.length > 0) lookUp(qubits, qubitsOf(target), keys, values, keys.length);
      return target;
    });
  }
}

/** Flips the bits of `values[i]` in the output where the key holds `keys[i]`, for each of `count` entries. */
const lookUp = qache(function lookUp(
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

/** The basis state in which some variables, joined in order, have these labels. */
function indexOf(parts: readonly SomeVariable[], labels: unknown): bigint {
  if (!Array.isArray(labels) || labels.length !== parts.length)
    throw invalidArgument("a key of the dictionary", `an array of ${parts.length} labels`, labels);
  return parts.reduceRight((high: bigint, part, place) => (high << BigInt(part.size)) | part.bitsOf(labels[place]), 0n);
}
