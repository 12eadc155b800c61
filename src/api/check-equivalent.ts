import { sameTypes, typesOf, type Datum } from "../ir/values.js";
import { checkRunOptions } from "../runtime/options.js";
import { comparePrograms, type Equivalence } from "../runtime/verification/equivalence.js";
import { sampleArguments } from "../runtime/verification/test-inputs.js";
import { invalidArgument, requireOptions } from "../support/arguments.js";
import { createRandom } from "../support/random.js";
import { knownOf } from "../tracer/flattening/leaves.js";
import { signatureMismatch, signatureOf, type Jaspr } from "./jaspr.js";

/** The options of `checkEquivalent`. */
export interface EquivalenceOptions<Args extends unknown[] = unknown[]> {
  /** Lists of arguments, as the first Jaspr takes them, to try in place of sampled ones. */
  readonly args?: readonly Readonly<Args>[];
  /** Fixes what is sampled. It is 0 by default, so a check always has the same result. */
  readonly seed?: number;
  /** An input on which one run takes longer is skipped. 5,000 by default. */
  readonly timeoutMs?: number;
}

/**
 * Looks for an input on which two programs differ, by running their gates. Without measurements it compares results and
 * states, global phase included; with them, exact distributions. An error counts as a result.
 */
export function checkEquivalent<Args extends unknown[], OtherArgs extends unknown[]>(
  first: Jaspr<Args>,
  second: Jaspr<OtherArgs>,
  options: EquivalenceOptions<NoInfer<Args>> = {},
): Equivalence {
  const [signature, other] = [signatureOf(first), signatureOf(second)];
  requireOptions("checkEquivalent", options, ["args", "seed", "timeoutMs"]);
  const { args, seed = 0, timeoutMs = 5000 } = options;
  checkRunOptions("checkEquivalent", { seed, timeoutMs });
  if (args !== undefined && !(Array.isArray(args) && args.length > 0 && args.every(Array.isArray)))
    throw invalidArgument("args", "a list of argument lists, such as [[2], [5]]", args);

  const [types, otherTypes] = [first, second].map(({ ir }) => typesOf(ir.body.parameters));
  if (!sameTypes(types, otherTypes)) {
    throw signatureMismatch(
      `one program takes (${types.join(", ")}), and the other (${otherTypes.join(", ")})`,
      "trace both on arguments of the same types",
    );
  }
  const random = createRandom(seed);
  const argumentLists =
    args === undefined
      ? sampleArguments(types, signature.example ?? other.example ?? [], random)
      : { items: args.map((list) => signature(list).leaves.map(knownOf) as Datum[]), complete: true };
  return comparePrograms([first.ir, second.ir], argumentLists, random, timeoutMs);
}
