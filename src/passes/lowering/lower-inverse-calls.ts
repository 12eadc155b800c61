import type { Op, OpOf, Region, Routine } from "../../ir/program.js";
import { typesOf } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import type { Pass } from "../core/pass.js";
import { rewriteOps, Rewriter } from "../core/rewriter.js";
import { emitInverse } from "./lower-inversion.js";

/** Replaces each inverse call by a call to the hand-written inverse if there is one, and otherwise to the adjoint. */
export const lowerInverseCalls: Pass = { name: "lower-inverse-calls", run: (program) => forwardOf(program) };

const isCall = (op: Op): op is OpOf<"call"> => op.name === "call";

function resolveCalls(body: Region): Region {
  return rewriteOps(body, isCall, ({ operands, attributes }, out) => {
    const callee = (attributes.inverse ? inverseOf : forwardOf)(attributes.callee);
    return out.emit("call", operands.map(out.use), { callee });
  });
}

const forwardOf: (routine: Routine) => Routine = memoize(({ name, body, meaning }: Routine) => ({
  name,
  body: resolveCalls(body),
  meaning,
}));

const inverseOf: (routine: Routine) => Routine = memoize(({ name, body, meaning, inverse }: Routine) => {
  const out = new Rewriter();
  const adjoint = inverse?.body ?? out.region(typesOf(body.parameters), (inputs) => emitInverse(out, body, inputs));
  return {
    name: `inverse_${name}`,
    body: resolveCalls(adjoint),
    meaning: meaning && { forward: meaning.backward, backward: meaning.forward },
  };
});
