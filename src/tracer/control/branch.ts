import { createOp } from "../../ir/builder.js";
import type { Region } from "../../ir/program.js";
import type { ArrayType, Operand } from "../../ir/values.js";
import { currentLocation, withLocation, type Location } from "../../support/location.js";
import { emit } from "../core/emit.js";
import { applyOperator, math } from "../core/math.js";
import { isReadable } from "../core/references.js";
import { currentScope, Scope, type ValueReference } from "../core/scope.js";
import { arrayTypeOf, classicalOperand, isTraced, traced, tracedArray } from "../core/traced.js";
import { adopt, containersIn } from "../flattening/copies.js";
import type { Flat } from "../flattening/flatten.js";
import { knownOf, leafOperand, sameLeaf, sharedSize, wrapLeaf, type Leaf } from "../flattening/leaves.js";
import { flattenValue, placeholder, predates, requireSameShape, sameValue } from "../flattening/merge.js";
import type { MergeInput } from "../flattening/merge.js";
import { keepsPositions, repositioned, unite, type Widened } from "../flattening/unite.js";
import { refuseText, textOf, unionOf } from "../heap/compounds.js";
import { arrayOperand, commonType, growingTypeOf, isResized, wholeOf } from "../heap/growing-arrays.js";
import { Flag, openJournal, UNSET, write, type Journal, type MutablePlace } from "../heap/places.js";
import { contentsOf, sameContents } from "../heap/snapshots.js";
import type { Choice } from "../heap/stand-ins.js";
import { Deletion } from "../variables/register-state.js";
import { failPath } from "./throws.js";

/** The value that an arm leaves in a place. */
interface ArmValue extends Omit<MergeInput, "flat"> {
  readonly flat: Flat | undefined;
  /** Absent if the arm left the place alone. */
  readonly operands?: readonly Operand[];
  /** All of an array's elements as one value, in case the other arm leaves another length. */
  readonly whole?: Operand;
}

/** A wrapper for a thrown value, which may itself be `undefined`. */
export interface Thrown {
  readonly error: unknown;
}

/** Writes the results of the op to a place. */
type Assignment = (results: readonly ValueReference[]) => void;

interface Arm {
  readonly scope: Scope;
  readonly journal: Journal;
  readonly finals: Map<MutablePlace, ArmValue>;
  region?: Region;
  /** Set if it always throws. */
  failure?: Thrown;
}

/** An object that the arm `side` leaves in its place, while the other arm assigns that place. */
interface KeptObject {
  readonly place: MutablePlace;
  readonly side: number;
  readonly value: unknown;
  state: readonly unknown[];
}

/** What an object holds, to any depth. */
function stateOf(value: unknown): unknown[] {
  return [...containersIn(value)].flatMap((container) => Array.from(contentsOf(container)));
}

/** Builds a `cond` op: open and close each arm, then call `finish`. What the arms assign becomes its results. */
export class StagedBranch {
  private readonly arms: Arm[] = [];
  private readonly condition: Operand;

  /** A branch is `explicit` if it comes from `qCond`. Its results are then values, and alias nothing. */
  constructor(
    private readonly test: boolean,
    private readonly location: Location = currentLocation(),
    private readonly explicit = false,
  ) {
    this.condition = withLocation(location, () => classicalOperand(test));
  }

  open(): void {
    const scope = withLocation(this.location, () => new Scope("branch"));
    this.arms.push({ scope, journal: openJournal(scope), finals: new Map() });
  }

  close(failure?: Thrown): void {
    const arm = this.arms.at(-1)!;
    arm.failure = failure;
    arm.region = arm.scope.within(() => {
      if (failure !== undefined && this.explicit) throw failure.error;
      if (failure !== undefined) failPath(failure.error, arm.scope);
      else withLocation(this.location, () => this.readFinals(arm));
      return [];
    });
  }

  /** Traces one arm. */
  trace(body: () => void): void {
    this.open();
    try {
      body();
    } catch (error) {
      return this.close({ error });
    }
    this.close();
  }

  finish(): void {
    withLocation(this.location, () => {
      const [first, second] = this.arms;
      const yields: Operand[][] = [[], []];
      const places = new Set([...first.finals.keys(), ...second.finals.keys()]);
      const assignments = [...places].map((place) => this.merge(place, yields));
      const regions = this.arms.map(({ region }, side) => ({ ...region!, yields: yields[side] }));
      const isIdle = regions.every((region) => region.ops.length + region.yields.length === 0);
      const results = isIdle ? [] : emit("cond", [this.condition], {}, regions);
      if (first.failure && second.failure) throw second.failure.error;
      Deletion.repeatCommon(first.scope, second.scope);
      const kept = [...places].flatMap((place) => this.keptObjectIn(place));
      for (const assign of assignments) assign(results);
      // One such object may hold another, so each round can leave more to do.
      for (let round = 0; round < kept.length; round++) for (const object of kept) this.mergeAgain(object);
    });
  }

