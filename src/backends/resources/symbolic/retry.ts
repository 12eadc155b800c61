import type { Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";
import { isSymbolic, outermostOf, readerUnchecked, Varying } from "./values.js";
import type { LoopInteger, LoopValue, SummedLoop } from "./values.js";

/**
 * Thrown to a loop whose iterations are not all alike. It asks for the loop to be split `at` an iteration, or grouped
 * `stride` iterations at a time. With neither, the loop is run one iteration at a time.
 */
export class Retry {
  constructor(
    readonly loop: SummedLoop,
    readonly at?: LoopInteger,
    readonly stride?: number,
  ) {}
}

/** Why a range was not summed. An error may come from a path that is never taken, so the loop is run to confirm it. */
export function retryOf(thrown: unknown, loop: SummedLoop): Retry {
  if (thrown instanceof Retry && thrown.loop === loop) return thrown;
  if (thrown instanceof KetraceError && thrown.code !== "timeout") return new Retry(loop);
  throw thrown;
}

/** Longer chains of `Varying` values are not computed, because they could overflow the stack. */
const MAX_CHAIN = 200;

/** Returns the concrete value, or asks to iterate the outermost loop that it depends on. Inner ones may still sum. */
export function concrete<Plain extends Datum>(form: LoopValue): Plain {
  if (isSymbolic(form)) throw new Retry(outermostOf(form));
  return form as Plain;
}

/** Returns a function for the value in the current iteration of `loop`, the only loop that it may depend on. */
export function readerOf(form: LoopValue, loop: SummedLoop): () => Datum {
  if (isSymbolic(form) && (outermostOf(form) !== loop || (form instanceof Varying && form.chain > MAX_CHAIN)))
    concrete(form);
  return readerUnchecked(form);
}
