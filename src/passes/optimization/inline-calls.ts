import type { Op, OpOf, Routine } from "../../ir/program.js";
import { forEachOp, isInlinableCall, routinesOf, sizeOf } from "../../ir/walk.js";
import { mapBodies, routineMapper, type Pass } from "../core/pass.js";
import { rewriteOps } from "../core/rewriter.js";

/** A routine of up to this many ops is inlined at every call. */
const SMALL_ROUTINE = 40;

/** Inlines the routines that are small or called once, except those with declarations. */
export function inlineCallsUpTo(smallRoutine: number): Pass {
  return {
    name: "inline-calls",
    run(program) {
      const calls = new Map<Routine, number>();
      for (const { body } of routinesOf(program)) {
        forEachOp(body, ({ name, attributes }) => {
          if (name === "call") calls.set(attributes.callee, (calls.get(attributes.callee) ?? 0) + 1);
        });
      }
      const inlined = new Set<Routine>();
      const applies = (op: Op): op is OpOf<"call"> => isInlinableCall(op) && inlined.has(op.attributes.callee);

      return routineMapper((routine, original) => {
        const rewritten = mapBodies(routine, (body) =>
          rewriteOps(body, applies, ({ attributes, operands }, out) =>
            out.insideCall(() => out.inline(attributes.callee.body, operands.map(out.use))),
          ),
        );
        if (calls.get(original) === 1 || sizeOf(rewritten.body) <= smallRoutine) inlined.add(rewritten);
        return rewritten;
      })(program);
    },
  };
}

/** Replaces each call of a small routine by its body. */
export const inlineCalls: Pass = inlineCallsUpTo(SMALL_ROUTINE);
