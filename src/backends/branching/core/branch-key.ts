import { isArrayType, type Datum, type Scalar, type Type } from "../../../ir/values.js";
import { MAX_QUBITS, slotPart, type Handle } from "../../machine/qubit-table.js";
import type { Cell } from "../plan/steps.js";
import type { Branch } from "./branch.js";

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** By slot: its index in the `slots` of the key being made, if it is there at all. */
const indices: number[] = [];

/**
 * All that later steps can tell about a branch besides its quantum state. Qubits are numbered as they are met, since
 * equal branches may have allocated them at different times.
 */
export class BranchKey {
  /** The slots of the qubits that it can still reach. */
  readonly slots: number[] = [];
  hash = 0;
  private readonly parts: Datum[] = [];

  constructor(
    private readonly branch: Branch,
    private readonly live: readonly Cell[],
    types: readonly Type[],
  ) {
    for (let at = 0; at < live.length; at++) {
      const datum = branch.frame[live[at]];
      const type = types[live[at]];
      if (type === "qubit") {
        this.addQubit(datum as Handle);
      } else if (type === "qubits") {
        const register = datum as Handle[];
        this.addInteger(register.length);
        for (let place = 0; place < register.length; place++) this.addQubit(register[place]);
      } else if (type === "tape") {
        // A tape may name any qubit, by its handle.
        const living = branch.machine.livingQubits();
        this.parts.push(datum, living.length);
        for (const handle of living) {
          this.addScalar(handle);
          this.addQubit(handle);
        }
      } else if (typeof datum === "object" && isArrayType(type)) {
        this.addInteger((datum as Scalar[]).length);
        for (const element of datum as Scalar[]) this.addScalar(element);
      } else {
        this.addScalar(datum as Scalar);
      }
    }
    // Small enough to be a key of a map without being boxed.
    this.hash >>>= 2;
  }

  /** A fast test that another branch has this key. It may return false for one that does. */
  fits({ frame, machine }: Branch): boolean {
    const { live, branch } = this;
    for (let at = 0; at < live.length; at++) if (!Object.is(frame[live[at]], branch.frame[live[at]])) return false;
    return machine.hasSameQubits(branch.machine);
  }

  equals({ parts }: BranchKey): boolean {
    if (parts.length !== this.parts.length) return false;
    for (let index = 0; index < parts.length; index++) if (!Object.is(parts[index], this.parts[index])) return false;
    return true;
  }

  private addQubit(handle: Handle): void {
    const status = this.branch.machine.statusOf(handle);
    if (status === undefined) return this.addInteger(-1);
    const slot = slotPart(handle);
    while (indices.length <= slot) indices.push(0);
    if (indices[slot] >= this.slots.length || this.slots[indices[slot]] !== slot)
      indices[slot] = this.slots.push(slot) - 1;
    this.addInteger(indices[slot] + MAX_QUBITS * (status + 1));
  }

  private addInteger(integer: number): void {
    this.parts.push(integer);
    this.mix(integer);
  }

  private addScalar(scalar: Scalar): void {
    this.parts.push(scalar);
    double[0] = typeof scalar === "bigint" ? Number(scalar % 4294967291n) : Number(scalar);
    this.mix(halves[0]);
    this.mix(halves[1]);
  }

  private mix(word: number): void {
    const product = Math.imul(this.hash ^ word, 0x9e3779b1);
    this.hash = product ^ (product >>> 15);
  }
}
