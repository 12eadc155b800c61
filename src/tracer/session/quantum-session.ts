import { valuesReadBy } from "../../ir/walk.js";
import { isSymbolic, symbolsOf } from "../../runtime/session/symbols.js";
import { requireOptions } from "../../support/arguments.js";
import { memoize } from "../../support/memoize.js";
import { withoutRecording } from "../core/emit.js";
import { currentScope, nameTableOf, owningScope, type Scope } from "../core/scope.js";
import { Session } from "../core/session.js";
import type { RegisterState } from "../variables/register-state.js";
import { labelsOf, qubitsOf, STATE, type Register } from "../variables/register.js";
import { drawOps, opsOfBlock } from "./drawing.js";
import { requireObservable } from "./observe.js";
import { checkKetOptions, Statevector, type KetOptions } from "./statevector.js";

/** How a session's circuit is drawn. */
export interface SessionDrawOptions {
  /** The kind of picture. It is "text" by default. */
  readonly format?: "text" | "svg";
  /** The length of a line in characters, or `Infinity`. By default the terminal's for text, and 140 for SVG. */
  readonly width?: number;
  /** How many levels of calls are opened. By default each call is a box. */
  readonly expand?: number;
}

/** The circuit that some variables share. A gate across two sessions merges them. A whole trace is one session. */
export class QuantumSession {
  readonly #origin: Session | Scope;

  /** @internal A scope stands for a trace, or for a statement that has not joined a session yet. */
  constructor(origin: Session | Scope) {
    this.#origin = origin;
  }

  /** The live variables, in order of creation. */
  get variables(): Register[] {
    const origin = this.#origin;
    const names = origin instanceof Session ? origin.current.names : nameTableOf(origin);
    return names?.live().map((member) => (member as RegisterState<Register>).variable) ?? [];
  }

  /** Returns the state of the live variables. It collapses nothing, and symbols stay symbolic until `subs`. */
  statevector(options: KetOptions = {}): Statevector {
    checkKetOptions("statevector", options);
    requireObservable("the state");
    const session = this.#recorded() ?? new Session();
    const { variables } = this;
    const registers = withoutRecording(() => variables.map((variable) => qubitsOf(variable).read())).result;
    const { run, rest } = session.runDetermined();
    const symbols = symbolsOf(rest.flatMap(valuesReadBy).filter(isSymbolic));
    const snapshot = {
      pending: { run: symbols.length === 0 ? run : run.snapshot(), rest, registers },
      symbols,
      variables: variables.map((original) => ({ original, labels: labelsOf(original) })),
    };
    return new Statevector(snapshot, { ...options });
  }

  /** Draws the circuit as text or SVG. Inside a block, it draws only that block's instructions so far. */
  draw(options: SessionDrawOptions = {}): string {
    requireOptions("draw", options, ["format", "width", "expand"]);
    const block = currentScope();
    return drawOps(block === undefined ? (this.#recorded()?.ops ?? []) : opsOfBlock(block), options);
  }

  /** The circuit, the environments that are open, and the live variables. */
  toString(): string {
    const open: string[] = [];
    for (let scope = currentScope(); scope !== undefined; scope = scope.parent) {
      if (scope.kind === "environment") open.unshift(environmentName(scope));
    }
    const listed = this.variables.map((variable) => `  ${variable.constructor.name} ${variable.name}`);
    const stack = open.length === 0 ? [] : [`Open environments: ${open.join(" > ")}`];
    const heading = listed.length === 0 ? "No live variables" : "Live variables:";
    return [this.draw(), "", ...stack, heading, ...listed].join("\n");
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  #recorded(): Session | undefined {
    return (this.#origin instanceof Session ? this.#origin : this.#origin.session)?.current;
  }
}

function environmentName({ unitary, parent }: Scope): string {
  return unitary === undefined || unitary === parent?.unitary ? "environment" : unitary.environment;
}

const viewOf = memoize((origin: Session | Scope) => new QuantumSession(origin));

/** Returns the same object for all variables of one session. */
export function sessionOf(variable: Register): QuantumSession {
  const { scope } = variable[STATE].qubits.source!.fixed!;
  const owner = owningScope(scope) ?? scope;
  return viewOf(owner.session?.current ?? owner.routine);
}
