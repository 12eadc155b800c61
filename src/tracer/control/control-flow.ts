import { tripCount } from "../../ir/checks.js";
import type { Region } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { requireFunction } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import { emit } from "../core/emit.js";
import { math } from "../core/math.js";
import { callChecked } from "../core/rewrite-check.js";
import { isCertain, isTracing, Scope } from "../core/scope.js";
import { classicalOperand, isTraced, requireScalar, traced } from "../core/traced.js";
import { describeMismatch, flatten, type Flat } from "../flattening/flatten.js";
import { leafOperand, leafType, wrapLeaf, type Leaf } from "../flattening/leaves.js";
import { choose } from "./branch.js";

/** Calls `onTrue` or `onFalse` with the operands. On a traced test both are traced, and must return the same types. */
export function qCond<Operands extends unknown[], Result>(
  test: boolean,
  onTrue: (...operands: Operands) => Result,
  onFalse: (...operands: Operands) => Result,
  ...operands: Operands
): Result {
  requireScalar("the test of qCond", test);
  for (const arm of [onTrue, onFalse]) requireFunction("an arm of qCond", arm);
  const [first, second] = [onTrue, onFalse].map((arm) => () => callChecked(arm, ...operands));
  return choose(test, first, second, undefined, true);
}

/** Traces the regions of one loop, and keeps track of which carried values they change. */
class ExplicitLoop<Carry> {
  private readonly initial: Flat;
  private readonly changed = new Set<number>();
  private location: Location | undefined;
  readonly operands: Operand[];

  constructor(initial: Carry) {
    this.initial = flatten(initial, "values");
    this.operands = this.initial.leaves.map(leafOperand);
  }

  /** `body` returns the yields that come before the carried ones, and the new carry. */
  trace(counts: boolean, body: (carry: Carry, index: number) => [Operand[], Carry]): Region {
    const scope = new Scope("loop");
    this.location = scope.location;
    return scope.within(() => {
      const index = counts ? traced<number>(scope.addParameter("number")) : 0;
      const before = this.initial.leaves.map((leaf) => wrapLeaf(scope.addParameter(leafType(leaf)), leaf));
      const [leading, carry] = body(this.initial.rebuild(before) as Carry, index);
      const after = flatten(carry, "values");
      if (after.key !== this.initial.key) {
        const summary = `a loop changes the type of what it carries: ${describeMismatch(this.initial, after)}`;
        const help = "return the same types as the initial value has";
        throw new KetraceError("carry-mismatch", summary, { help, location: scope.location });
      }
      const yields = after.leaves.map(leafOperand);
      yields.forEach((operand, at) => operand !== scope.parameters[counts ? at + 1 : at] && this.changed.add(at));
      return [...leading, ...yields];
    });
  }

  finish(name: "for" | "while", bounds: readonly Operand[], regions: readonly Region[]): Carry {
    const results = emit(name, [...bounds, ...this.operands], {}, regions, this.location);
    const leaves = this.initial.leaves.map((leaf, at): Leaf =>
      this.changed.has(at) ? wrapLeaf(results[at], leaf) : leaf,
    );
    return this.initial.rebuild(leaves) as Carry;
  }
}

/** Emits a `while` op. The test may change the carry too, and the result is the carry after the last test. */
export function stageWhile<Carry>(
  test: (carry: Carry) => [boolean, Carry],
  body: (carry: Carry) => Carry,
  initial: Carry,
): Carry {
  const loop = new ExplicitLoop(initial);
  const testRegion = loop.trace(false, (carry) => {
    const [proceed, tested] = test(carry);
    return [[classicalOperand(toTest(proceed))], tested];
  });
  return loop.finish("while", [], [testRegion, loop.trace(false, (carry) => [[], body(carry)])]);
}

function toTest(proceed: boolean): boolean {
  requireScalar("the result of a loop's test", proceed);
  return math.toBoolean(proceed);
}

/** Emits a `for` op. */
export function stageFor<Carry>(
  start: number,
  stop: number,
  step: number,
  body: (index: number, carry: Carry) => Carry,
  initial: Carry,
): Carry {
  const bounds = rangeOperands(start, stop, step);
  const loop = new ExplicitLoop(initial);
  return loop.finish("for", bounds, [loop.trace(true, (carry, index) => [[], body(index, carry)])]);
}

/** Whether a counted loop goes on at `index`. */
export function isInRange(index: number, stop: number, step: number): boolean {
  return math.select(math.gt(step, 0), math.lt(index, stop), math.gt(index, stop));
}

export function rangeOperands(start: number, stop: number, step: number): Operand[] {
  const bounds = [start, stop, step];
  for (const bound of bounds) requireScalar("a bound of a loop", bound, "number");
  if (isCertain() && !bounds.some(isTraced)) tripCount(start, stop, step);
  return bounds.map(classicalOperand);
}

/** `while (test(carry)) carry = body(carry)`. Inside a trace it stays a loop. The test may measure. */
export function qWhileLoop<Carry>(
  test: (carry: Carry) => boolean,
  body: (carry: Carry) => Carry,
  initial: Carry,
): Carry {
  requireFunction("the test of qWhileLoop", test);
  requireFunction("the body of qWhileLoop", body);
  const step = (carry: Carry): Carry => callChecked(body, carry);
  if (isTracing()) return stageWhile((carry) => [callChecked(test, carry), carry], step, initial);
  let carry = initial;
  while (toTest(test(carry))) carry = body(carry);
  return carry;
}

/** `for (let i = start; i < stop; i++) carry = body(i, carry)`. Inside a trace it stays a loop. */
export function qForiLoop<Carry = void>(
  start: number,
  stop: number,
  body: (index: number, carry: Carry) => Carry,
  initial: Carry = undefined as Carry,
): Carry {
  requireFunction("the body of qForiLoop", body);
  if (isTracing()) return stageFor(start, stop, 1, (index, carry) => callChecked(body, index, carry), initial);
  rangeOperands(start, stop, 1);
  let carry = initial;
  for (let index = start; index < stop; index++) carry = body(index, carry);
  return carry;
}

/** Up to this many iterations are unrolled, so that the passes can see each qubit. More stay a loop. */
const MAX_UNROLLED = 32;

/** Emits `body` for each index below `count`. Call it inside a statement. */
export function forEachIndex(count: number, body: (index: number) => void): void {
  if (isTraced(count) || (count > MAX_UNROLLED && isTracing()))
    stageFor(0, count, 1, (index) => void body(index), undefined);
  else for (let index = 0; index < count; index++) body(index);
}
