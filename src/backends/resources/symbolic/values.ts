import type { Datum } from "../../../ir/values.js";

// Symbolic values, which describe a value in a loop's body for all iterations at once.

/** A range of iterations that is being summed. As a variable, it counts them from 0. */
export class SummedLoop {
  /** The iteration that `Varying` values are currently computed for. */
  iteration = 0;
  /** The number of `Varying` values whose innermost loop this is. */
  values = 0;

  constructor(
    /** Unique within one count, and higher than those of the enclosing loops. */
    readonly id: number,
    /** Positive in every iteration of the enclosing loops. */
    readonly iterations: LoopInteger,
  ) {}
}

/**
 * `coefficient * loop + rest`, where `rest` depends only on enclosing loops. The counters split off the innermost loop
 * at every step, which is free in this nested form and measurably slower in a `LinearForm`.
 */
export class Affine {
  /** A bound on its absolute value. */
  readonly magnitude: number;

  constructor(
    readonly loop: SummedLoop,
    readonly coefficient: number,
    readonly rest: LoopInteger,
  ) {
    this.magnitude = Math.abs(coefficient) * magnitudeOf(loop.iterations) + magnitudeOf(rest);
  }

  /** Equal forms have equal texts. */
  toString(): string {
    return `${this.coefficient}*${this.loop.id}+${this.rest}`;
  }
}

export type LoopInteger = number | Affine;

/** The known structure of a `Varying` value. Each kind except `ratio` is one step of testing a bit of a bigint. */
export type VaryingShape =
  | { readonly kind: "ratio"; readonly above: LoopInteger; readonly below: number }
  | { readonly kind: "position" | "mask"; readonly position: Affine }
  | BitShape;

/** In order: `source >> position`; a value that is zero iff that bit is; the bit; whether it is set; or clear. */
export interface BitShape {
  readonly kind: "shifted" | "masked" | "bit" | "set" | "clear";
  readonly source: LoopValue;
  readonly position: Affine;
}

/** A value with no closed form. If it depends on only one loop, it can be computed for each iteration. */
export class Varying {
  /** Unique among the values that have the same innermost loop. */
  readonly id: number;
  shape: VaryingShape | undefined;
  private iteration = -1;
  private cached: Datum = 0;

  constructor(
    /** The outermost and the innermost of the loops that it depends on. */
    readonly outer: SummedLoop,
    readonly inner: SummedLoop,
    private readonly compute: () => Datum,
    readonly chain: number = 0,
  ) {
    this.id = inner.values++;
  }

  get value(): Datum {
    if (this.iteration !== this.inner.iteration) {
      this.cached = this.compute();
      this.iteration = this.inner.iteration;
    }
    return this.cached;
  }
}

/** A concrete or symbolic value. A register is represented by its size. */
export type LoopValue = Datum | Affine | Varying;

export function isSymbolic(form: LoopValue): form is Affine | Varying {
  return form instanceof Affine || form instanceof Varying;
}

export function isInteger(form: LoopValue | undefined): form is LoopInteger {
  return form instanceof Affine || Number.isSafeInteger(form);
}

export function magnitudeOf(form: LoopInteger): number {
  return typeof form === "number" ? Math.abs(form) : form.magnitude;
}

export function outermostOf(form: Affine | Varying): SummedLoop {
  if (form instanceof Varying) return form.outer;
  return typeof form.rest === "number" ? form.loop : outermostOf(form.rest);
}

export function innermostOf(form: Affine | Varying): SummedLoop {
  return form instanceof Varying ? form.inner : form.loop;
}

export function sameForm(left: LoopValue, right: LoopValue): boolean {
  return Object.is(left, right) || (left instanceof Affine && right instanceof Affine && `${left}` === `${right}`);
}

export function readerUnchecked(form: LoopValue): () => Datum {
  if (form instanceof Varying) return () => form.value;
  return form instanceof Affine ? () => form.coefficient * form.loop.iteration + (form.rest as number) : () => form;
}

/** Applies a function of concrete values to values that may be symbolic. */
export function lift(compute: (...inputs: never[]) => Datum, inputs: readonly LoopValue[]): LoopValue {
  const apply = compute as (...inputs: Datum[]) => Datum;
  const open = inputs.filter(isSymbolic);
  if (open.length === 0) return apply(...(inputs as Datum[]));
  // A loop is created after those around it, so the ids are in order of nesting.
  const outer = open.map(outermostOf).reduce((best, loop) => (loop.id < best.id ? loop : best));
  const inner = open.map(innermostOf).reduce((best, loop) => (loop.id > best.id ? loop : best));
  const chain = 1 + open.reduce((most, form) => Math.max(most, form instanceof Varying ? form.chain : 0), 0);
  const readers = inputs.map(readerUnchecked);
  const [first, second] = readers;
  const value = readers.length === 2 ? () => apply(first(), second()) : () => apply(...readers.map((read) => read()));
  return new Varying(outer, inner, value, chain);
}
