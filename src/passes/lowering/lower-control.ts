import { effectsOfRegion, requireUnitary } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import { callParts, controlOperands, parseControls } from "../../ir/operands.js";
import type { ClassicalOpName, Control, LoweredName, MarkerName, Op, Region, Routine } from "../../ir/program.js";
import { isConstant, sameOperand, TRUE, typesOf, type Operand } from "../../ir/values.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import type { Pass } from "../core/pass.js";
import { rewriteOps, Rewriter, type RewriteRule } from "../core/rewriter.js";
import { controlledMeaning, passedOperands } from "./controlled-meaning.js";

/** Pushes every control down to the gates. A controlled call becomes a call to a routine that takes the controls. */
export const lowerControl: Pass = { name: "lower-control", run: (program) => specialise(program, []) };

function controlRule(out: Rewriter, controls: readonly Control[]): RewriteRule {
  const use = ({ qubits, state }: Control): Control => ({ qubits: out.use(qubits), state: out.use(state) });
  const controlQubits = controls.map(({ qubits }) => qubits);

  const rule: RewriteRule = (op) => {
    const operands = op.operands.map(out.use);
    switch (op.name) {
      case "gate":
        return out.emit("gate", [...operands, ...controlOperands(controls)], op.attributes);
      case "check":
        return out.emit("check", [...operands, ...controlQubits], {});
      case "control":
        return out.inline(op.regions[0], [], controlRule(out, [...parseControls(operands), ...controls]));
      case "environment":
        return out.inline(op.regions[0], [], rule);
      case "call": {
        const parts = callParts(op);
        const all = [...parts.controls.map(use), ...controls];
        const callee = specialise(op.attributes.callee, all);
        return out.emit("call", [...parts.inputs.map(out.use), ...passedOperands(all)], { ...op.attributes, callee });
      }
      case "conjugate":
        return out.emit("conjugate", [], {}, [uncontrolled(op.regions[0]), out.rebuild(op.regions[1], rule)]);
      case "sample":
        return out.copy(op, controlRule(out, []));
      case "measure":
      case "reset":
      case "rus":
        if (controls.length > 0) requireUnitary(op, { environment: "control", location: undefined });
        return out.copy(op, rule);
    }
    // These apply no gate themselves, so only their regions need the controls.
    op.name satisfies ClassicalOpName | MarkerName | LoweredName | "allocate" | "free" | "cond" | "for" | "while";
    return out.copy(op, rule);
  };

  // Where the controls are off, the computation and its inverse cancel, so neither needs them. That holds only if the
  // computation does not touch the controls, so they are locked, and a gate on one still fails.
  const uncontrolled = (compute: Region): Region =>
    out.region([], () => {
      if (controls.length > 0) out.emit("lock", controlQubits, {});
      const computed = out.inline(compute, [], controlRule(out, []));
      if (controls.length > 0) out.emit("unlock", controlQubits, {});
      return computed;
    });

  return rule;
}

const variantsOf = memoize<Routine, Map<string, Routine>>(() => new Map());

function specialise(routine: Routine, controls: readonly Control[]): Routine {
  const key = controls
    .map(({ qubits, state }) => [qubits.type, state.type, isConstant(state) ? state.constant : "passed"])
    .join();
  return getOrCreate(variantsOf(routine), key, () =>
    controls.length === 0 ? lowerWithin(routine) : withControls(routine, controls),
  );
}

function lowerWithin({ name, body, meaning, inverse }: Routine): Routine {
  const applies = (op: Op): boolean => op.name === "control" || op.name === "environment" || op.name === "call";
  const lowered = rewriteOps(body, applies, (op, out) => controlRule(out, [])(op));
  return { name, body: lowered, meaning, inverse: inverse && specialise(inverse, []) };
}

function withControls(routine: Routine, shapes: readonly Control[]): Routine {
  const out = new Rewriter();
  const count = routine.body.parameters.length;
  const types = [...typesOf(routine.body.parameters), ...typesOf(passedOperands(shapes))];
  const body = out.region(types, (parameters) => {
    let next = count;
    const controls = shapes.map(({ state }) => ({
      qubits: parameters[next++],
      state: isConstant(state) ? state : parameters[next++],
    }));
    const inputs = parameters.slice(0, count);
    return routine.controlled === undefined
      ? out.inline(routine.body, inputs, controlRule(out, controls))
      : callHandWritten(out, routine.controlled, inputs, controls);
  });
  // A hand-written inverse that measures cannot be controlled, so the adjoint of the body is used instead.
  const { inverse, meaning } = routine;
  const keepsInverse = inverse !== undefined && !(effectsOfRegion(inverse.body) & Effect.measures);
  return {
    name: `controlled_${routine.name}`,
    body,
    meaning: meaning && controlledMeaning(meaning, typesOf(routine.body.parameters), shapes),
    inverse: keepsInverse ? specialise(inverse, shapes) : undefined,
  };
}

/** A hand-written controlled form takes one qubit, so any other set of controls is first computed into a flag. */
function callHandWritten(
  out: Rewriter,
  controlled: Routine,
  inputs: readonly Operand[],
  controls: readonly Control[],
): readonly Operand[] {
  const call = (control: Operand): readonly Operand[] =>
    out.emit("call", [...inputs, control], { callee: specialise(controlled, []) });
  const [{ qubits, state }] = controls;
  if (controls.length === 1 && qubits.type === "qubit" && sameOperand(state, TRUE)) return call(qubits);

  const register = out.allocate(1, "control");
  const flag = out.qubit(register, 0);
  const controlQubits = controls.map((control) => control.qubits);
  out.gate("x", [], [flag], controls);
  out.emit("lock", controlQubits, {});
  const results = call(flag);
  out.emit("unlock", controlQubits, {});
  out.gate("x", [], [flag], controls);
  out.emit("free", [register], {});
  return results;
}
