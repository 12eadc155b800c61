import { requireOptions } from "../../support/arguments.js";
import { currentScope, owningScope, type Scope } from "../core/scope.js";
import { reachableFrom } from "../flattening/flatten.js";
import { isQuantumLeaf } from "../flattening/leaves.js";
import { asDecorator, type Decorator } from "../functions/decorators.js";
import { applyTraced, nameOf, refuseAsynchronous, type AnyFunction } from "../functions/traced-function.js";
import { environment } from "../quantum/environments.js";
import { Qubit, Qubits, type Owner } from "../variables/qubits.js";
import { Deletion, NameClaim, type RegisterState } from "../variables/register-state.js";
import { emitUncompute, Register, Reshaping, STATE, type UncomputeOptions } from "../variables/register.js";

type AutoUncompute = {
  <Body extends AnyFunction>(body: Body, options?: UncomputeOptions | ClassMethodDecoratorContext): Body;
  (options: UncomputeOptions): Decorator;
};

/** Wraps a function so that it uncomputes every variable that it, or any callee, creates and does not return. */
export const autoUncompute: AutoUncompute = asDecorator("autoUncompute", (body, options: UncomputeOptions) => {
  requireOptions("autoUncompute", options, ["recompute"]);
  const wrapper = function (this: unknown, ...args: never[]): unknown {
    return environment(() => {
      const result = refuseAsynchronous(applyTraced(body, this, args));
      const block = currentScope()!;
      // An argument, or any outer variable, may have grown by qubits that were allocated here.
      const grown = block.changes.flatMap((change) => (change instanceof Reshaping ? [change.variable] : []));
      const outer = grown.filter((variable) => !isMadeIn(block, variable[STATE].scope));
      const locals = localsOf(block);
      const owners = new Set(locals.flatMap(({ qubits }) => ownersOf(qubits)));
      // An object may also hold variables of other traces and sessions, which must not be read here.
      const kept = qubitsHeldBy([result, this, args, outer]).filter(({ source, owner }) =>
        source?.fixed === undefined ? owner === undefined || owners.has(owner) : isMadeIn(block, source.fixed.scope),
      );
      emitUncompute(kept, { locals: true, recompute: options.recompute });
      markDeleted(locals, kept);
      return result;
    });
  };
  return Object.defineProperty(wrapper, "name", { value: nameOf(body, "function") });
});

function qubitsHeldBy(value: unknown): (Qubit | Qubits)[] {
  const parts = reachableFrom(value).map((part) =>
    part instanceof Register && !part.isDeleted ? part[STATE].qubits : part,
  );
  return [...new Set(parts)].filter(isQuantumLeaf).filter(({ owner }) => !owner?.deleted);
}

function isMadeIn(block: Scope, scope: Scope | undefined): boolean {
  return scope !== undefined && owningScope(scope) === block;
}

function localsOf(block: Scope): RegisterState[] {
  const states = block.changes.flatMap((change) => (change instanceof NameClaim ? [change.state] : []));
  return states.filter(({ isLive, scope }) => isLive && isMadeIn(block, scope));
}

/** The uncomputation pass finds the locals by itself. This marks their objects as deleted, and frees their names. */
function markDeleted(locals: readonly RegisterState[], kept: readonly (Qubit | Qubits)[]): void {
  const owners = new Set(kept.flatMap(ownersOf));
  for (const state of locals) if (!ownersOf(state.qubits).some((owner) => owners.has(owner))) Deletion.record(state);
}

function ownersOf(part: Qubit | Qubits): Owner[] {
  const inner = part instanceof Qubits ? (part.lineage.parts ?? []).flatMap(ownersOf) : [];
  return part.owner === undefined ? inner : [part.owner, ...inner];
}
