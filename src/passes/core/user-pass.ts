import { verify } from "../../ir/authoring/checked.js";
import { deepFreeze } from "../../ir/authoring/freeze.js";
import { requireShape } from "../../ir/authoring/shape.js";
import type { Region } from "../../ir/program.js";
import { invalidArgument, requireFunction } from "../../support/arguments.js";
import { definePass as defineTrustedPass, type Pass, type PassContext } from "./pass.js";

/**
 * Creates a pass from a rewrite of one region. The rewrite sees every region of every routine once, innermost first,
 * and may return any ops in any order: the quantum state is threaded through them again. The result is verified.
 */
export function definePass(name: string, rewrite: (region: Region, context: PassContext) => Region): Pass {
  if (typeof name !== "string") throw invalidArgument("the name of a pass", "a string", name);
  requireFunction("the rewrite of a pass", rewrite);
  const checked = (region: Region, context: PassContext): Region => {
    const rewritten = rewrite(deepFreeze(region), context);
    if (!Array.isArray(rewritten?.ops))
      throw invalidArgument(`the result of the pass ${name}`, "a region, such as { ...region, ops }", rewritten);
    const known = new Set(region.ops);
    requireShape({ name, body: { ...rewritten, ops: rewritten.ops.filter((op) => !known.has(op)) } });
    return rewritten;
  };
  return {
    name,
    run(program) {
      requireShape(program);
      // A pass caches its results by routine. Defining it anew lets a stateful rewrite see every run.
      const after = defineTrustedPass(name, checked).run(deepFreeze(program));
      verify(after);
      return deepFreeze(after);
    },
  };
}
