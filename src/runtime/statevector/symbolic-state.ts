import { interpret } from "../../backends/interpreter/interpreter.js";
import type { Machine } from "../../backends/machine/machine.js";
import { toList, type Handle, type Handles } from "../../backends/machine/qubit-table.js";
import { Evaluator } from "../../ir/analysis/evaluator.js";
import { createRegion } from "../../ir/builder.js";
import { tripCount } from "../../ir/checks.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import { gateParts } from "../../ir/operands.js";
import type { ExecutableName, Op, OpOf } from "../../ir/program.js";
import type { Constant, Datum, Scalar } from "../../ir/values.js";
import { capturesOf, inputsOf } from "../../ir/walk.js";
import { KetraceError } from "../../support/errors.js";
import { lowered } from "../compile.js";
import { createEvaluator, isSymbolic, unboundSymbol } from "../session/symbols.js";
import type { Substitution, SymbolAlgebra } from "../session/symbols.js";
import { Amplitudes } from "./amplitudes.js";
import type { Ket } from "./kets.js";
import { layOut, type Layout } from "./layout.js";
import type { Numerals } from "./numerals.js";
import { applyGate, collect, toKets, type Phasor } from "./phasors.js";
import type { StateRequest } from "./pure-state.js";
import { symbolicAlgebra, SymbolicForm, type Symbolic } from "./symbolic-form.js";

/** The state after some ops, with the symbols that have no value kept in its amplitudes. */
export function symbolicStateOf(
  { run, rest, registers }: StateRequest,
  substitution: Substitution,
  numerals: Numerals,
): { layout: Layout; kets: Ket[] } {
  const algebra = symbolicAlgebra(numerals, substitution);
  const evaluate = createEvaluator(algebra);
  const parameters = inputsOf(rest, registers);
  const { body } = lowered({ name: "session", body: createRegion(parameters, rest, registers) });
  const frame = new SymbolicFrame(run.machine.clone(), algebra);
  const inputs = parameters.map((parameter) => (isSymbolic(parameter) ? evaluate(parameter) : run.read(parameter)));
  const results = frame.run(body, inputs);
  const layout = layOut(frame.machine, results as Handle[][], (slot) => frame.isExcited(slot));
  const state = frame.state.map((phasor) => ({ ...phasor, index: gather(phasor.index, layout.slots) }));
  return { layout, kets: toKets(state, numerals) };
}

function bitOf(index: bigint, place: number): bigint {
  return (index >> BigInt(place)) & 1n;
}

function gather(index: bigint, places: readonly number[]): bigint {
  return places.reduceRight((packed, place) => (packed << 1n) | bitOf(index, place), 0n);
}

function plain(value: Symbolic): Datum {
  if (value instanceof SymbolicForm) throw unboundSymbol();
  return value;
}

/** Runs the ops that may see a symbol. The interpreter runs the others, on a machine whose own qubits stay |0⟩. */
class SymbolicFrame extends Evaluator<Symbolic> {
  /** Bit i of an index is slot i. */
  state: readonly Phasor[];

  constructor(
    readonly machine: Machine,
    readonly algebra: SymbolAlgebra<Symbolic>,
  ) {
    super();
    const living = machine.livingQubits();
    const slots = machine.slotsOf(living);
    this.state = collect(
      (function* () {
        for (const [packed, coefficient] of new Amplitudes(machine.simulator, slots)) {
          const index = slots.reduce((bits, slot, place) => bits | (bitOf(packed, place) << BigInt(slot)), 0n);
          yield { index, coefficient, exponent: SymbolicForm.ZERO, factors: [] };
        }
      })(),
    );
    machine.reset(living);
  }

  isExcited(slot: number): boolean {
    return this.state.some(({ index }) => bitOf(index, slot) === 1n);
  }

  protected constant({ constant }: Constant): Symbolic {
    return constant;
  }

  protected apply(op: Op, inputs: Symbolic[]): readonly Symbolic[] {
    return (RULES[op.name as ExecutableName] as SymbolicRule<Op>)(inputs, this, op) ?? [];
  }

