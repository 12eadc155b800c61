import { frameOfTerm, type Term, type TermFrame } from "../../ir/observable.js";
import { invalidArgument, requireOptions } from "../../support/arguments.js";
import { memoize } from "../../support/memoize.js";
import { qForiLoop } from "../../tracer/control/control-flow.js";
import { math } from "../../tracer/core/math.js";
import { requireScalar } from "../../tracer/core/traced.js";
import { cached } from "../../tracer/functions/qache.js";
import { conjugate, control } from "../../tracer/quantum/environments.js";
import { cx, gphase, h, p, rx, rxx, ry, ryy, rz, rzz, sdg } from "../../tracer/quantum/gates.js";
import type { Qubit, Qubits } from "../../tracer/variables/qubits.js";
import type { QubitsLike } from "../../tracer/variables/register.js";
import { requireCount, requireFlag } from "../arguments.js";
import { qubitsFor } from "./algebra/register.js";

// The time may be a symbol, which outside a trace only `math` can compute with.

/** The options of `trotterization`. */
export interface TrotterOptions {
  /** The error falls as this power of the number of steps. 1 by default. */
  readonly order?: 1 | 2 | 4;
  /** False gives e^{+itH}. */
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

/** The exact evolution by one term. Ladders and projectors become controls, so none is expanded into Paulis. */
function evolveTerm({ pivot, partners, conditions, paulis, x, y }: TermFrame, qubits: Qubits, time: number): void {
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

type Step = (qubits: Qubits, time: number) => void;

/** One routine for each order, so that an operator is traced once however often it evolves something. */
const formulasOf = memoize((terms: readonly Term[]) => {
  const frames = terms.filter(({ factors }) => factors.length > 0).map(frameOfTerm);
  const offset = terms.find(({ factors }) => factors.length === 0)?.coefficient.re ?? 0;
  const sweep = (name: string, order: readonly TermFrame[]): Step =>
    cached(
      name,
      (qubits: Qubits, time: number) => order.forEach((frame) => evolveTerm(frame, qubits, time)),
      {},
    ) as Step;
  const [forth, back] = [sweep("trotterStep", frames), sweep("trotterStepReversed", frames.toReversed())];
  const symmetric: Step = (qubits, time) => [forth, back].forEach((half) => half(qubits, math.div(time, 2)));
  const fourth: Step = (qubits, time) => FOURTH_ORDER.forEach((share) => symmetric(qubits, math.mul(share, time)));

  const repeat =
    (step: Step) =>
    (qubits: Qubits, time: number, steps: number): void => {
      qForiLoop(0, steps, () => void step(qubits, math.div(time, steps)), undefined);
      if (offset !== 0) gphase(math.mul(-offset, time));
    };
  const formula = (step: Step) => cached("evolve", repeat(step), {}) as ReturnType<typeof repeat>;
  return { 1: formula(forth), 2: formula(symmetric), 4: formula(fourth) };
});

export function trotterizationOf(terms: readonly Term[], width: number, options: TrotterOptions): Evolution {
  requireOptions("trotterization", options, ["order", "forwardEvolution"]);
  const { order = 1, forwardEvolution = true } = options;
  if (![1, 2, 4].includes(order)) throw invalidArgument("order", "1, 2 or 4", order);
  requireFlag("forwardEvolution", forwardEvolution);
  const formula = formulasOf(terms)[order];
  return (target, time = 1, steps = 1) => {
    requireScalar("the time of an evolution", time, "number");
    requireCount("the number of steps", steps, 1);
    formula(qubitsFor(width, target, "the target of an evolution"), forwardEvolution ? time : math.neg(time), steps);
  };
}
