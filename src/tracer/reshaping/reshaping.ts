import { freedQubit, repeatedQubit } from "../../ir/checks.js";
import { KetraceError } from "../../support/errors.js";
import { emit, statement } from "../core/emit.js";
import { ensure, isInteger, math } from "../core/math.js";
import { logChange } from "../core/scope.js";
import { isTraced, requireScalar } from "../core/traced.js";
import { requireFreeable } from "../session/observe.js";
import { Qubit, Qubits, type Owner } from "../variables/qubits.js";
import { refuseUnderConjugation } from "../variables/register-state.js";
import { partsOf, qubitsOf, requireOwnQubits, reshape, STATE } from "../variables/register.js";
import type { QubitsLike, Register } from "../variables/register.js";
import { QubitListing } from "./listing.js";

function requireResizable(variable: Register): void {
  requireOwnQubits(variable, "resized");
  if ((variable.constructor as typeof Register).fixedSize === undefined) return;
  throw new KetraceError("fixed-size", `a ${variable.constructor.name} cannot change its size`, {
    help: "make a new variable of the size that you need",
  });
}

/** Up to this size a reshaped variable lists its qubits, so that a lookup does not pass through each earlier shape. */
const MAX_LISTED = 2 ** 16;

function listingOf(qubits: Qubits): QubitListing {
  return qubits.lineage instanceof QubitListing ? qubits.lineage : new QubitListing([...qubits]);
}

/** Rebuilds the variable from these parts. `edit` does the same to its listing, and is called only if sizes are known. */
function rearrange(variable: Register, parts: readonly Qubits[], edit: (listing: QubitListing) => QubitListing): void {
  const before = qubitsOf(variable);
  const joined = Qubits.join(parts);
  if (isTraced(joined.size) || joined.size > MAX_LISTED) return reshape(variable, joined);
  const listing = edit(listingOf(before));
  reshape(variable, new Qubits(joined.source!.fixed, joined.size, undefined, listing));
  if (!(before.lineage instanceof QubitListing))
    for (const { owner } of listing.parts) followPositions(variable, owner);
}

/** Makes an owner's qubits take their names from their positions in the variable. */
function followPositions(variable: Register, owner: Owner | undefined): void {
  if (owner === undefined) return;
  owner.positionOf = (qubit) => {
    const position = variable[STATE].qubits.lineage.parts?.indexOf(qubit) ?? -1;
    return position < 0 ? undefined : position;
  };
}

/** Inserts `count` fresh qubits before the one at `position`. */
export function extend(variable: Register, count: number, position: number): void {
  requireResizable(variable);
  requireScalar("the position of new qubits", position, "number");
  statement(() => {
    const qubits = qubitsOf(variable);
    const failure = {
      code: "index-out-of-range",
      message: "position {0} is out of range for {1} qubits",
      help: "use an integer from 0 to the size, or leave it out to extend at the end",
    };
    const inRange = math.and(math.ge(position, 0), math.le(position, qubits.size));
    ensure(math.and(isInteger(position), inRange), failure, position, qubits.size);
    const fresh = Qubits.allocate(count, variable.name);
    const parts =
      position === qubits.size ? [qubits, fresh] : [qubits.slice(0, position), fresh, qubits.slice(position)];
    rearrange(variable, parts, (listing) => {
      followPositions(variable, fresh.owner);
      return listing.splice(parts[0].size, 0, [...fresh]);
    });
    variable[STATE].adopt(fresh.owner!);
  });
}

/** Takes qubits out of a variable and frees them. */
export function reduce(variable: Register, target: QubitsLike, verify: boolean): void {
  requireResizable(variable);
  if (verify) requireFreeable(variable, target);
  statement(() => {
    const qubits = qubitsOf(variable);
    const parts = partsOf(target, "the operand of reduce");
    const isKnown = (part: Qubit | Qubits): boolean =>
      part instanceof Qubit ? part.index !== undefined : !isTraced(part.size);
    const known = !isTraced(qubits.size) && parts.every(isKnown);
    const removed = known ? parts.flatMap((part) => (part instanceof Qubit ? [part] : [...part])) : [];
    const positions = known ? positionsOf(variable, removed) : undefined;
    const kept = positions ? runsBetween(qubits, positions) : [cutOut(variable, parts)];
    refuseUnderConjugation(variable[STATE]);
    emit("free", [Qubits.join(parts).read()], {});
    rearrange(variable, kept, (listing) => (positions ? without(listing, positions) : new QubitListing([...kept[0]])));
    const mark = (freed: boolean): void => removed.forEach((qubit) => (qubit.removed = freed));
    mark(true);
    logChange(() => mark(false));
  });
}

function foreign(variable: Register, part: Qubit | Qubits): KetraceError {
  const subject = part instanceof Qubit ? String(part) : "a list of qubits";
  return new KetraceError("foreign-qubit", `${subject} was not taken from ${variable.name}`, {
    help: `pass qubits taken from ${variable.name} with at or slice since it was last resized`,
  });
}

/** Returns the positions in ascending order. */
function positionsOf(variable: Register, removed: readonly Qubit[]): number[] {
  const { parts } = listingOf(qubitsOf(variable));
  const positions = new Set<number>();
  let position = 0;
  for (const qubit of removed) {
    if (qubit.removed) throw freedQubit(String(qubit));
    // The qubits of a slice follow each other.
    position = parts[position + 1] === qubit ? position + 1 : parts.indexOf(qubit);
    if (position < 0) throw foreign(variable, qubit);
    if (positions.has(position)) throw repeatedQubit(String(qubit));
    positions.add(position);
  }
  return [...positions].sort((left, right) => left - right);
}

function runsBetween(qubits: Qubits, positions: readonly number[]): Qubits[] {
  const gaps = [-1, ...positions, qubits.size];
  return gaps.slice(1).map((stop, index) => qubits.slice(gaps[index] + 1, stop));
}

function without(listing: QubitListing, positions: readonly number[]): QubitListing {
  return positions.reduceRight((rest, position) => rest.splice(position, 1, []), listing);
}

/** Returns what is left after removing parts at run-time positions. Parts that overlap fail when they are freed. */
function cutOut(variable: Register, parts: readonly (Qubit | Qubits)[]): Qubits {
  const qubits = qubitsOf(variable);
  const fromStart = (bound: number): number =>
    math.select(math.lt(bound, 0), math.max(0, math.add(bound, qubits.size)), math.min(bound, qubits.size));
  const startOf = (part: Qubit | Qubits): number => {
    if (part === qubits) return 0;
    const cut = part instanceof Qubit ? part.cut : part.lineage.cut;
    if (cut !== undefined) {
      if (cut.from !== qubits) throw foreign(variable, part);
      return fromStart(cut.start);
    }
    const position = part instanceof Qubit && !isTraced(qubits.size) ? [...qubits].indexOf(part) : -1;
    if (position < 0) throw foreign(variable, part);
    return position;
  };
  const ranges = parts.map((part) => ({ start: startOf(part), length: part instanceof Qubit ? 1 : part.size }));
  return ranges.reduce((rest, { start, length }, index) => {
    const shifted = ranges
      .slice(0, index)
      .reduce((at, earlier) => math.sub(at, math.select(math.lt(earlier.start, start), earlier.length, 0)), start);
    return Qubits.join([rest.slice(0, shifted), rest.slice(math.add(shifted, length))]);
  }, qubits);
}