  /** The object in a place, if one arm replaces it and the other may change it. */
  private keptObjectIn(place: MutablePlace): KeptObject[] {
    const side = this.arms.findIndex(({ finals, failure }) => !finals.has(place) && !failure);
    const value = place.get();
    if (side < 0 || place.kind === "elements" || containersIn(value).size === 0) return [];
    const mayChange = [...this.arms[side].finals.keys()].some(({ kind }) => kind === "field" || kind === "elements");
    return mayChange ? [{ place, side, value, state: stateOf(value) }] : [];
  }

  /** The merge took the object as it was before the branch. What the arm did to it is known only after the op. */
  private mergeAgain(kept: KeptObject): void {
    const { place, side, value } = kept;
    const state = stateOf(value);
    if (sameContents(state, kept.state)) return;
    kept.state = state;
    const merged = place.get();
    const [onTrue, onFalse] = side === 0 ? [value, merged] : [merged, value];
    write(
      place,
      choose(
        this.test,
        () => onTrue,
        () => onFalse,
        this.location,
      ),
      this.location,
    );
  }

  private readFinals({ journal, finals }: Arm): void {
    for (const [place, { before, location }] of journal) {
      const value = place.get();
      if (sameValue(place, before, value)) continue;
      const flat = flattenValue(value);
      const whole = place.kind === "elements" && arrayTypeOf(value) ? classicalOperand(value) : undefined;
      finals.set(place, { value, flat, location, whole, operands: flat?.leaves.map(leafOperand) });
    }
  }

  private finalOf({ finals, failure }: Arm, place: MutablePlace): ArmValue {
    const value = failure ? UNSET : place.get();
    return finals.get(place) ?? { value, flat: flattenValue(value), location: undefined };
  }

  /** Adds to the arms' yields, and returns the step that writes the op's results to the place. */
  private merge(place: MutablePlace, yields: Operand[][]): Assignment {
    const finals = this.arms.map((arm) => this.finalOf(arm, place));
    const scopes = this.arms.map(({ scope }) => scope);
    const [first, second] = finals;
    const location = first.location ?? second.location;
    const model = first.flat ? first : second;
    const oneSided = !first.flat || !second.flat;
    const isReusable = oneSided && (this.explicit || predates(model.value, scopes));
    if (!model.flat || isReusable || sameValue(place, first.value, second.value)) {
      return () => write(place, model.value, location);
    }
    const values = [first.value, second.value];
    const type = isResized(place, first.value, second.value)
      ? commonType(values, scopes[0], location)
      : this.growthOf(values);
    if (type !== undefined) {
      finals.forEach((final, side) => yields[side].push(this.wholeIn(this.arms[side], final, type)));
      const position = yields[0].length - 1;
      return (results) =>
        write(place, adopt(tracedArray(results[position], undefined), place, values, scopes), location);
    }
    if (oneSided || first.flat!.key === second.flat!.key) return this.mergeLeaves(place, finals, yields);
    const widened = this.explicit ? undefined : unite(place, [first.value, second.value]);
    if (widened === undefined) requireSameShape(place, scopes[0], first as MergeInput, second as MergeInput);
    return this.mergeLeaves(
      place,
      this.arms.map((arm, side) => this.widen(arm, finals[side], widened![side])),
      yields,
    );
  }

  /** The type of two arrays, if just one has a run-time length. */
  private growthOf(values: readonly unknown[]): ArrayType | undefined {
    return !this.explicit && values.some(wholeOf) && !values.some(unionOf) ? growingTypeOf(values) : undefined;
  }

  /** An array as one operand. If the arm has read it element by element, it gains by hand the op that joins them. */
  private wholeIn(arm: Arm, { value, whole, operands }: ArmValue, type: ArrayType): Operand {
    if (whole !== undefined || !operands?.length) return whole ?? arrayOperand(value, type);
    if (operands[0].type === type) return operands[0];
    const join = createOp("math", operands, { operator: "array" });
    arm.region = { ...arm.region!, ops: [...arm.region!.ops, join] };
    return join.results[0];
  }

  /** The arm has closed, so it keeps the operands that it has read, and gains by hand the op that moves its position. */
  private widen(arm: Arm, final: ArmValue, widened: Widened): ArmValue {
    const read = new Map(final.operands?.map((operand, index) => [final.flat!.leaves[index], operand]));
    const isMovedInArm =
      read.has(widened.flat.leaves[0]) && isTraced(widened.flat.leaves[0]) && !keepsPositions(widened);
    const flat = isMovedInArm ? widened.flat : repositioned(widened);
    const operands = flat.leaves.map((leaf) => read.get(leaf) ?? leafOperand(leaf));
    if (!isMovedInArm) return { ...final, flat, operands };
    const move = createOp("math", [classicalOperand(widened.positions), operands[0]], { operator: "element" });
    arm.region = { ...arm.region!, ops: [...arm.region!.ops, move] };
    // No other leaf is this one, so the position is always yielded.
    const leaves = flat.leaves.with(0, traced({ value: move.results[0], scope: arm.scope, location: this.location }));
    return { ...final, flat: { ...flat, leaves }, operands: operands.with(0, move.results[0]) };
  }

