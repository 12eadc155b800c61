import { interpret } from "../../backends/interpreter/interpreter.js";
import type { Machine } from "../../backends/machine/machine.js";
import { toList, type Handle, type Handles } from "../../backends/machine/qubit-table.js";
import { createRegion } from "../../ir/builder.js";
import { tripCount } from "../../ir/checks.js";
import { hasEffect } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import { gateParts } from "../../ir/operands.js";
import type { Op, OpOf, Region } from "../../ir/program.js";
import { isConstant, type Datum, type Operand, type Scalar } from "../../ir/values.js";
import { capturesOf, inputsOf } from "../../ir/walk.js";
import { KetraceError, locateError } from "../../support/errors.js";
import { lowered } from "../compile.js";
import { createEvaluator, isSymbolic, unboundSymbol, type Algebra, type Substitution } from "../session/symbols.js";
import { Amplitudes } from "./amplitudes.js";
import type { Ket } from "./kets.js";
import { layOut, type Layout } from "./layout.js";
import { LinearForm, symbolicAlgebra, type Symbolic } from "./linear-form.js";
import type { Numerals } from "./numerals.js";
import { applyGate, collect, toKets, type Phasor } from "./phasors.js";
import type { Prospect } from "./pure-state.js";

/** The state after some ops, with the symbols that have no value kept in its amplitudes. */
export function symbolicStateOf(
  { run, rest, registers }: Prospect,
  substitution: Substitution,
  numerals: Numerals,
): { layout: Layout; kets: Ket[] } {
  const algebra = symbolicAlgebra(numerals, substitution);
  const evaluate = createEvaluator(algebra);
  const parameters = inputsOf(rest, registers);
  const { body } = lowered({ name: "session", body: createRegion(parameters, rest, registers) });
  const walker = new Walker(run.machine.clone(), algebra);
  const results = walker.run(
    body,
    parameters.map((parameter) => (isSymbolic(parameter) ? evaluate(parameter) : run.read(parameter))),
  );
  const layout = layOut(walker.machine, results as Handle[][], (slot) => walker.isExcited(slot));
  const state = walker.state.map((phasor) => ({ ...phasor, index: gather(phasor.index, layout.slots) }));
  return { layout, kets: toKets(state, numerals) };
}

function bitOf(index: bigint, place: number): bigint {
  return (index >> BigInt(place)) & 1n;
}

function gather(index: bigint, places: readonly number[]): bigint {
  return places.reduceRight((packed, place) => (packed << 1n) | bitOf(index, place), 0n);
}

function plain(value: Symbolic): Datum {
  if (value instanceof LinearForm) throw unboundSymbol();
  return value;
}

/** Runs the ops that may see a symbol. The interpreter runs the others, on a machine whose own qubits stay |0⟩. */
class Walker {
  /** Bit i of an index is slot i. */
  state: readonly Phasor[];
  private readonly values = new Map<Operand, Symbolic>();

  constructor(
    readonly machine: Machine,
    private readonly algebra: Algebra<Symbolic>,
  ) {
    const living = machine.livingQubits();
    const slots = machine.slotsOf(living);
    this.state = collect(
      (function* () {
        for (const [packed, coefficient] of new Amplitudes(machine.simulator, slots)) {
          const index = slots.reduce((bits, slot, place) => bits | (bitOf(packed, place) << BigInt(slot)), 0n);
          yield { index, coefficient, exponent: LinearForm.ZERO, factors: [] };
        }
      })(),
    );
    machine.reset(living);
  }

  isExcited(slot: number): boolean {
    return this.state.some(({ index }) => bitOf(index, slot) === 1n);
  }

  run({ parameters, ops, yields }: Region, inputs: readonly Symbolic[]): Symbolic[] {
    parameters.forEach((parameter, index) => this.values.set(parameter, inputs[index]));
    for (const op of ops) {
      try {
        this.step(op, op.operands.map(this.read)).forEach((result, index) =>
          this.values.set(op.results[index], result),
        );
      } catch (error) {
        throw locateError(error, op.location);
      }
    }
    return yields.map(this.read);
  }

  private readonly read = (operand: Operand): Symbolic =>
    isConstant(operand) ? operand.constant : (this.values.get(operand) as Symbolic);

  private step(op: Op, inputs: Symbolic[]): readonly Symbolic[] {
    switch (op.name) {
      case "math":
        return [this.algebra.apply(op.attributes.operator, inputs)];
      case "gate":
        return this.gate(op);
      case "call":
        return this.run(op.attributes.callee.body, inputs);
      case "cond":
        return this.run(op.regions[plain(inputs[0]) ? 0 : 1], []);
      case "for": {
        const [start, stop, stride] = inputs.splice(0, 3).map(plain) as number[];
        for (let pass = 0, passes = tripCount(start, stop, stride); pass < passes; pass++)
          inputs = this.run(op.regions[0], [start + pass * stride, ...inputs]);
        return inputs;
      }
      case "while":
        for (;;) {
          const [proceed, ...carried] = this.run(op.regions[0], inputs);
          if (!plain(proceed)) return carried;
          inputs = this.run(op.regions[1], carried);
        }
      case "assert":
        // One that depends on a symbol is checked when the symbol has a value.
        return inputs[0] instanceof LinearForm ? [] : this.delegate(op, (value) => value as Datum);
      case "push":
      case "pop":
        return this.delegate(op, (value) => value as Datum);
      case "free":
      case "reset":
        if (this.machine.slotsOf(inputs as Handles[]).some((slot) => this.isExcited(slot))) throw notZero(op);
        return this.delegate(op, plain);
    }
    if (hasEffect(op, Effect.random)) throw notZero(op);
    return this.delegate(op, plain);
  }

  private delegate(op: Op, convert: (value: Symbolic) => Datum): Datum[] {
    const region = createRegion([], [op], op.results);
    return interpret(region)(this.machine, capturesOf(region).map(this.read).map(convert));
  }

  private gate(op: OpOf<"gate">): [] {
    const { angles, targets, controls } = gateParts(op);
    const given = angles.map(this.read) as (number | LinearForm)[];
    const qubits = [...targets, ...controls.map((control) => control.qubits)].map(this.read) as Handles[];
    this.machine.check(
      given.flatMap((angle) => (angle instanceof LinearForm ? [angle.constant, ...angle.weights.values()] : [angle])),
      qubits,
    );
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
    return [];
  }
}

function notZero({ name }: Op): KetraceError {
  if (name !== "free") return unboundSymbol();
  return new KetraceError("dirty-qubit", "a freed register is not |0⟩ for every value of the symbols", {
    help: "uncompute it before it is deleted, or give the symbols values with subs",
  });
}
