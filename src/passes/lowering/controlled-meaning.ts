import type { Control, Meaning, Region } from "../../ir/program.js";
import { constant, isConstant, isQuantumType, TRUE, typesOf, type Operand, type Type } from "../../ir/values.js";
import { meaningSignature } from "../../ir/verify.js";
import { Rewriter } from "../core/rewriter.js";

/** The meaning of the controlled form of a routine. Its parameters have `types`, followed by those of the controls. */
export function controlledMeaning(meaning: Meaning, types: readonly Type[], controls: readonly Control[]): Meaning {
  return {
    forward: controlledRegion(meaning.forward, types, controls),
    backward: controlledRegion(meaning.backward, types, controls),
  };
}

/** A constant state is built into the specialised routine, so it is not passed. */
export function passedOperands(controls: readonly Control[]): Operand[] {
  return controls.flatMap(({ qubits, state }) => (isConstant(state) ? [qubits] : [qubits, state]));
}

function controlledRegion(region: Region, types: readonly Type[], controls: readonly Control[]): Region {
  const out = new Rewriter();
  const passed = typesOf(passedOperands(controls));
  return out.region(meaningSignature([...types, ...passed]).parameters, (parameters) => {
    let next = 0;
    const take = (type: Type): Operand[] => parameters.slice(next, (next += type === "qubits" ? 2 : 1));
    const inputs = types.map(take);
    const controlValues: Operand[] = [];
    let active: Operand = TRUE;
    for (const { qubits, state } of controls) {
      const [value, size = constant(1)] = take(qubits.type);
      controlValues.push(value);
      active = out.math("and", active, matches(out, value, size, isConstant(state) ? state : take(state.type)[0]));
    }
    const unchanged = inputs.filter((_, index) => isQuantumType(types[index])).map(([value]) => value);
    const apply = (): Operand[] => out.inline(region, inputs.flat());
    return [...out.cond(active, apply, () => [TRUE, constant(0), ...unchanged]), ...controlValues];
  });
}

function matches(out: Rewriter, value: Operand, size: Operand, state: Operand): Operand {
  if (value.type === "boolean" && state.type === "boolean") return out.math("eq", value, state);
  const pattern =
    state.type === "boolean" ? out.math("select", state, constant(-1n), constant(0n)) : out.math("toBigInt", state);
  const mask = out.math("complement", out.math("shl", constant(-1n), out.math("toBigInt", size)));
  return out.math("eq", out.math("toBigInt", value), out.math("and", pattern, mask));
}
