import { COPIED_OPERANDS, DERIVATIVES, type OperatorApplier } from "../../ir/derivatives.js";
import { activeHostCall, nestedMean } from "../../ir/no-gradient.js";
import { gateParts } from "../../ir/operands.js";
import type { ClassicalOpName, LoweredName, MarkerName, Op, OpOf, Region, Routine } from "../../ir/program.js";
import { constant, TRUE, typesOf, type Operand, type Type, type Value } from "../../ir/values.js";
import { capturesOf, valuesReadBy } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { Rewriter } from "../core/rewriter.js";

// The parameter-shift rule as a program transformation, so that it holds under feedback and unbounded loops. Every
// number is paired with its tangent. An angle *varies* if its tangent is not zero, and gates count such angles as they
// run.

/** The countdown stops at this value, so that branches can still merge. If it starts here, no angle is shifted. */
export const COUNTDOWN_END = -2;

/**
 * After `countdown` varying angles, the next is shifted by `shift` and its tangent is stored in `weight`. The countdown
 * ends at −1 if that was the last varying angle, and at −2 if another followed.
 */
type ShiftState = readonly [countdown: Operand, shift: Operand, weight: Operand];

const ZERO = constant(0);
const NO_NUMBERS: Operand = { type: "number[]", constant: [] };
const NO_SHIFT: ShiftState = [constant(COUNTDOWN_END), ZERO, ZERO];

const hasTangent = (type: Type): boolean => type === "number" || type === "number[]";

/**
 * A list of values enters or leaves a region as the values, then the tangents of those that have one, then the state.
 */
const withTangents = (types: readonly Type[]): Type[] => [...types, ...types.filter(hasTangent)];
const widened = (types: readonly Type[]): Type[] => [...withTangents(types), "number", "number", "number"];

class ParameterShifter extends Rewriter {
  /** Keyed by the values of the new program. A missing tangent is zero. */
  private readonly tangents = new Map<Operand, Operand>();
  private shiftState: ShiftState = NO_SHIFT;

  private readonly of: OperatorApplier<Operand> = this.math.bind(this);

  /** Transforms a region into one that takes `inputs` as parameters. An input that is not `active` has no tangent. */
  close(region: Region, inputs: readonly Value[], active?: readonly boolean[]): Region {
    return this.region(widened(typesOf(inputs)), (parameters) => {
      const values = this.unpack(parameters, inputs.length);
      values.forEach((value, at) => active?.[at] === false && this.tangents.delete(value));
      this.bind(inputs, values);
      return this.pack(this.run(region, region.parameters.map(this.use)));
    });
  }

  private readonly rule = (op: Op): readonly Operand[] => {
    const inputs = op.operands.map(this.use);
    const results = (wide: readonly Operand[]): Operand[] => this.unpack(wide, op.results.length);
    const isActive = (): boolean => valuesReadBy(op).some((value) => this.tangents.has(this.use(value)));
    switch (op.name) {
      case "math":
        return [this.differentiate(op, inputs)];
      case "gate":
        return this.shiftGate(op, inputs);
      case "host":
        for (const input of inputs) this.requireInactive(input, op);
        return this.copy(op);
      case "push":
        return this.emit("push", [...inputs, ...this.tangentsOf(inputs)], {});
      case "pop":
        return this.pair(this.emit("pop", inputs, { types: withTangents(op.attributes.types) }), op.results.length);
      case "free":
        // A shift on one side of a conjugation leaves a temporary entangled. Tracing it out keeps the sum right.
        this.emit("reset", inputs, {});
        return this.copy(op);
      case "cond": {
        const arms = op.regions.map((arm) => this.block(() => this.run(arm)));
        return results(this.emit("cond", inputs, {}, arms));
      }
      case "for":
      case "while": {
        // Building a region changes the shift state, so the operands are packed first.
        const bounds = inputs.slice(0, inputs.length - op.results.length);
        const operands = [...bounds, ...this.pack(inputs.slice(bounds.length))];
        const regions = op.regions.map((region) => this.loopBody(region, op.name === "for" ? 1 : 0));
        return results(this.emit(op.name, operands, {}, regions));
      }
      case "call":
        if (op.attributes.callee.meaning !== undefined && !isActive()) return this.copy(op);
        return results(this.emit("call", this.pack(inputs), { callee: shiftedRoutine(op.attributes.callee) }));
      case "rus":
        return results(this.emit("rus", [], {}, [this.block(() => [TRUE, ...this.firstTrial(op.regions[0])])]));
      case "sample":
        if (isActive()) throw nestedMean(op.location);
        return this.copy(op);
    }
    // These have no angle and no result that varies smoothly.
    op.name satisfies ClassicalOpName | MarkerName | LoweredName | "allocate" | "measure" | "reset";
    return this.copy(op);
  };

  private run(region: Region, inputs: readonly Operand[] = []): Operand[] {
    return this.inline(region, inputs, this.rule);
  }

  /** Builds a region without parameters, which starts from the current shift state and yields its final one. */
  private block(build: () => readonly Operand[]): Region {
    const { shiftState } = this;
    const region = this.region([], () => this.pack(build()));
    this.shiftState = shiftState;
    return region;
  }

  /** The first `indices` parameters are not carried. */
  private loopBody(body: Region, indices: number): Region {
    const types = typesOf(body.parameters);
    return this.region([...types.slice(0, indices), ...widened(types.slice(indices))], (parameters) => {
      const carried = this.unpack(parameters.slice(indices), types.length - indices);
      return this.pack(this.run(body, [...parameters.slice(0, indices), ...carried]));
    });
  }

