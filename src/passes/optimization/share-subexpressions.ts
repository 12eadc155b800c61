import type { Op, OpName, Region } from "../../ir/program.js";
import { printConstant } from "../../ir/text/print.js";
import { isConstant, type Operand } from "../../ir/values.js";
import { identityOf } from "../../support/identity.js";
import { defineRoutinePass, type Pass } from "../core/pass.js";
import { InPlaceRewriter, type RewriteRule } from "../core/rewriter.js";

/** Their results depend on their operands alone. If one can fail, the first of two equal ones fails for both. */
const SHAREABLE: ReadonlySet<OpName> = new Set(["math", "host", "size", "qubit", "slice", "join"]);

/** Eliminates common subexpressions: reuses the result of an equal op that has already run on every path. */
export const shareSubexpressions: Pass = defineRoutinePass("share-subexpressions", (body) => {
  const out = new InPlaceRewriter();
  const available = new Map<string, readonly Operand[]>();
  const added: string[] = [];

  const rewrite = (region: Region): Region => {
    const { length } = added;
    const rewritten = out.rewrite(region, rule);
    for (const key of added.splice(length)) available.delete(key);
    return rewritten;
  };

  const rule: RewriteRule = (original) => {
    const op = out.update(original, rewrite);
    if (!SHAREABLE.has(op.name)) return out.keep(op);
    const key = keyOf(op);
    if (!available.has(key)) {
      available.set(key, out.keep(op));
      added.push(key);
    }
    return available.get(key)!;
  };

  return rewrite(body);
});

function keyOf(op: Op): string {
  const names = op.operands.map((operand) => (isConstant(operand) ? printConstant(operand) : `%${operand.id}`));
  return `${operationOf(op)} ${names.join(" ")}`;
}

function operationOf(op: Op): string {
  if (op.name !== "host") return op.name === "math" ? op.attributes.operator : op.name;
  return JSON.stringify({ ...op.attributes, callee: identityOf(op.attributes.callee) });
}
