import type { Term } from "./terms.js";

// What a picture shows, before it has any geometry.

/** An allocation, a parameter, or a stand-in for qubits that are chosen at run time among the registers in `among`. */
export interface Register {
  name: string;
  readonly size: Term;
  /** One qubit, labelled without an index. */
  readonly single?: boolean;
  readonly among?: readonly Register[];
}

/** Neighbouring qubits of one register. */
export interface Span {
  readonly register: Register;
  readonly start: Term;
  readonly size: Term;
}

export type Reference = readonly Span[];

/** What a box or a frame stands for, which sets its colour. */
export type Tone = "gate" | "rotation" | "call" | "measure" | "plain" | "loop" | "branch";

export type Point = "control" | "anticontrol" | "target" | "swap";

export type Mark =
  | { readonly kind: Point | "barrier"; readonly qubits: Reference }
  | { readonly kind: "box"; readonly qubits: Reference; readonly text: string; readonly tone: Tone };

/** One instruction: marks in one column, joined by a line. */
export interface Step {
  readonly marks: readonly Mark[];
  /** The measurement outcomes that it depends on, and those that it makes. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

export interface Section {
  readonly title: string;
  readonly reads: readonly string[];
  readonly items: readonly Item[];
}

/** A loop, a branch or an environment, with a section for each of its parts. */
export interface Frame {
  readonly tone: Tone;
  readonly sections: readonly Section[];
}

export type Item = Step | Frame;

export interface Diagram {
  readonly registers: readonly Register[];
  readonly items: readonly Item[];
}

export function isFrame(item: Item): item is Frame {
  return "sections" in item;
}

/** Visits the items at every depth. */
export function forEachItem(items: readonly Item[], visit: (item: Item) => void): void {
  for (const item of items) {
    visit(item);
    if (isFrame(item)) for (const section of item.sections) forEachItem(section.items, visit);
  }
}
