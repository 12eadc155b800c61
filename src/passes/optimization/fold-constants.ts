import { knownConstant, knownResult, type Known } from "../../ir/analysis/known-values.js";
import { initialValuesOf, isInvariant, isLoop } from "../../ir/analysis/value-flow.js";
import { createOp } from "../../ir/builder.js";
import { isRange, sliceBound, tripCount } from "../../ir/checks.js";
import type { Op, OpOf, Region } from "../../ir/program.js";
import { constant, FALSE, isClassicalType, isConstant, literalNumber, sameOperand, TRUE } from "../../ir/values.js";
import type { Operand } from "../../ir/values.js";
import { defineRoutinePass, type Pass } from "../core/pass.js";
import { InPlaceRewriter } from "../core/rewriter.js";

/** Evaluates what is known before the program runs. An op that would fail is left to fail on its own path. */
export const foldConstants: Pass = defineRoutinePass("fold-constants", (body) => new ConstantFolder().foldRegion(body));

class ConstantFolder extends InPlaceRewriter {
  /** Both are keyed by the rewritten values. */
  private readonly definitions = new Map<Operand, Op>();
  private readonly sizes = new Map<Operand, Known>();

  readonly foldRegion = (region: Region): Region => this.rewrite(region, this.fold);

  private readonly fold = (op: Op): readonly Operand[] =>
    op.regions.length > 0 ? this.foldBlock(op) : this.add(this.update(op, this.foldRegion));

  private readonly known = (operand: Operand): Known => {
    if (operand.type === "qubit") return 1;
    return isConstant(operand) ? knownConstant(operand) : this.sizes.get(operand);
  };

  private add(op: Op): readonly Operand[] {
    if (op.name === "assert" && sameOperand(op.operands[0], TRUE)) return [];
    if (op.results.length === 1) {
      const [result] = op.results;
      const known = knownResult(op, this.known);
      if (known !== undefined && isClassicalType(result.type)) return [{ type: result.type, constant: known }];
      const simpler = this.simplify(op);
      if (simpler !== undefined) return [simpler];
      this.definitions.set(result, op);
      if (known !== undefined) this.sizes.set(result, known);
    }
    return this.keep(op);
  }

  private simplify(op: Op): Operand | undefined {
    const [first] = op.operands;
    const source = this.definitions.get(first);
    if (op.name === "math") return simplifyMath(op, source);
    if (op.name === "qubit") return this.traceQubit(op, source);
    if (op.name === "size" && source?.name === "allocate") return source.operands[0];
    return op.name === "join" && op.operands.length === 1 && first.type === "qubits" ? first : undefined;
  }

  /** Rewrites a fixed index into a slice or a join as one into its source, so that equal qubits get equal ops. */
  private traceQubit({ operands: [register, position] }: Op, source: Op | undefined): Operand | undefined {
    const size = this.sizes.get(register) as number | undefined;
    let index = literalNumber(position);
    if (size === undefined || index === undefined || !Number.isInteger(index)) return undefined;
    if (index < -size || index >= size) return undefined;
    const at = (qubits: Operand, offset: number): Operand =>
      this.add(createOp("qubit", [qubits, constant(offset)], {}, [], this.location))[0];

    if (index < 0) return at(register, index + size);
    if (source?.name === "slice") {
      const [whole, start] = source.operands;
      return at(whole, sliceBound(literalNumber(start)!, this.known(whole) as number) + index);
    }
    for (const part of source?.name === "join" ? source.operands : []) {
      if (index < (this.known(part) as number)) return part.type === "qubit" ? part : at(part, index);
      index -= this.known(part) as number;
    }
    return undefined;
  }

  private foldBlock(op: Op): readonly Operand[] {
    const operands = op.operands.map(this.use);
    if (op.name === "cond" && isConstant(operands[0])) {
      return this.inline(op.regions[operands[0].constant ? 0 : 1], [], this.fold);
    }
    if (op.name === "for") {
      const iterations = fixedTripCount(operands);
      if (iterations === 0) return operands.slice(3);
      if (iterations === 1) return this.inline(op.regions[0], [operands[0], ...operands.slice(3)], this.fold);
    }
    if (isLoop(op)) return this.foldLoop(op);
    return this.keep(this.update(op, this.foldRegion));
  }

  /** A loop-invariant value is replaced by its initial value, about which more may be known. */
  private foldLoop(op: Op): readonly Operand[] {
    const carried = initialValuesOf(op).map(this.use);
    const bypass = (values: readonly Operand[]): Operand[] => {
      const offset = values.length - carried.length;
      return values.map((value, index) =>
        index >= offset && isInvariant(op, index - offset) ? carried[index - offset] : value,
      );
    };
    return bypass(this.keep(this.update(op, (region) => this.rewrite(region, this.fold, bypass(region.parameters)))));
  }
}

function fixedTripCount(operands: readonly Operand[]): number | undefined {
  const [start, stop, step] = operands.slice(0, 3).map((bound) => literalNumber(bound) ?? NaN);
  return isRange(start, stop, step) ? tripCount(start, stop, step) : undefined;
}

/** Applies only identities that hold for every double. `x + 0` is not one, as it turns −0 into 0. */
function simplifyMath({ attributes, operands, results }: OpOf<"math">, source: Op | undefined): Operand | undefined {
  const { operator } = attributes;
  const [left, right] = operands;
  const inner = source?.name === "math" ? source.attributes.operator : undefined;
  const without = (identity: Operand): Operand | undefined =>
    sameOperand(right, identity) ? left : sameOperand(left, identity) ? right : undefined;
  switch (operator) {
    case "mul":
      return without(constant(1));
    case "and":
      return without(TRUE);
    case "or":
      return without(FALSE);
    case "div":
    case "sub":
      return sameOperand(right, constant(operator === "div" ? 1 : 0)) ? left : undefined;
    case "neg":
    case "not":
      return inner === operator ? source!.operands[0] : undefined;
    case "toNumber":
    case "toBigInt":
    case "toBoolean":
      return left.type === results[0].type ? left : undefined;
    case "select":
      return isConstant(left) ? operands[left.constant ? 1 : 2] : undefined;
    case "element":
      return inner === "array" ? source!.operands[literalNumber(right) ?? -1] : undefined;
    default:
      return undefined;
  }
}
