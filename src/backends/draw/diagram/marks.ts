import { GATES, type GateName } from "../../../ir/gates.js";
import type { Scalar } from "../../../ir/values.js";
import type { DrawnQubits, Mark, Tone } from "./diagram.js";
import { qubitAt, sizeOf } from "./references.js";
import { literal, numberOf, type DrawnTerm } from "./terms.js";

export interface SketchedControl {
  readonly qubits: DrawnQubits;
  readonly state: DrawnTerm;
}

const TITLES: Partial<Record<GateName, string>> = {
  sdg: "S†",
  tdg: "T†",
  sx: "√X",
  sxdg: "√X†",
  gphase: "phase",
  unand: "AND†",
};

/** A wider control with mixed states is one box, with the states as a number. */
const MAX_DOTS = 1024;

export function box(qubits: DrawnQubits, text: string, tone: Tone): Mark {
  return { kind: "box", qubits, text, tone };
}

export function withArguments(name: string, terms: readonly DrawnTerm[]): string {
  return terms.length === 0 ? name : `${name}(${terms.map(({ text }) => text).join(", ")})`;
}

export function controlMarks({ qubits, state }: SketchedControl): Mark[] {
  const dot = (on: DrawnQubits, bit: unknown): Mark => ({ kind: bit ? "control" : "anticontrol", qubits: on });
  const pattern = state.known as Scalar | undefined;
  if (typeof pattern === "boolean") return [dot(qubits, pattern)];
  const size = numberOf(sizeOf(qubits));
  if (!(size <= MAX_DOTS) || !(typeof pattern === "bigint" || Number.isInteger(pattern))) {
    return [box(qubits, `= ${state.text}`, "plain")];
  }
  return Array.from({ length: size }, (_, index) =>
    dot(qubitAt(qubits, literal(index)), (BigInt(pattern!) >> BigInt(index)) & 1n),
  );
}

export function targetMarks(
  gate: GateName,
  angles: readonly DrawnTerm[],
  targets: readonly DrawnQubits[],
  controlled: boolean,
): Mark[] {
  if (gate === "swap") return targets.map((qubits) => ({ kind: "swap", qubits }));
  if (controlled && gate === "x") return [{ kind: "target", qubits: targets[0] }];
  if (controlled && gate === "z") return [{ kind: "control", qubits: targets[0] }];
  const title = withArguments(TITLES[gate] ?? gate.toUpperCase(), angles);
  if (GATES[gate].factors === undefined) return [box(targets.flat(), title, angles.length > 0 ? "rotation" : "gate")];
  return [{ kind: "control", qubits: targets.slice(0, -1).flat() }, box(targets.at(-1)!, title, "gate")];
}
