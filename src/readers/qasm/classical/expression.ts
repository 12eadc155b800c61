import type { Scalar } from "../../../ir/values.js";
import { currentLocation, withLocation, type Location } from "../../../support/location.js";
import type { QasmFrame } from "./frame.js";
import type { Cells, QasmType } from "./types.js";

/** An expression whose names and types have been checked. */
export interface QasmExpression {
  readonly type: QasmType;
  /** Its value, if that is known without running anything. */
  readonly constant?: Cells;
  /** Emits the ops that compute the value. The caller must not change the list. */
  readonly evaluate: (frame: QasmFrame) => Cells;
  /** Set for an integer division that may drop a remainder. Calling it issues the warning. */
  readonly warnOfTruncation?: () => void;
  /** Whether it is a cast of a bit register. */
  readonly isCastOfBits?: boolean;
}

export function constantOf(type: QasmType, constant: Cells): QasmExpression {
  return { type, constant, evaluate: () => constant };
}

/** Computes an expression from others, and folds it if they are constants. Its ops get the current location. */
export function derive(
  type: QasmType,
  inputs: readonly QasmExpression[],
  compute: (...inputs: Cells[]) => Cells,
): QasmExpression {
  if (inputs.every((input) => input.constant)) {
    return constantOf(type, compute(...inputs.map((input) => input.constant!)));
  }
  const at: Location = currentLocation();
  return {
    type,
    evaluate: (frame) => {
      const values = inputs.map((input) => input.evaluate(frame));
      return withLocation(at, () => compute(...values));
    },
  };
}

/** `derive` where the inputs and the result have one cell each. */
export function deriveScalar<Input extends Scalar = Scalar>(
  type: QasmType,
  inputs: readonly QasmExpression[],
  compute: (...inputs: Input[]) => Scalar,
): QasmExpression {
  return derive(type, inputs, (...values) => [compute(...values.map(([value]) => value as Input))]);
}
