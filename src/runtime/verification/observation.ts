import { Machine } from "../../backends/machine/machine.js";
import type { Handle } from "../../backends/machine/qubit-table.js";
import { mayRead, readAmplitudes } from "../../backends/simulator/core/queries.js";
import { Builder } from "../../ir/builder.js";
import type { Program } from "../../ir/program.js";
import { constant, isClassicalType, isQuantumType, type Datum, type Operand } from "../../ir/values.js";
import { lowered } from "../compile.js";
import type { RunOptions } from "../options.js";
import { exploreProgram } from "../run/run.js";
import { createExecution, simulatorForStates } from "../run/setup.js";

/** The state of one qubit: a bit, or the angles θ and φ on the Bloch sphere. */
export type QubitState = 0 | 1 | readonly [theta: number, phi: number];

/** One way to try a program. */
export interface TestInput {
  /** One for each parameter. That of a quantum one is its size. */
  readonly inputs: readonly Datum[];
  /** One for each qubit of the parameters, in order. */
  readonly state: readonly QubitState[];
  /** Sets the bases in which qubits are measured at the end, if not the computational one. */
  readonly basisAngle?: number;
}

/** No state of more qubits is written out. */
const MAX_STATE_QUBITS = 18;

/** Only so many qubits of a register are measured in another basis, since each doubles the outcomes. */
const MAX_ROTATED = 5;

/** A program without parameters that prepares the probe and runs `callee`. `finish` gets the qubits and the results. */
function wrap(callee: Program, probe: TestInput, finish: (out: Builder, values: Operand[]) => Operand[]): Program {
  const out = new Builder();
  const states = probe.state.values();
  const body = out.region([], () => {
    const operands = callee.body.parameters.map(({ type }, at): Operand => {
      if (!isQuantumType(type)) return { type, constant: probe.inputs[at] };
      const size = probe.inputs[at] as number;
      const register = out.allocate(size, "input");
      const qubits = Array.from({ length: size }, (_, index) => out.qubit(register, index));
      for (const qubit of qubits) {
        const state = states.next().value!;
        if (state === 1) out.gate("x", [], [qubit]);
        else if (state !== 0) out.gate("u3", [...state, 0].map(constant), [qubit]);
      }
      return type === "qubit" ? qubits[0] : register;
    });
    const results = out.emit("call", operands, { callee });
    return finish(out, [...operands.filter(({ type }) => isQuantumType(type)), ...results]);
  });
  return { name: "probe", body };
}

function textOf(datum: Datum): string {
  if (Array.isArray(datum)) return `[${datum.map(textOf).join(", ")}]`;
  return typeof datum === "object" ? "a tape" : String(datum);
}

export interface FinalState {
  /** The classical results, and for qubits their places in the state. */
  readonly results: string;
  /** As `re, im`, on the qubits of the arguments, then of the results, and then any others that are not |0⟩. */
  readonly amplitudes: Float64Array;
}

/** Slots are reused in an order that depends on the temporaries. Two programs share only the order of allocation. */
class AllocationLog extends Machine {
  readonly allocated: Handle[][] = [];

  override allocate(size: number): Handle[] {
    const register = super.allocate(size);
    this.allocated.push(register);
    return register;
  }
}

/** What a program without measurements leaves, or undefined if that has too many qubits. */
export function observeState(program: Program, probe: TestInput, options: RunOptions): FinalState | undefined {
  const { body } = lowered(wrap(program, probe, (_, values) => values));
  const execution = createExecution(options);
  const machine = new AllocationLog(simulatorForStates(options).create(execution), execution);
  try {
    const values = execution.runOn(machine, body, []);
    const living = new Set(machine.livingQubits());
    const named = values.filter((_, at) => isQuantumType(body.yields[at].type)).flat() as Handle[];
    const isSet = (handle: Handle): boolean => mayRead(machine.simulator, machine.slotOf(handle), 1);
    const others = machine.allocated.flat().filter((handle) => living.has(handle) && isSet(handle));
    const qubits = [...new Set([...named.filter((handle) => living.has(handle)), ...others])];
    if (qubits.length > MAX_STATE_QUBITS) return undefined;
    const place = (handle: Handle): string => (living.has(handle) ? `qubit ${qubits.indexOf(handle)}` : "freed");
    const results = values.map((value, at) =>
      isQuantumType(body.yields[at].type) ? `[${([value].flat() as Handle[]).map(place).join(", ")}]` : textOf(value),
    );
    return {
      results: `(${results.join(", ")})`,
      amplitudes: readAmplitudes(machine.simulator, machine.slotsOf(qubits)),
    };
  } finally {
    machine.simulator.dispose();
  }
}

/** The exact distribution of the results, with the qubits among them and of the arguments measured. */
export function observeOutcomes(program: Program, probe: TestInput, options: RunOptions): Map<string, number> {
  const { basisAngle } = probe;
  const measuring = wrap(program, probe, (out, values) => {
    const registers = values.filter(({ type }) => isQuantumType(type)).map((part) => out.emit("join", [part], {})[0]);
    if (basisAngle !== undefined)
      registers.forEach((register, at) => changeBasis(out, register, basisAngle * (at + 1)));
    const outcomes = out.emit("measure", registers, { types: registers.map(() => "bigint" as const) });
    return [...outcomes, ...values.filter(({ type }) => isClassicalType(type))];
  });
  const weights = new Map<string, number>();
  exploreProgram(measuring, [], undefined, options, (results, weight) => {
    const outcome = `(${results.map(textOf).join(", ")})`;
    weights.set(outcome, weight + (weights.get(outcome) ?? 0));
  });
  return weights;
}

function changeBasis(out: Builder, register: Operand, basisAngle: number): void {
  out.loop(0, out.math("min", out.size(register), MAX_ROTATED), 1, (index) => {
    const angle = out.math("mul", out.math("add", index, 1), basisAngle);
    out.gate("u3", [angle, constant(0), out.math("mul", angle, angle)], [out.qubit(register, index)]);
  });
}
