import { Builder } from "../../ir/builder.js";
import type { Op, Region } from "../../ir/program.js";
import { typesOf, type Operand, type Value } from "../../ir/values.js";
import { someOp } from "../../ir/walk.js";
import type { Location } from "../../support/location.js";
import { mapRegions, updateRegion } from "./pass.js";

/** Emits the replacement for an op of the old program, and returns the operands that replace its results. */
export type RewriteRule = (op: Op) => readonly Operand[];

/** A builder that copies from an old program, and maps each old value to the operand that replaces it. */
export class Rewriter extends Builder {
  private readonly mapping = new Map<Operand, Operand>();
  private callSite: Location | undefined;

  readonly use = (operand: Operand): Operand => this.mapping.get(operand) ?? operand;

  bind(values: readonly Value[], operands: readonly Operand[]): void {
    values.forEach((value, index) => this.mapping.set(value, operands[index]));
  }

  /** Sets the location of new ops to that of `op`. */
  locateAt(op: Op): void {
    this.location = op.location?.orElse(this.callSite) ?? this.callSite;
  }

  /** Emits the op as it is, with `rule` applied inside its regions. */
  copy(op: Op, rule: RewriteRule = (inner) => this.copy(inner)): readonly Operand[] {
    const regions = op.regions.length === 0 ? op.regions : op.regions.map((region) => this.rebuild(region, rule));
    return this.emit(op.name, op.operands.map(this.use), op.attributes, regions);
  }

  /** Emits a region's ops in place, with its parameters bound to `inputs`, and returns its yields. */
  inline(region: Region, inputs: readonly Operand[], rule: RewriteRule = (op) => this.copy(op)): Operand[] {
    const { location } = this;
    this.bind(region.parameters, inputs);
    for (const op of region.ops) {
      this.locateAt(op);
      this.bind(op.results, rule(op));
    }
    this.location = location;
    return region.yields.map(this.use);
  }

  rebuild(region: Region, rule?: RewriteRule): Region {
    return this.region(typesOf(region.parameters), (parameters) => this.inline(region, parameters, rule));
  }

  /** Runs `emitCallee` so that ops with no location in user code get that of the call that they replace. */
  insideCall<Result>(emitCallee: () => Result): Result {
    const { callSite } = this;
    this.callSite = this.location;
    const result = emitCallee();
    this.location = this.callSite;
    this.callSite = callSite;
    return result;
  }
}

/**
 * A rewriter for a pass that emits no op twice. It keeps the old values, so unchanged ops and regions are not copied.
 */
export class InPlaceRewriter extends Rewriter {
  /** Returns the op with its new operands, and with `rewrite` applied to its regions. It does not emit the op. */
  update(op: Op, rewrite: (region: Region) => Region): Op {
    const inner = mapRegions(op, rewrite);
    const isCurrent = op.operands.every((operand) => this.use(operand) === operand);
    return isCurrent ? inner : { ...inner, operands: op.operands.map(this.use) };
  }

  /** Emits the op itself. */
  keep(op: Op): readonly Operand[] {
    this.ops.push(op);
    return op.results;
  }

  /** Applies `rule` to a region. Its ops read `inputs` in place of its parameters. */
  rewrite(region: Region, rule: RewriteRule, inputs: readonly Operand[] = region.parameters): Region {
    const outer = this.ops;
    this.ops = [];
    const yields = this.inline(region, inputs, rule);
    const rewritten = updateRegion(region, { ops: this.ops, yields });
    this.ops = outer;
    return rewritten;
  }
}

/** Replaces the ops that a rule `applies` to, at any depth of a routine's body. */
export function rewriteOps<Match extends Op>(
  body: Region,
  applies: ((op: Op) => op is Match) | ((op: Op) => boolean),
  replace: (op: Match, out: Rewriter) => readonly Operand[],
): Region {
  if (!someOp(body, applies)) return body;
  const out = new InPlaceRewriter();
  const rewrite = (region: Region): Region => out.rewrite(region, rule);
  const rule: RewriteRule = (op) => (applies(op) ? replace(op as Match, out) : out.keep(out.update(op, rewrite)));
  return rewrite(body);
}

/** Copies an op with fresh values, so that the copy and the original can be in one routine. */
export function cloneOp(op: Op): Op {
  const out = new Rewriter(op.location);
  return out.region([], () => out.copy(op)).ops[0];
}