  /** The same as `merge`, for values of one shape, or a value on one side only. */
  private mergeLeaves(place: MutablePlace, finals: readonly ArmValue[], yields: Operand[][]): Assignment {
    const scopes = this.arms.map(({ scope }) => scope);
    const [first, second] = finals;
    const location = first.location ?? second.location;
    const model = (first.flat ? first : second) as ArmValue & { readonly flat: Flat };
    const oneSided = !first.flat || !second.flat;
    const parts = model.flat.leaves.map((leaf, index): ((results: readonly ValueReference[]) => Leaf) => {
      const other = oneSided ? leaf : second.flat!.leaves[index];
      if (oneSided ? outlivesArm(leaf) : sameLeaf(leaf, other)) return () => leaf;
      if (typeof leaf === "boolean" && typeof other === "boolean")
        return () => (leaf ? this.test : math.not(this.test));
      finals.forEach(({ flat, operands }, side) =>
        yields[side].push(
          flat ? (operands?.[index] ?? leafOperand(flat.leaves[index])) : placeholder(leaf, place, scopes[0]),
        ),
      );
      const position = yields[0].length - 1;
      return (results) => wrapLeaf(results[position], leaf, sharedSize(leaf, other));
    });
    return (results) => {
      const leaves = parts.map((part) => part(results));
      const kept = oneSided && leaves.every((leaf, index) => leaf === model.flat.leaves[index]);
      const sources = this.explicit ? [] : [first.value, second.value];
      write(place, kept ? model.value : adopt(model.flat.rebuild(leaves), place, sources, scopes), location);
    };
  }
}

function outlivesArm(leaf: Leaf): boolean {
  if (typeof leaf !== "object") return true;
  if (!("source" in leaf)) return knownOf(leaf) !== undefined;
  const reference = leaf.source?.fixed;
  return reference !== undefined && isReadable(reference);
}

/** JavaScript's truthiness, of a plain or traced value. */
export function truth(value: unknown, location?: Location): boolean {
  if (!isTraced(value)) return Boolean(value);
  const choice = unionOf(value);
  if (choice !== undefined) {
    return withLocation(location, () =>
      applyOperator(
        "element",
        choice.options.map((option) => truth(option)),
        choice.position,
      ),
    );
  }
  if (textOf(value) !== undefined) withLocation(location, refuseText);
  if (value.type === "boolean") return value as unknown as boolean;
  return value.type.endsWith("[]") || withLocation(location, () => math.toBoolean(value as unknown as number));
}

/** `test ? onTrue() : onFalse()`. */
export function choose<Result>(
  test: unknown,
  onTrue: () => Result,
  onFalse: () => Result,
  location?: Location,
  explicit = false,
): Result {
  const condition = truth(test, location);
  if (!isTraced(condition)) return condition ? onTrue() : onFalse();
  const result = new Flag<unknown>(UNSET, currentScope());
  const branch = new StagedBranch(condition, location, explicit);
  for (const arm of [onTrue, onFalse]) branch.trace(() => write(result, arm()));
  branch.finish();
  return result.value as Result;
}

/** `left && right()`. */
export function and(left: unknown, right: () => unknown, location?: Location): unknown {
  if (!isTraced(left)) return left && right();
  return choose(left, right, () => (left.type === "boolean" ? false : left), location);
}

/** `left || right()`. */
export function or(left: unknown, right: () => unknown, location?: Location): unknown {
  if (!isTraced(left)) return left || right();
  return choose(left, () => (left.type === "boolean" ? true : left), right, location);
}

/** `if (test) body()`. */
export function when(test: unknown, body: () => unknown, explicit = false): void {
  const skip = (): void => {};
  choose(test, () => void body(), skip, undefined, explicit);
}

/** Traces `action` for each option, on the path where it is the chosen one. The position must be in range. */
export function distribute<Result>(
  { position, options }: Choice,
  action: (option: never, index: number) => Result,
  explicit = false,
): Result {
  const bisect = (low: number, high: number): Result => {
    if (high - low === 1) return action(options[low] as never, low);
    const middle = (low + high) >> 1;
    const [lower, upper] = [() => bisect(low, middle), () => bisect(middle, high)];
    return choose(math.lt(position, middle), lower, upper, undefined, explicit);
  };
  return bisect(0, options.length);
}
