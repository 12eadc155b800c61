import { createRegion } from "../../../ir/builder.js";
import type { Region } from "../../../ir/program.js";
import { createValue, type ArrayType, type Operand } from "../../../ir/values.js";
import { currentLocation, withLocation, type Location } from "../../../support/location.js";
import type { Thrown } from "../../control/branch.js";
import { isInRange } from "../../control/control-flow.js";
import { failPath } from "../../control/throws.js";
import { emit } from "../../core/emit.js";
import { applyOperator, math } from "../../core/math.js";
import { Scope, type ValueReference } from "../../core/scope.js";
import { classicalOperand, scalarTypeOf, traced, tracedArray } from "../../core/traced.js";
import { adopt } from "../../flattening/copies.js";
import type { Flat } from "../../flattening/flatten.js";
import { leafOperand, leafType, sharedSize, wrapLeaf } from "../../flattening/leaves.js";
import { flattenValue, placeholder, predates, requireSameShape, sameValue } from "../../flattening/merge.js";
import { repositioned, unite } from "../../flattening/unite.js";
import { unionOf } from "../../heap/compounds.js";
import { arrayOperand, commonType, growingTypeOf, isResized } from "../../heap/growing-arrays.js";
import { openJournal, UNSET, write, type Journal, type MutablePlace } from "../../heap/places.js";
import type { CallFrame } from "./frame.js";
import { markIntegral } from "./integrality.js";

export interface LoopBounds {
  readonly start: number;
  readonly stop: number;
  readonly step: number;
}

/** Each new shape of a carried value costs a trace of the body, and a string that grows has no end of them. */
const MAX_WIDENINGS = 12;

/** A place whose value is carried from one iteration to the next. */
interface Carry {
  readonly initial: unknown;
  /** The shape of its value. */
  readonly model: Flat;
  /** Set for an array whose length the loop changes. */
  readonly growsAs?: ArrayType;
  location?: Location | undefined;
  parameters: ValueReference[];
  /** The value that its parameters make. */
  received?: unknown;
  /** What the last trace of the body left in it. */
  final?: unknown;
  changed?: boolean;
}

/**
 * Builds a `for` or `while` op. Which places a body writes is known only once it has been traced, so it is traced again
 * whenever it turns out to write one that was not yet carried.
 */
export class StagedLoop {
  /** In a counted loop, the index of the iteration. */
  index = 0;
  readonly carries = new Map<MutablePlace, Carry>();
  private scope!: Scope;
  private journal!: Journal;
  private body: Region | undefined;
  private mayExit = false;
  private widenings = 0;

  /** `subject` is the range of a counted loop, or the place that holds the test of any other. */
  constructor(
    private readonly frame: CallFrame,
    private readonly subject: LoopBounds | MutablePlace,
    expected: readonly MutablePlace[],
    private readonly location: Location = currentLocation(),
  ) {
    for (const place of expected) if (scalarTypeOf(place.get()) !== undefined) this.carry(place, place.get(), UNSET);
    if ("kind" in subject) this.carry(subject, subject.get(), UNSET);
  }

  /** Whether the body has been traced with all that it carries. */
  get isComplete(): boolean {
    return this.body !== undefined;
  }

  /** Starts a trace of the body, which ends when the frame is unwound. */
  open(): void {
    const scope = (this.scope = withLocation(this.location, () => new Scope("loop")));
    this.journal = openJournal(scope);
    this.frame.push({ isRegion: true, close: (failure) => withLocation(this.location, () => this.close(failure)) });
    if (!("kind" in this.subject)) this.index = traced(markIntegral(scope.addParameter("number")));
    for (const [place, carry] of this.carries) {
      this.addParameters(carry);
      write(place, adopt(carry.received, place, [carry.initial, carry.final], [scope]), carry.location);
    }
    this.frame.assumeRunning();
  }

  /** Emits the op, and writes its results to the places. */
  finish(): void {
    withLocation(this.location, () => {
      const results = this.emit([...this.carries].flatMap(([place, carry]) => this.operandsOf(place, carry)));
      for (const [place, { initial, final, model, changed, location }] of this.carries) {
        const own = results.splice(0, model.leaves.length);
        if (!changed) continue;
        const onlyAtExit = place.kind === "exit" && initial === UNSET;
        const leaves = model.leaves.map((leaf, index) =>
          wrapLeaf(own[index], leaf, onlyAtExit ? sharedSize(leaf, leaf) : undefined),
        );
        const isReusable = onlyAtExit && predates(final, [this.scope]);
        const value = isReusable ? final : adopt(model.rebuild(leaves), place, [initial, final], [this.scope]);
        write(place, value, location);
      }
    });
  }

  private carry(place: MutablePlace, initial: unknown, final: unknown, location?: Location): Carry {
    const carry = { initial, model: (flattenValue(initial) ?? flattenValue(final))!, location, parameters: [] };
    this.carries.set(place, carry);
    return carry;
  }

  private operandsOf(place: MutablePlace, { initial, model, growsAs }: Carry): Operand[] {
    if (growsAs !== undefined) return [arrayOperand(initial, growsAs)];
    if (initial === UNSET) return model.leaves.map((leaf) => placeholder(leaf, place, this.scope));
    return model.leaves.map(leafOperand);
  }

