import { Builder } from "../../ir/builder.js";
import type { Op, Region } from "../../ir/program.js";
import { typesOf, type Operand, type Value } from "../../ir/values.js";
import { someOp } from "../../ir/walk.js";
import type { Location } from "../../support/location.js";
import { mapRegions, updateRegion } from "./pass.js";

/** Emits whatever replaces an op of the old program, and gives the stand-ins for its results. */
export type Rule = (op: Op) => readonly Operand[];

/** A builder that copies from an old program, and remembers which new operand stands for each old value. */
export class Rewriter extends Builder {
  private readonly mapping = new Map<Operand, Operand>();
  private callSite: Location | undefined;

  readonly use = (operand: Operand): Operand => this.mapping.get(operand) ?? operand;

  bind(values: readonly Value[], operands: readonly Operand[]): void {
    values.forEach((value, index) => this.mapping.set(value, operands[index]));
  }

  /** Makes new ops carry the place of `op`. */
  standAt(op: Op): void {
    this.location = op.location?.orElse(this.callSite) ?? this.callSite;
  }

  /** Emits the op as it is, with `rule` applied inside its regions. */
  copy(op: Op, rule: Rule = (inner) => this.copy(inner)): readonly Operand[] {
    const regions = op.regions.length === 0 ? op.regions : op.regions.map((region) => this.rebuild(region, rule));
    return this.emit(op.name, op.operands.map(this.use), op.attributes, regions);
  }

  /** Emits a region's ops in place, with its parameters bound to `inputs`, and gives its yields. */
  inline(region: Region, inputs: readonly Operand[], rule: Rule = (op) => this.copy(op)): Operand[] {
    const { location } = this;
    this.bind(region.parameters, inputs);
    for (const op of region.ops) {
      this.standAt(op);
      this.bind(op.results, rule(op));
    }
    this.location = location;
    return region.yields.map(this.use);
  }

  rebuild(region: Region, rule?: Rule): Region {
    return this.region(typesOf(region.parameters), (parameters) => this.inline(region, parameters, rule));
  }

  /** Runs `emitCallee` so that ops with no place in user code take that of the call that they replace. */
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
 * A rewriter for a pass that replaces a region and emits none of its ops twice. Values can then stay as they are, so
 * an op or a region that the pass leaves alone costs no copy.
 */
export class Reviser extends Rewriter {
  /** The op on the new operands, with `revise` applied to its regions. It is not emitted. */
  update(op: Op, revise: (region: Region) => Region): Op {
    const inner = mapRegions(op, revise);
    const isCurrent = op.operands.every((operand) => this.use(operand) === operand);
    return isCurrent ? inner : { ...inner, operands: op.operands.map(this.use) };
  }

  /** Emits the op itself. */
  keep(op: Op): readonly Operand[] {
    this.ops.push(op);
    return op.results;
  }

  /** The region after `rule`. Its ops read `inputs` in place of its parameters. */
  revise(region: Region, rule: Rule, inputs: readonly Operand[] = region.parameters): Region {
    const outer = this.ops;
    this.ops = [];
    const yields = this.inline(region, inputs, rule);
    const revised = updateRegion(region, { ops: this.ops, yields });
    this.ops = outer;
    return revised;
  }
}

/** Replaces the ops that a rule `applies` to, at any depth of a routine's body. */
export function rewriteOps<Match extends Op>(
  body: Region,
  applies: ((op: Op) => op is Match) | ((op: Op) => boolean),
  replace: (op: Match, out: Rewriter) => readonly Operand[],
): Region {
  if (!someOp(body, applies)) return body;
  const out = new Reviser();
  const revise = (region: Region): Region => out.revise(region, rule);
  const rule: Rule = (op) => (applies(op) ? replace(op as Match, out) : out.keep(out.update(op, revise)));
  return revise(body);
}

/** The same op with fresh values, so that it can stand beside the original. */
export function cloneOp(op: Op): Op {
  const out = new Rewriter(op.location);
  return out.region([], () => out.copy(op)).ops[0];
}
