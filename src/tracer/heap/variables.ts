import { KetraceError } from "../../support/errors.js";
import { withLocation, type Location } from "../../support/location.js";
import { ensure } from "../core/math.js";
import { currentScope, findScope, type Scope } from "../core/scope.js";
import { noteAssignment } from "./outer-state.js";
import { encloses, isInTraceOf, isJournaled, regionCrossed, touch, UNSET, type MutablePlace } from "./places.js";

/** The value of a variable that was declared without one, once only some paths have assigned it. */
class MaybeAssigned {
  constructor(
    readonly name: string,
    readonly assigned: boolean,
    readonly value: unknown,
  ) {}
}

/** A variable that is assigned somewhere, and that was declared by staged code. */
export class StagedVariable implements MutablePlace {
  readonly kind = "variable";
  declaredIn = currentScope();
  private parts: readonly MutablePlace[] | undefined;

  constructor(
    readonly name: string,
    readonly get: () => unknown,
    readonly set: (value: unknown) => void,
    private readonly optional: boolean,
    readonly origin?: Location,
  ) {}

  /** An optional variable is two places: whether it has a value, and the value. */
  get places(): readonly MutablePlace[] {
    return (this.parts ??= this.optional ? [this.part("assigned"), this.part("value")] : [this]);
  }

  touch(location?: Location): void {
    if (this.declaredIn === currentScope()) return;
    if (this.get() === undefined) refuseEscape(this.name, this.declaredIn, location);
    for (const place of this.places) touch(place, location);
  }

  /** Moves the variable to the current scope. Call it only if the paths that have exited cannot read it again. */
  renew(): void {
    this.declaredIn = currentScope();
    this.parts = undefined;
  }

  private part(field: "assigned" | "value"): MutablePlace {
    const { name, declaredIn, kind, origin } = this;
    const split = (held = this.get()): MaybeAssigned =>
      held instanceof MaybeAssigned
        ? held
        : new MaybeAssigned(name, held !== undefined, held === undefined ? UNSET : held);
    const set = (part: unknown): void => {
      const { assigned, value } = { ...split(), [field]: part } as MaybeAssigned;
      if (assigned === (value !== UNSET)) this.set(assigned ? value : undefined);
      else this.set(new MaybeAssigned(name, assigned, value));
    };
    return { name, declaredIn, kind, origin, get: () => split()[field], set };
  }
}

export function variable(...parts: ConstructorParameters<typeof StagedVariable>): StagedVariable {
  return new StagedVariable(...parts);
}

/** Assigning an empty outer variable in an explicit loop or a traced function is an attempt to leak a value. */
function refuseEscape(name: string, declaredIn: Scope | undefined, location: Location | undefined): void {
  const region = findScope(({ kind }) => kind !== "environment");
  if (!region?.isTracing || isJournaled(region) || encloses(region, declaredIn)) return;
  const isLoop = region.kind === "loop";
  if (!isLoop && !isInTraceOf(region, declaredIn)) return;
  const kind = isLoop ? "loop" : "function";
  throw new KetraceError("escaped-tracer", `${name} would take a value out of a ${kind} that is traced once`, {
    location,
    notes: [{ text: `inside this ${kind}`, location: region.location }],
    help: isLoop ? "make it part of the loop's carry, or write the loop with for or while" : "return the value",
  });
}

/** Call it before a write to a variable that was declared outside any trace. */
export function touchHost(name: string, isEmpty: boolean, location?: Location): void {
  if (isEmpty) refuseEscape(name, undefined, location);
  regionCrossed(undefined, name, location);
  noteAssignment(name, location);
}

/** The value of an optional variable. Reading it fails on the paths that have not assigned it. */
export function read(held: unknown, location?: Location): unknown {
  if (!(held instanceof MaybeAssigned)) return held;
  const failure = {
    code: "unassigned-variable",
    message: `${held.name} is read on a path that has not assigned it`,
    help: "give it a value where it is declared",
  };
  withLocation(location, () => ensure(held.assigned, failure));
  return held.value;
}

/** `held !== undefined`, for an optional variable. */
export function isAssigned(held: unknown): boolean {
  return held instanceof MaybeAssigned ? held.assigned : held !== undefined;
}
