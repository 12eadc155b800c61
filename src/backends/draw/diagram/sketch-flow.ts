import { isInvariant } from "../../../ir/analysis/value-flow.js";
import { isQuantum } from "../../../ir/effects.js";
import type { Op, OpOf, Region } from "../../../ir/program.js";
import { isQuantumType, isValue, type Operand } from "../../../ir/values.js";
import { capturesOf, someOp } from "../../../ir/walk.js";
import { memoize } from "../../../support/memoize.js";
import type { DrawnItem, DrawnQubits } from "./diagram.js";
import { describeQubits, placeholder, sameQubits, sizeOf } from "./references.js";
import { isReference, section, type Captured, type Sketched, type Sketcher } from "./sketcher.js";
import { combine, literal, named, numberOf, outcomesOf, type DrawnTerm } from "./terms.js";

// Branches and loops.

/** A loop is unrolled only if that takes at most this many iterations, and visits at most this many ops. */
const MAX_ITERATIONS = 64;
const MAX_UNROLLED_OPS = 1200;

/** One of two values, by a choice that is made at run time. */
export function either(sketcher: Sketcher, left: Sketched, right: Sketched, test?: DrawnTerm): Sketched {
  if (!isReference(left) || !isReference(right)) {
    const [first, second] = [left, right] as DrawnTerm[];
    if (first === second || (first.known !== undefined && first.known === second.known)) return first;
    return test === undefined ? sketcher.variable([first, second]) : combine("select", test, first, second);
  }
  if (sameQubits(left, right)) return left;
  const size = either(sketcher, sizeOf(left), sizeOf(right), test) as DrawnTerm;
  return placeholder(`(${describeQubits(left)} or ${describeQubits(right)})`, size, [...left, ...right]);
}

export function sketchBranch([test]: [DrawnTerm], sketcher: Sketcher, { regions }: OpOf<"cond">): Sketched[] {
  if (test.known !== undefined) return sketcher.run(regions[test.known ? 0 : 1], []);
  const [onTrue, onFalse] = regions.map((arm) => sketcher.capture(arm));
  const shown = onTrue.items.length > 0 ? test : combine("not", test);
  const [first, second] = [onTrue.items, onFalse.items].filter((items) => items.length > 0);
  const otherwise = second === undefined ? [] : [section("else", second)];
  sketcher.frame("branch", section(`if ${shown.text}`, first ?? [], [test]), ...otherwise);
  return onTrue.yields.map((value, index) => either(sketcher, value, onFalse.yields[index], test));
}

/** The values that a loop carries into an arbitrary iteration. Qubits are shown as in the first. */
function carriedInto(sketcher: Sketcher, op: Op, initial: readonly Sketched[]): Sketched[] {
  return initial.map((value, index) =>
    isReference(value) || isInvariant(op, index) ? value : sketcher.variable([value]),
  );
}

function carriedOut(sketcher: Sketcher, before: readonly Sketched[], after: readonly Sketched[]): Sketched[] {
  return before.map((value, index) => {
    if (value === after[index]) return value;
    if (isReference(value)) return either(sketcher, value, after[index] as DrawnQubits);
    return named(value.text, outcomesOf([value, after[index] as DrawnTerm]));
  });
}

/** Whether iterations may differ in the qubits that they act on. */
const picksQubits = memoize((body: Region): boolean => {
  const outer = new Set(capturesOf(body));
  const varies = (bound: Operand): boolean => isValue(bound) && !outer.has(bound);
  return (
    body.yields.some((value, index) => isQuantumType(value.type) && value !== body.parameters[index + 1]) ||
    someOp(body, ({ name, operands }) => (name === "qubit" || name === "slice") && operands.slice(1).some(varies))
  );
});

/** Returns undefined and draws nothing if the iterations take too many ops. */
function unroll(sketcher: Sketcher, body: Region, indices: number[], yields: Sketched[]): Captured | undefined {
  const undo = sketcher.checkpoint();
  const items: DrawnItem[] = [];
  const limit = Math.min(sketcher.limit, sketcher.work + MAX_UNROLLED_OPS);
  sketcher.with({ output: items, limit }, () => {
    for (const index of indices) if (sketcher.work <= limit) yields = sketcher.run(body, [literal(index), ...yields]);
  });
  if (sketcher.work <= limit) return { items, yields };
  undo();
  return undefined;
}

export function sketchFor(
  [start, stop, step, ...initial]: [DrawnTerm, DrawnTerm, DrawnTerm, ...Sketched[]],
  sketcher: Sketcher,
  op: OpOf<"for">,
): readonly Sketched[] {
  const [body] = op.regions;
  const index = "ijkl"[sketcher.loops] ?? `i${sketcher.loops}`;
  const [from, to] = numberOf(step) < 0 ? ["≥", ">"] : ["≤", "<"];
  const stride = Math.abs(numberOf(step)) === 1 ? "" : ` by ${step.text}`;
  const title = `for ${start.text} ${from} ${index} ${to} ${stop.text}${stride}`;
  const iterations = numberOf(combine("tripCount", start, stop, step));
  if (iterations === 0) return initial;

  return sketcher.with({ loops: sketcher.loops + 1 }, () => {
    const indexAt = (_: unknown, iteration: number): number => numberOf(start) + iteration * numberOf(step);
    const worthIt = iterations <= MAX_ITERATIONS && (picksQubits(body) || !isQuantum(op));
    const unrolled = worthIt ? unroll(sketcher, body, Array.from({ length: iterations }, indexAt), initial) : undefined;
    if (unrolled !== undefined) {
      // A gate on a whole register is a loop that the user never wrote, and all its ops share one source location.
      const broadcast = op.location !== undefined && body.ops.every(({ location }) => location === op.location);
      if (broadcast || iterations === 1) sketcher.output.push(...unrolled.items);
      else sketcher.frame("loop", section(`${title}, unrolled`, unrolled.items));
      return unrolled.yields;
    }
    const carried = carriedInto(sketcher, op, initial);
    const { items, yields } = sketcher.capture(body, [named(index), ...carried]);
    sketcher.frame("loop", section(title, items, [start, stop, step]));
    return carriedOut(sketcher, carried, yields);
  });
}

export function sketchWhile(initial: Sketched[], sketcher: Sketcher, op: OpOf<"while">): Sketched[] {
  const carried = carriedInto(sketcher, op, initial);
  const test = sketcher.capture(op.regions[0], carried);
  const [proceed, ...tested] = test.yields as [DrawnTerm, ...Sketched[]];
  const body = sketcher.capture(op.regions[1], tested);
  const before = test.items.length > 0 ? [section("loop", test.items)] : [];
  sketcher.frame("loop", ...before, section(`while ${proceed.text}`, body.items, [proceed]));
  return carriedOut(sketcher, carried, body.yields);
}
