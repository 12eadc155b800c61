import { hasEffect, isQuantum } from "../../ir/effects.js";
import { observableOf, type Term } from "../../ir/observable.js";
import { Effect } from "../../ir/op-table.js";
import type { Op, OpOf, Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { capturesOf } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";
import { Machine, type RunContext } from "../machine/machine.js";
import { toList, type Handle, type Handles } from "../machine/qubit-table.js";
import { slotsOfSupport, suitsAmplitudes } from "../observables/expectation.js";
import { addProduct, dot, toMonomial } from "../observables/monomials.js";
import { ROUNDING } from "../simulator/core/simulator.js";
import { derivativesOfCircuit, RecordingSimulator } from "./circuit.js";
import { ActiveFrame } from "./frame.js";
import { ActiveNumber, activesIn, plainOf, type GradientTape, type PartialDerivative } from "./tape.js";

/** Up to this size the adjoint method is the faster one, however small the simulator keeps the state. */
const FEW_QUBITS = 20;

/** The state, its image, the two together, and a copy of that. */
const COPIES = 6;

/** A body that is unitary up to at most one measurement, which only classical ops follow. */
interface MeanParts {
  readonly circuit: Region;
  readonly measurement: OpOf<"measure"> | undefined;
  readonly tail: Region;
}

const partsOf = memoize(({ ops, yields }: Region): MeanParts | undefined => {
  const found = ops.findIndex((op) => hasEffect(op, Effect.random));
  const split = found < 0 ? ops.length : found;
  const measurement = ops[split];
  if (measurement !== undefined && measurement.name !== "measure") return undefined;
  const rest = ops.slice(split + 1);
  const isPhase = (op: Op): boolean =>
    op.name === "gate" && op.operands.length === 1 && op.attributes.gate === "gphase";
  if (rest.some((op) => hasEffect(op, Effect.random) || (isQuantum(op) && !isPhase(op)))) return undefined;
  return {
    circuit: { parameters: [], ops: ops.slice(0, split), yields: measurement?.operands ?? [], state: undefined },
    measurement,
    tail: {
      parameters: measurement?.results ?? [],
      ops: rest.filter((op) => !isQuantum(op)),
      yields,
      state: undefined,
    },
  };
});

/** One result of a mean: the observable applied to the state, and the derivatives that do not pass through the state. */
interface ObservableImage {
  readonly image: Float64Array;
  readonly derivatives: PartialDerivative[];
}

function readObservable(
  machine: Machine,
  register: Handle[],
  terms: readonly Term[],
  state: Float64Array,
): ObservableImage {
  // Called for its checks, since the state is by slot already.
  slotsOfSupport(machine, register, terms);
  const image = new Float64Array(state.length);
  for (const term of terms) {
    const monomial = toMonomial(term, (at) => machine.slotOf(register[at]));
    addProduct(image, monomial, state);
    machine.context.countWork(state.length / 2);
  }
  return { image, derivatives: [] };
}

/** Visits `base` with every choice of the bits of `mask` set. */
function forEachIndex(base: number, mask: number, visit: (index: number) => void): void {
  for (let part = mask; part !== 0; part = (part - 1) & mask) visit(base | part);
  visit(base);
}

/** What is computed from a last measurement is a diagonal observable, whose entries may be active themselves. */
function readOutcomes(
  frame: ActiveFrame,
  { measurement, tail }: MeanParts,
  operands: Handles[],
  state: Float64Array,
): ObservableImage[] {
  const { machine } = frame;
  const slots = operands.map((qubits) => machine.slotsOf(toList(qubits)));
  const measured = slots.flat().reduce((mask, slot) => mask | (1 << slot), 0);
  const captured = capturesOf(tail).map(frame.read);
  const isActive = captured.flatMap(activesIn).length > 0;
  const images = tail.yields.map(() => ({
    image: new Float64Array(state.length),
    derivatives: [] as PartialDerivative[],
  }));
  const others = (state.length / 2 - 1) & ~measured;

  forEachIndex(0, measured, (outcome) => {
    machine.tick();
    let probability = 0;
    forEachIndex(outcome, others, (index) => (probability += state[2 * index] ** 2 + state[2 * index + 1] ** 2));
    if (probability < ROUNDING) return;
    const results = slots.map((list, at): Datum => {
      const integer = list.reduce((sum, slot, place) => sum + ((outcome >> slot) & 1) * 2 ** place, 0);
      const { type } = measurement!.results[at];
      return type === "boolean" ? integer === 1 : type === "bigint" ? BigInt(integer) : integer;
    });
    const values: unknown[] = isActive
      ? frame.run(tail, results)
      : machine.context.executor(tail)(machine, [...results, ...captured]);
    images.forEach(({ image, derivatives }, at) => {
      const value = Number(plainOf(values[at]));
      if (values[at] instanceof ActiveNumber) derivatives.push([values[at], probability]);
      forEachIndex(outcome, others, (index) => {
        image[2 * index] = value * state[2 * index];
        image[2 * index + 1] = value * state[2 * index + 1];
      });
    });
  });
  return images;
}

/** The results of an exact mean with their derivatives, or undefined if it measures on the way or is too wide for a vector. */
export function meanByAdjoint(
  context: RunContext,
  tape: GradientTape,
  op: OpOf<"sample">,
  captured: readonly unknown[],
): ActiveNumber[] | undefined {
  const parts = partsOf(op.regions[0]);
  const terms = observableOf(op.attributes);
  if (parts === undefined || (terms !== undefined && parts.measurement !== undefined)) return undefined;
  const simulator = new RecordingSimulator(context);
  try {
    const machine = new Machine(simulator, context);
    const frame = new ActiveFrame(machine, { tape, beforeGate: (operands) => (simulator.operands = operands) });
    frame.bind(capturesOf(op.regions[0]), captured as Datum[]);
    const operands = frame.run(parts.circuit, []) as Handles[];
    const qubits = Math.max(1, machine.slotCount);
    if (!suitsAmplitudes(machine, qubits, COPIES, FEW_QUBITS)) return undefined;

    simulator.reserve(qubits);
    const state = simulator.amplitudes(Array.from({ length: qubits }, (_, slot) => slot));
    const images =
      terms === undefined
        ? readOutcomes(frame, parts, operands, state)
        : [readObservable(machine, frame.read(parts.tail.yields[0]) as Handle[], terms, state)];
    return images.map(({ image, derivatives }) =>
      tape.record(dot(state, image), derivatives.concat(derivativesOfCircuit(simulator.steps, state, image, context))),
    );
  } finally {
    simulator.dispose();
  }
}
