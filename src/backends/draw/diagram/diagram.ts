import type { DrawnTerm } from "./terms.js";

// What a picture shows, before it has any geometry.

/** An allocation, a parameter, or a placeholder for qubits chosen at run time from the registers in `among`. */
export interface DrawnRegister {
  name: string;
  readonly size: DrawnTerm;
  /** One qubit, labelled without an index. */
  readonly single?: boolean;
  readonly among?: readonly DrawnRegister[];
}

/** Neighbouring qubits of one register. */
export interface DrawnSpan {
  readonly register: DrawnRegister;
  readonly start: DrawnTerm;
  readonly size: DrawnTerm;
}

export type DrawnQubits = readonly DrawnSpan[];

/** What a box or a frame stands for, which sets its colour. */
export type Tone = "gate" | "rotation" | "call" | "measure" | "plain" | "loop" | "branch";

export type PointKind = "control" | "anticontrol" | "target" | "swap";

export type Mark =
  | { readonly kind: PointKind | "barrier"; readonly qubits: DrawnQubits }
  | { readonly kind: "box"; readonly qubits: DrawnQubits; readonly text: string; readonly tone: Tone };

/** One instruction: marks in one column, joined by a line. */
export interface DrawnStep {
  readonly marks: readonly Mark[];
  /** The measurement outcomes that it depends on, and those that it produces. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

export interface Section {
  readonly title: string;
  readonly reads: readonly string[];
  readonly items: readonly DrawnItem[];
}

/** A loop, a branch or an environment, with a section for each of its parts. */
export interface DrawnFrame {
  readonly tone: Tone;
  readonly sections: readonly Section[];
}

export type DrawnItem = DrawnStep | DrawnFrame;

export interface Diagram {
  readonly registers: readonly DrawnRegister[];
  readonly items: readonly DrawnItem[];
}

export function isFrame(item: DrawnItem): item is DrawnFrame {
  return "sections" in item;
}

/** Visits the items at every depth. */
export function forEachItem(items: readonly DrawnItem[], visit: (item: DrawnItem) => void): void {
  for (const item of items) {
    visit(item);
    if (isFrame(item)) for (const section of item.sections) forEachItem(section.items, visit);
  }
}