  private addParameters(carry: Carry): void {
    carry.parameters = carry.model.leaves.map((leaf) => this.scope.addParameter(leafType(leaf)));
    carry.received = carry.model.rebuild(
      carry.model.leaves.map((leaf, index) => wrapLeaf(carry.parameters[index], leaf)),
    );
  }

  private close(failure: Thrown | undefined): void {
    let isComplete = true;
    const region = this.scope.within(() => {
      if (failure !== undefined) failPath(failure.error, this.scope);
      else isComplete = this.discover();
      if (!isComplete) return [];
      const yields = [...this.carries].flatMap(([place, carry]) => this.yieldsOf(place, carry, failure));
      this.mayExit = failure === undefined && this.frame.running.value !== true;
      if ("kind" in this.subject || !this.mayExit) return yields;
      this.scope.addParameter("boolean");
      const next = math.add(this.index, this.subject.step);
      const proceed = math.and(this.frame.running.value, isInRange(next, this.subject.stop, this.subject.step));
      return [classicalOperand(next), ...yields, classicalOperand(proceed)];
    });
    if (isComplete) this.body = region;
  }

  /** Adds a carry for each place that the body changed. Returns false if the body may have read one as a constant. */
  private discover(): boolean {
    let isComplete = true;
    for (const [place, { before, location }] of this.journal) {
      const known = this.carries.get(place);
      if (known !== undefined) known.location ??= location;
      const growsAs = known?.growsAs === undefined ? this.growthOf(place, before, location) : undefined;
      if (growsAs !== undefined) {
        const model = flattenValue(tracedArray(this.scope.addParameter(growsAs), undefined))!;
        this.carries.set(place, { initial: before, model, growsAs, location, parameters: [] });
        isComplete = false;
        continue;
      }
      if (known !== undefined || place.get() === UNSET || sameValue(place, before, place.get())) continue;
      this.addParameters(this.carry(place, before, place.get(), location));
      isComplete &&= place.kind === "exit";
    }
    for (const [place, carry] of this.carries) if (this.widen(place, carry)) isComplete = false;
    return isComplete;
  }

  /** The type of the array in a place, if the body has changed its length, or put one of another length there. */
  private growthOf(place: MutablePlace, before: unknown, location: Location | undefined): ArrayType | undefined {
    if (isResized(place, before, place.get())) return commonType([before, place.get()], this.scope, location);
    return place.kind === "elements" || unionOf(before) ? undefined : growingTypeOf([before, place.get()]);
  }

  /** Makes a carry a union, or a wider one, if the body has left it with a shape that it does not have. */
  private widen(place: MutablePlace, carry: Carry): boolean {
    const { model, initial, received } = carry;
    const value = place.get();
    if (value === UNSET || flattenValue(value)!.key === model.key || this.widenings === MAX_WIDENINGS) return false;
    // The initial value's options come first at each widening, so its position stays as it is.
    const [wider] = unite(place, [...(initial === UNSET ? [] : [initial]), received, value]) ?? [];
    if (wider === undefined || wider.flat.key === model.key) return false;
    this.widenings++;
    this.carries.set(place, { ...carry, model: wider.flat, parameters: [] });
    return true;
  }

  private yieldsOf(place: MutablePlace, carry: Carry, failure: Thrown | undefined): Operand[] {
    const value = (carry.final = failure === undefined ? place.get() : UNSET);
    if (carry.growsAs !== undefined && Array.isArray(value) && growingTypeOf([carry.received, value])) {
      carry.changed = true;
      return [arrayOperand(value, carry.growsAs)];
    }
    let flat = flattenValue(value);
    if (flat === undefined) return carry.parameters.map((parameter) => parameter.value);
    const widened = flat.key === carry.model.key ? undefined : unite(place, [carry.received, value])?.[1];
    if (widened?.flat.key === carry.model.key) flat = repositioned(widened);
    const before = { value: carry.initial, flat: carry.model, location: undefined };
    requireSameShape(place, this.scope, before, { value, flat, location: carry.location });
    const yields = flat.leaves.map(leafOperand);
    carry.changed = carry.initial === UNSET || yields.some((operand, at) => operand !== carry.parameters[at].value);
    return yields;
  }

  /** Emits the op, and returns its results for the carried places. */
  private emit(initial: readonly Operand[]): ValueReference[] {
    const { subject } = this;
    const body = this.body!;
    const emitWhile = (operands: readonly Operand[], testAt: number): ValueReference[] => {
      const parameters = operands.map(({ type }) => createValue(type));
      return emit("while", operands, {}, [createRegion(parameters, [], [parameters[testAt], ...parameters]), body]);
    };
    if ("kind" in subject)
      return emitWhile(initial, body.parameters.indexOf(this.carries.get(subject)!.parameters[0].value));
    const { start, stop, step } = subject;
    if (!this.mayExit) return emit("for", [...[start, stop, step].map(classicalOperand), ...initial], {}, [body]);
    const enters = math.gt(applyOperator<number>("tripCount", start, stop, step), 0);
    return emitWhile([classicalOperand(start), ...initial, classicalOperand(enters)], initial.length + 1).slice(1);
  }
}