  /** Runs an op in the interpreter, with `convert` applied to each value that it reads. */
  delegate(op: Op, convert: (value: Symbolic) => Datum = (value) => value as Datum): Datum[] {
    const region = createRegion([], [op], op.results);
    return interpret(region)(this.machine, capturesOf(region).map(this.read).map(convert));
  }

  gate(op: OpOf<"gate">): void {
    const { angles, targets, controls } = gateParts(op);
    const given = angles.map(this.read) as (number | SymbolicForm)[];
    const qubits = [...targets, ...controls.map((control) => control.qubits)].map(this.read) as Handles[];
    const numbersIn = (angle: number | SymbolicForm): number[] =>
      angle instanceof SymbolicForm ? [angle.constant, ...angle.coefficients.values()] : [angle];
    this.machine.check(given.flatMap(numbersIn), qubits);
    const conditions = controls.flatMap((control) => {
      const state = plain(this.read(control.state)) as Scalar;
      return toList(this.read(control.qubits) as Handles).map((handle, place) => ({
        slot: this.machine.slotOf(handle),
        bit: bitOf(BigInt(state), typeof state === "boolean" ? 0 : place),
      }));
    });
    const isActive = (index: bigint): boolean => conditions.every(({ slot, bit }) => bitOf(index, slot) === bit);
    const slots = this.machine.slotsOf(qubits.slice(0, targets.length));
    this.state = collect(applyGate(this.state, op.attributes.gate, given, slots, isActive));
  }
}

type SymbolicRule<Subject> = (inputs: Symbolic[], frame: SymbolicFrame, op: Subject) => readonly Symbolic[] | void;

/** For an op that takes no symbols. A random outcome is refused, because its probability may depend on them. */
const concrete: SymbolicRule<Op> = (_, frame, op) => {
  if (hasEffect(op, Effect.random)) throw unboundSymbol();
  return frame.delegate(op, plain);
};

/** For an op whose qubits must be |0⟩ for every value of the symbols. */
const onZeros: SymbolicRule<Op> = (inputs, frame, op) => {
  if (!frame.machine.slotsOf(inputs as Handles[]).some((slot) => frame.isExcited(slot)))
    return frame.delegate(op, plain);
  if (op.name !== "free") throw unboundSymbol();
  throw new KetraceError("dirty-qubit", "a freed register is not |0⟩ for every value of the symbols", {
    help: "uncompute it before it is deleted, or give the symbols values with subs",
  });
};

const RULES: { readonly [Name in ExecutableName]: SymbolicRule<OpOf<Name>> } = {
  math: (inputs, { algebra }, op) => [algebra.apply(op.attributes.operator, inputs)],
  // An assertion that depends on a symbol is checked when the symbol has a value.
  assert: ([holds], frame, op) => (holds instanceof SymbolicForm ? [] : frame.delegate(op)),
  host: concrete,
  print() {},
  push: (_, frame, op) => frame.delegate(op),
  pop: (_, frame, op) => frame.delegate(op),
  allocate: concrete,
  free: onZeros,
  size: concrete,
  qubit: concrete,
  slice: concrete,
  join: concrete,
  gate: (_, frame, op) => frame.gate(op),
  measure: concrete,
  reset: onZeros,
  barrier: concrete,
  check: concrete,
  lock: concrete,
  unlock: concrete,
  cond: ([test], frame, { regions }) => frame.run(regions[plain(test) ? 0 : 1], []),
  for(inputs, frame, { regions: [body] }) {
    const [start, stop, step] = inputs.splice(0, 3).map(plain) as number[];
    for (let iteration = 0, count = tripCount(start, stop, step); iteration < count; iteration++)
      inputs = frame.run(body, [start + iteration * step, ...inputs]);
    return inputs;
  },
  while(inputs, frame, { regions: [test, body] }) {
    for (;;) {
      const [proceed, ...carried] = frame.run(test, inputs);
      if (!plain(proceed)) return carried;
      inputs = frame.run(body, carried);
    }
  },
  call: (inputs, frame, op) => frame.run(op.attributes.callee.body, inputs),
  rus: concrete,
  sample: concrete,
};
