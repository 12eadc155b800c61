import { invalidArgument } from "../../support/arguments.js";
import { KetraceError } from "../../support/errors.js";
import { nextSerial } from "../../support/identity.js";
import type { Location } from "../../support/location.js";
import type { NamedVariable } from "../core/name-table.js";
import { currentScope, logChange, nameTableOf, owningScope, type Change, type Scope } from "../core/scope.js";
import type { Owner, Qubits } from "./qubits.js";

/** The name, the qubits and the lifetime of a quantum variable. */
export class RegisterState<Variable = unknown> implements NamedVariable {
  qubits!: Qubits;
  private deleted = false;
  /** For an element of an array, the array, which owns the qubits. */
  whole: RegisterState | undefined;
  /** Where the object was made. Absent for one that was rebuilt outside any trace. */
  readonly scope: Scope | undefined = currentScope();
  readonly serial = nextSerial();
  requestedName: string;
  isNameFixed = false;

  private currentName: string;
  /** The owners of all the qubits that it has had, so that earlier references see a new name or a deletion. */
  private readonly owners = new Set<Owner>();

  constructor(
    readonly variable: Variable,
    name: string,
  ) {
    this.requestedName = this.currentName = name;
  }

  get name(): string {
    return this.currentName;
  }

  set name(name: string) {
    this.currentName = name;
    for (const owner of this.owners) owner.name = name;
  }

  get location(): Location | undefined {
    return this.qubits?.source?.fixed?.location;
  }

  get isDeleted(): boolean {
    return (this.whole ?? this).deleted;
  }

  /** False once it is deleted, or freed by the end of the conjugation whose first function made it. */
  get isLive(): boolean {
    for (let scope = this.scope; scope?.exit !== undefined; scope = scope.exit.to) {
      // Only that first function passes its values to a sibling.
      if (scope.exit.to !== scope.parent && !scope.exit.to.isOpen) return false;
    }
    return !this.deleted;
  }

  take(qubits: Qubits): void {
    this.qubits = qubits;
    if (qubits.owner !== undefined && qubits.lineage.cut === undefined) this.adopt(qubits.owner);
  }

  adopt(owner: Owner): void {
    this.owners.add(owner);
    owner.name = this.name;
  }

  markDeleted(deleted: boolean): void {
    this.deleted = deleted;
    for (const owner of this.owners) owner.deleted = deleted;
  }

  /** Notes an explicit name, which `claimName` then claims. */
  requestName(name: string): void {
    if (typeof name !== "string" || /^\*?$/.test(name))
      throw invalidArgument("a variable's name", "a string that is not empty", name);
    this.isNameFixed = !name.endsWith("*");
    this.requestedName = this.isNameFixed ? name : name.slice(0, -1);
  }

  rename(name: string): void {
    const { requestedName, isNameFixed } = this;
    const restore = (): void => void Object.assign(this, { requestedName, isNameFixed });
    this.requestName(name);
    try {
      this.claimName();
    } catch (error) {
      restore();
      throw error;
    }
    logChange(restore);
  }

  /** Claims its name in its session or trace. */
  claimName(): void {
    const scope = this.scope ?? this.qubits.source?.fixed?.scope;
    const names = this.whole === undefined && scope !== undefined ? nameTableOf(scope) : undefined;
    if (names === undefined) return void (this.name = this.requestedName);
    const claim = new NameClaim(this, names.claim(this, this.requestedName));
    currentScope()?.changes.push(claim);
  }
}

/** The change by which a variable claimed its name. These changes also list the variables that a block made. */
export class NameClaim implements Change {
  constructor(
    readonly state: RegisterState,
    readonly undo: () => void,
  ) {}
}

/** Records a deletion. It is undone after a branch or a loop, where the run-time check takes over. */
export class Deletion implements Change {
  private constructor(private readonly state: RegisterState) {}

  static record(state: RegisterState): void {
    refuseUnderConjugation(state);
    if (state.isDeleted) return;
    state.markDeleted(true);
    currentScope()?.changes.push(new Deletion(state));
  }

  /** What both arms of a branch deleted is deleted after it. */
  static repeatCommon(first: Scope, second: Scope): void {
    const deletedIn = ({ changes }: Scope): RegisterState[] =>
      changes.flatMap((change) => (change instanceof Deletion ? [change.state] : []));
    const both = new Set(deletedIn(second));
    for (const state of deletedIn(first)) if (both.has(state)) Deletion.record(state);
  }

  undo(): void {
    this.state.markDeleted(false);
  }
}

/** The first function of a conjugation is inverted later, and freeing a qubit has no inverse. */
export function refuseUnderConjugation({ scope: madeIn, name }: RegisterState): void {
  const owner = madeIn && owningScope(madeIn);
  for (let scope = currentScope(); scope !== undefined && scope !== owner; scope = scope.parent) {
    if (scope.unitary?.environment !== "conjugate" || scope.unitary === scope.parent?.unitary) continue;
    throw new KetraceError("delete-in-conjugation", `${name} is deleted by a computation that must be undone`, {
      notes: [{ text: "inside the first function of this conjugation", location: scope.location }],
      help: "delete it after the conjugation",
    });
  }
}