  /**
   * Retrying divides by the probability of success, and a quotient obeys no shift rule. But the trials are identical,
   * so it is enough to shift in the first, retry unshifted if that fails, and multiply by the mean number of trials.
   */
  private firstTrial(trial: Region): Operand[] {
    const { of } = this;
    const before = this.shiftState[0];
    const [success, ...results] = this.run(trial);
    const [countdown, shift, weight] = this.shiftState;
    const unshifted = (): Operand[] => {
      this.shiftState = NO_SHIFT;
      return this.run(trial);
    };
    const rate = (): readonly Operand[] =>
      this.emit("sample", [], { statistic: "mean" }, [this.region([], () => unshifted().slice(0, 1))]);
    const wasShifted = of("and", of("ge", before, 0), of("lt", countdown, 0));
    const [probability] = this.cond(wasShifted, rate, () => [constant(1)]);

    const retried = (): Operand[] => this.unpack(this.emit("rus", [], {}, [this.block(unshifted)]), results.length);
    const arms = [this.block(() => results), this.block(retried)];
    const kept = this.unpack(this.emit("cond", [success], {}, arms), results.length);
    this.shiftState = [countdown, shift, of("div", weight, probability)];
    return kept;
  }

  private shiftGate(op: OpOf<"gate">, inputs: readonly Operand[]): readonly Operand[] {
    const { of } = this;
    const angles = inputs.slice(0, gateParts(op).angles.length).map((angle) => {
      const tangent = this.tangents.get(angle);
      if (tangent === undefined) return angle;
      const [countdown, shift, weight] = this.shiftState;
      const varies = of("ne", tangent, 0);
      const isDue = of("and", varies, of("eq", countdown, 0));
      this.shiftState = [
        of("max", COUNTDOWN_END, of("sub", countdown, of("toNumber", varies))),
        shift,
        of("select", isDue, tangent, weight),
      ];
      return of("add", angle, of("select", isDue, shift, 0));
    });
    return this.emit("gate", [...angles, ...inputs.slice(angles.length)], op.attributes);
  }

  private differentiate({ attributes: { operator } }: OpOf<"math">, inputs: Operand[]): Operand {
    const { of, tangents } = this;
    const result = this.math(operator, ...inputs);
    if (!hasTangent(result.type) || !inputs.some((input) => tangents.has(input))) return result;
    const [isCopied, derivativeOf] = [COPIED_OPERANDS[operator], DERIVATIVES[operator]];
    if (isCopied !== undefined) {
      tangents.set(result, of(operator, ...inputs.map((input, at) => (isCopied(at) ? this.tangentOf(input) : input))));
    } else if (derivativeOf !== undefined) {
      const parts = inputs.flatMap((input, at) => {
        const tangent = tangents.get(input);
        if (tangent === undefined) return [];
        // A zero tangent contributes nothing, even where the derivative is infinite.
        return of("select", of("eq", tangent, 0), 0, of("mul", tangent, derivativeOf(of, inputs, result, at)));
      });
      const total = parts.reduce((sum, part) => of("add", sum, part));
      tangents.set(result, total);
    }
    return result;
  }

  /** Every value that a loop carries or a routine takes has a tangent, so only a run can tell whether it is zero. */
  private requireInactive(value: Operand, { attributes }: OpOf<"host">): void {
    const tangent = this.tangents.get(value);
    if (tangent === undefined) return;
    const { of } = this;
    const requireZero = (number: Operand): unknown =>
      this.emit("assert", [of("eq", number, 0)], activeHostCall(attributes.callee));
    if (tangent.type === "number") requireZero(tangent);
    else this.loop(0, of("length", tangent), 1, (index) => requireZero(of("element", tangent, index)));
  }

  private tangentOf(value: Operand): Operand {
    const known = this.tangents.get(value);
    if (known !== undefined || value.type === "number") return known ?? ZERO;
    const grow = this.region(["number", "number[]"], ([, zeros]) => [this.of("append", zeros, 0)]);
    return this.emit("for", [ZERO, this.of("length", value), constant(1), NO_NUMBERS], {}, [grow])[0];
  }

  private tangentsOf(values: readonly Operand[]): Operand[] {
    return values.filter(({ type }) => hasTangent(type)).map((value) => this.tangentOf(value));
  }

  private pack(values: readonly Operand[]): Operand[] {
    return [...values, ...this.tangentsOf(values), ...this.shiftState];
  }

  /** Returns the first `count` values, and records the tangents that follow them. */
  private pair(wide: readonly Operand[], count: number): Operand[] {
    const values = wide.slice(0, count);
    values.filter(({ type }) => hasTangent(type)).forEach((value, at) => this.tangents.set(value, wide[count + at]));
    return values;
  }

  private unpack(wide: readonly Operand[], count: number): Operand[] {
    this.shiftState = [wide.at(-3)!, wide.at(-2)!, wide.at(-1)!];
    return this.pair(wide, count);
  }
}

const shiftedRoutine: (routine: Routine) => Routine = memoize(({ name, body }: Routine) => ({
  name,
  body: new ParameterShifter().close(body, body.parameters),
}));

/**
 * Transforms the lowered body of a mean into a closed region. It takes the values that the body captures, the tangents
 * of the numbers and number arrays among them, and the shift state. It yields its results, their tangents and the
 * state.
 */
export function shiftParameter(body: Region, active: readonly boolean[]): Region {
  return new ParameterShifter().close(body, capturesOf(body), active);
}
