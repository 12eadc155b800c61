import { shorten, widthOf } from "../canvas/cells.js";
import { forEachItem, isFrame } from "../diagram/diagram.js";
import type { DrawnFrame, DrawnItem, DrawnStep, Section, Tone } from "../diagram/diagram.js";
import type { DiagramWires } from "./wires.js";

// Packs items into columns, each as far left as the wires that it crosses allow.

interface Extent {
  readonly width: number;
  /** The first and last wire that it covers. */
  readonly top: number;
  readonly bottom: number;
  /** Whether a line runs from it down to the classical wires, which lie under all others. */
  readonly linked: boolean;
  /** How many frames, including this one, start at its top wire and end at its bottom wire. */
  readonly above: number;
  readonly below: number;
}

export interface PackedStep extends Extent {
  readonly step: DrawnStep;
}

export interface PackedFrame extends Extent {
  readonly tone: Tone;
  readonly sections: readonly (PackedRow & Omit<Section, "items">)[];
}

type Packed = PackedStep | PackedFrame;

export interface PackedRow {
  readonly width: number;
  readonly placed: readonly { readonly x: number; readonly packed: Packed }[];
}

const least = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** A box has a space and a border on each side of its text. Its width is odd, so that it has a middle cell. */
export function boxWidth(text: string): number {
  return (widthOf(text) + 4) | 1;
}

export class Packer {
  /** The outcomes that are both produced and read in the picture. Only they get classical wires. */
  private readonly feedback = new Set<string>();

  constructor(
    items: readonly DrawnItem[],
    private readonly wires: DiagramWires,
    /** The most cells that a text may take. */
    private readonly room: number,
  ) {
    const written = new Set<string>();
    forEachItem(items, (item) => isFrame(item) || item.writes.forEach((name) => written.add(name)));
    forEachItem(items, (item) => {
      for (const { reads } of isFrame(item) ? item.sections : [item]) {
        for (const name of reads) if (written.has(name)) this.feedback.add(name);
      }
    });
  }

  pack(items: readonly DrawnItem[]): PackedRow {
    const depths = Array<number>(this.wires.list.length + 1).fill(0);
    const columns: Packed[][] = [];
    for (const item of items) {
      const packed = isFrame(item) ? this.packFrame(item) : this.packStep(item);
      const end = packed.linked ? depths.length : packed.bottom + 1;
      const column = most(depths.slice(packed.top, end));
      depths.fill(column + 1, packed.top, end);
      (columns[column] ??= []).push(packed);
    }
    let x = 1;
    const placed = columns.flatMap((column) => {
      const width = most(column.map((packed) => packed.width));
      const stepWidth = most(column.map((packed) => ("step" in packed ? packed.width : 0)));
      const left = x;
      x += width + 1;
      return column.map((packed) => ({ packed, x: "step" in packed ? left + (stepWidth - packed.width) / 2 : left }));
    });
    return { width: x, placed };
  }

  private fedBack(names: readonly string[]): string[] {
    return names.filter((name) => this.feedback.has(name));
  }

  private packStep(given: DrawnStep): PackedStep {
    const marks = given.marks.map((mark) => ("text" in mark ? { ...mark, text: shorten(mark.text, this.room) } : mark));
    const reach = this.wires.reach(marks.flatMap(({ qubits }) => qubits));
    const [reads, writes] = [this.fedBack(given.reads), this.fedBack(given.writes)];
    return {
      step: { marks, reads, writes },
      width: most(marks.map((mark) => ("text" in mark ? boxWidth(mark.text) : 3))),
      top: least(reach),
      bottom: most(reach),
      linked: reads.length + writes.length > 0,
      above: 0,
      below: 0,
    };
  }

  private packFrame(frame: DrawnFrame): PackedFrame {
    const sections = frame.sections.map((section) => {
      const title = shorten(section.title, this.room);
      const { placed, width } = this.pack(section.items);
      return { title, reads: this.fedBack(section.reads), placed, width: Math.max(width, widthOf(title) + 3) };
    });
    const inner = sections.flatMap(({ placed }) => placed.map(({ packed }) => packed));
    const top = least(inner.map((packed) => packed.top));
    const bottom = most(inner.map((packed) => packed.bottom));
    return {
      tone: frame.tone,
      sections,
      width: sections.reduce((sum, { width }) => sum + width + 1, 1),
      top,
      bottom,
      linked: inner.some(({ linked }) => linked) || sections.some(({ reads }) => reads.length > 0),
      above: 1 + most(inner.map((packed) => (packed.top === top ? packed.above : 0))),
      below: 1 + most(inner.map((packed) => (packed.bottom === bottom ? packed.below : 0))),
    };
  }
}
