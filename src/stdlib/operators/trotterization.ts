import { Observable, requireOptions, requireScalar } from "../../api/define-types.js";
import {
  conjugate,
  control,
  cx,
  gphase,
  h,
  math,
  p,
  qForiLoop,
  rx,
  rxx,
  ry,
  ryy,
  rz,
  rzz,
  sdg,
} from "../../api/index.js";
import type { Qubit, Qubits, QubitsLike } from "../../api/index.js";
import { qubitsFor, requireChoice, requireCount, requireFlag } from "../arguments.js";
import { namedRoutine } from "../named-routine.js";

// This file computes with `math`, because the time may be a symbol outside any trace.

/** The options of `trotterization`. */
export interface TrotterOptions {
  /** The error falls as this power of the number of steps. 1 by default. */
  readonly order?: 1 | 2 | 4;
  /** With `false` the evolution is e^{+itH}. */
  readonly forwardEvolution?: boolean;
}

/** Evolves `target` for `time`, 1 by default, in `steps` equal steps, 1 by default. Both may be run-time values. */
export type Evolution = (target: QubitsLike, time?: number, steps?: number) => void;

const ROTATIONS: Readonly<Record<string, (angle: number, first: Qubit, second: Qubit) => void>> = {
  X: rx,
  Y: ry,
  Z: rz,
  XX: rxx,
  YY: ryy,
  ZZ: rzz,
};

type FramedTerm = ReturnType<Observable["frames"]>[number];

/** The exact evolution by one term. Ladders and projectors become controls, so none is expanded into Paulis. */
function evolveTerm({ pivot, partners, conditions, paulis, x, y }: FramedTerm, qubits: Qubits, time: number): void {
  const weight = y === 0 ? x : Math.hypot(x, y);
  const angle = (factor: number): number => math.mul(factor * weight, time);
  const whereMet = (body: () => void): void => {
    if (conditions.length === 0) return body();
    const controls = conditions.map(({ index }) => qubits.at(index));
    control(controls, body, { ctrlState: conditions.map(({ bit }) => bit).join("") });
  };
  const axes = pivot === undefined ? paulis : [...paulis, { letter: "X", index: pivot }];
  if (axes.length === 0) return whereMet(() => gphase(angle(-1)));

  const targets = axes.map(({ index }) => qubits.at(index));
  const rotation = pivot === undefined ? ROTATIONS[paulis.map(({ letter }) => letter).join("")] : undefined;
  if (rotation !== undefined) return whereMet(() => rotation(angle(2), ...(targets as [Qubit, Qubit])));

  const last = targets.at(-1)!;
  const gatherParity = (): void => {
    for (const partner of partners) cx(last, qubits.at(partner));
    if (y !== 0) p(-Math.atan2(y, x), last);
    axes.forEach(({ letter }, at) => {
      if (letter === "Y") sdg(targets[at]);
      if (letter !== "Z") h(targets[at]);
    });
    for (const target of targets.slice(0, -1)) cx(target, last);
  };
  conjugate(gatherParity, () => whereMet(() => rz(angle(2), last)));
}

/** Suzuki, Phys. Lett. A 146, 319 (1990): five symmetric steps of these lengths cancel the third-order error. */
const OUTER = 1 / (4 - Math.cbrt(4));
const FOURTH_ORDER = [OUTER, OUTER, 1 - 4 * OUTER, OUTER, OUTER];

type TrotterStep = (qubits: Qubits, time: number) => void;

/** The evolution of one operator, for each order. */
export type ProductFormulas = Record<1 | 2 | 4, (qubits: Qubits, time: number, steps: number) => void>;

/** Each formula is a cached routine, so an operator is traced once however many evolutions it is used for. */
export function productFormulasOf(observable: Observable): ProductFormulas {
  const frames = observable.frames();
  const sweep = (name: string, order: readonly FramedTerm[]): TrotterStep =>
    namedRoutine(name, (qubits, time) => order.forEach((frame) => evolveTerm(frame, qubits, time)));
  const [forth, back] = [sweep("trotterStep", frames), sweep("trotterStepReversed", frames.toReversed())];
  const symmetric: TrotterStep = (qubits, time) => [forth, back].forEach((half) => half(qubits, math.div(time, 2)));
  const fourth: TrotterStep = (qubits, time) =>
    FOURTH_ORDER.forEach((share) => symmetric(qubits, math.mul(share, time)));
  const formula = (step: TrotterStep): ProductFormulas[1] =>
    namedRoutine("evolve", (qubits, time, steps) => {
      qForiLoop(0, steps, () => void step(qubits, math.div(time, steps)), undefined);
      if (observable.offset !== 0) gphase(math.mul(-observable.offset, time));
    });
  return { 1: formula(forth), 2: formula(symmetric), 4: formula(fourth) };
}

export function trotterizationOf(formulas: ProductFormulas, width: number, options: TrotterOptions): Evolution {
  requireOptions("trotterization", options, ["order", "forwardEvolution"]);
  const { order = 1, forwardEvolution = true } = options;
  requireChoice("order", order, [1, 2, 4]);
  requireFlag("forwardEvolution", forwardEvolution);
  const formula = formulas[order];
  return (target, time = 1, steps = 1) => {
    requireScalar("the time of an evolution", time, "number");
    requireCount("the number of steps", steps, 1);
    formula(qubitsFor(width, target, "the target of an evolution"), forwardEvolution ? time : math.neg(time), steps);
  };
}
