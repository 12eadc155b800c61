import type { Datum } from "../../../ir/values.js";
import { KetraceError } from "../../../support/errors.js";

// The values of a loop's body, for all its passes at once.

/** A stretch of passes that is being summed. As a variable, it counts them from 0. */
export class Loop {
  /** The pass that `Varying` values are computed for. */
  pass = 0;
  /** The number of `Varying` values whose innermost loop this is. */
  values = 0;

  constructor(
    /** Unique within one count, and higher than those of the enclosing loops. */
    readonly id: number,
    /** Positive in every iteration of the enclosing loops. */
    readonly passes: Integer,
  ) {}
}

/** `slope * loop + rest`, where the rest belongs to loops further out. */
export class Affine {
  /** A bound on its absolute value. */
  readonly magnitude: number;

  constructor(
    readonly loop: Loop,
    readonly slope: number,
    readonly rest: Integer,
  ) {
    this.magnitude = Math.abs(slope) * magnitudeOf(loop.passes) + magnitudeOf(rest);
  }

  /** Equal forms have equal texts. */
  toString(): string {
    return `${this.slope}*${this.loop.id}+${this.rest}`;
  }
}

export type Integer = number | Affine;

/** What more is known of a `Varying` value. Each kind but `ratio` is a step on the way to one bit of a bigint. */
export type Shape =
  | { readonly kind: "ratio"; readonly above: Integer; readonly below: number }
  | { readonly kind: "position" | "mask"; readonly position: Affine }
  | BitShape;

/** `source >> position`; a value that is zero just if that bit is; the bit as a bigint; whether it is set, or clear. */
export interface BitShape {
  readonly kind: "shifted" | "masked" | "bit" | "set" | "clear";
  readonly source: Form;
  readonly position: Affine;
}

/** Longer chains are not computed, which spares the stack. */
const MAX_CHAIN = 200;

/** A value with no closed form. If it depends on one loop alone, it can be computed pass by pass. */
export class Varying {
  /** Unique among the values that have the same innermost loop. */
  readonly id: number;
  shape: Shape | undefined;
  private pass = -1;
  private cached: Datum = 0;

  constructor(
    /** The outermost and the innermost of the loops that it depends on. */
    readonly outer: Loop,
    readonly inner: Loop,
    private readonly compute: () => Datum,
    readonly chain: number = 0,
  ) {
    this.id = inner.values++;
  }

  get value(): Datum {
    if (this.pass !== this.inner.pass) {
      this.cached = this.compute();
      this.pass = this.inner.pass;
    }
    return this.cached;
  }
}

/** `qubits` are their number. */
export type Form = Datum | Affine | Varying;

/**
 * Thrown to a loop whose passes are not all alike. It is to be cut in two `at` a pass, or taken `stride` passes at a
 * time, or else run pass by pass.
 */
export class Retry {
  constructor(
    readonly loop: Loop,
    readonly at?: Integer,
    readonly stride?: number,
  ) {}
}

/** Why a stretch was not summed. An error may come from a path that no pass takes, so the passes have to show it. */
export function retryOf(thrown: unknown, loop: Loop): Retry {
  if (thrown instanceof Retry && thrown.loop === loop) return thrown;
  if (thrown instanceof KetraceError && thrown.code !== "timeout") return new Retry(loop);
  throw thrown;
}

export function isOpen(form: Form): form is Affine | Varying {
  return form instanceof Affine || form instanceof Varying;
}

export function isInteger(form: Form | undefined): form is Integer {
  return form instanceof Affine || Number.isSafeInteger(form);
}

export function magnitudeOf(form: Integer): number {
  return typeof form === "number" ? Math.abs(form) : form.magnitude;
}

export function outermostOf(form: Affine | Varying): Loop {
  if (form instanceof Varying) return form.outer;
  return typeof form.rest === "number" ? form.loop : outermostOf(form.rest);
}

export function innermostOf(form: Affine | Varying): Loop {
  return form instanceof Varying ? form.inner : form.loop;
}

export function sameForm(left: Form, right: Form): boolean {
  return Object.is(left, right) || (left instanceof Affine && right instanceof Affine && `${left}` === `${right}`);
}

/** The plain value. If there is none, the outermost loop behind it is run pass by pass, as the others may then close. */
export function demand<Plain extends Datum>(form: Form): Plain {
  if (isOpen(form)) throw new Retry(outermostOf(form));
  return form as Plain;
}

/** Gives a function for the value in the current pass of `loop`, on which alone it may depend. */
export function readerOf(form: Form, loop: Loop): () => Datum {
  if (isOpen(form) && (outermostOf(form) !== loop || (form instanceof Varying && form.chain > MAX_CHAIN))) demand(form);
  return readerUnchecked(form);
}

function readerUnchecked(form: Form): () => Datum {
  if (form instanceof Varying) return () => form.value;
  return form instanceof Affine ? () => form.slope * form.loop.pass + (form.rest as number) : () => form;
}

/** Applies a function of plain values to forms. */
export function lift(compute: (...inputs: never[]) => Datum, inputs: readonly Form[]): Form {
  const apply = compute as (...inputs: Datum[]) => Datum;
  const open = inputs.filter(isOpen);
  if (open.length === 0) return apply(...(inputs as Datum[]));
  // A loop is made after those round it, so ids give the order of nesting.
  const outer = open.map(outermostOf).reduce((best, loop) => (loop.id < best.id ? loop : best));
  const inner = open.map(innermostOf).reduce((best, loop) => (loop.id > best.id ? loop : best));
  const chain = 1 + open.reduce((most, form) => Math.max(most, form instanceof Varying ? form.chain : 0), 0);
  const readers = inputs.map(readerUnchecked);
  const [first, second] = readers;
  const value = readers.length === 2 ? () => apply(first(), second()) : () => apply(...readers.map((read) => read()));
  return new Varying(outer, inner, value, chain);
}
