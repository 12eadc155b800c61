import { getOrCreate } from "../../../support/memoize.js";
import { shorten } from "../canvas/cells.js";
import type { Diagram } from "../diagram/diagram.js";
import { boxWidth, Packer, type PackedFrame, type PackedRow, type PackedStep } from "./columns.js";
import type { CircuitScene, RowKind, SceneShape } from "./scene.js";
import { DiagramWires } from "./wires.js";

/** The order in which shapes are painted. Those not listed come last. */
const LAYERS: readonly SceneShape["kind"][] = ["frame", "section", "record", "stem", "link"];

interface Link {
  readonly x: number;
  readonly top: number;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

/** The first and last of each run of neighbours in a sorted list. */
function runsOf(wires: readonly number[]): [number, number][] {
  const runs: [number, number][] = [];
  for (const wire of wires) {
    if (runs.at(-1)?.[1] === wire - 1) runs.at(-1)![1] = wire;
    else runs.push([wire, wire]);
  }
  return runs;
}

class Placer {
  readonly rows: RowKind[] = [];
  readonly shapes: SceneShape[] = [];
  readonly rowOf: number[];
  private readonly links: Link[] = [];

  constructor(
    private readonly wires: DiagramWires,
    outermost: PackedRow,
  ) {
    const above = wires.list.map(() => 0);
    const below = [...above];
    const makeRoom = ({ placed }: PackedRow): void => {
      for (const { packed } of placed) {
        above[packed.top] = Math.max(above[packed.top], packed.above);
        below[packed.bottom] = Math.max(below[packed.bottom], packed.below);
        if ("sections" in packed) packed.sections.forEach(makeRoom);
      }
    };
    makeRoom(outermost);
    this.rowOf = above.map((titles, wire) => {
      const row = this.rows.push(...Array<RowKind>(titles).fill("title"), "edge", "wire") - 1;
      this.rows.push("edge", ...Array<RowKind>(below[wire]).fill("foot"));
      return row;
    });
    this.placeRow(outermost, 0);
    this.placeLinks();
  }

  private placeRow({ placed }: PackedRow, left: number): void {
    for (const { x, packed } of placed) {
      if ("sections" in packed) this.placeFrame(packed, left + x);
      else this.placeStep(packed, left + x + (packed.width - 1) / 2);
    }
  }

  private placeStep({ step }: PackedStep, x: number): void {
    const { rowOf, shapes } = this;
    let [top, bottom] = [Infinity, 0];
    for (const mark of step.marks) {
      const wires = this.wires.of(mark.qubits);
      top = Math.min(top, rowOf[wires[0]]);
      bottom = Math.max(bottom, rowOf[wires.at(-1)!]);
      if (mark.kind !== "box" && mark.kind !== "barrier") {
        for (const wire of wires) shapes.push({ kind: mark.kind, x, width: 1, top: rowOf[wire], bottom: rowOf[wire] });
        continue;
      }
      const width = mark.kind === "box" ? boxWidth(mark.text) : 1;
      for (const [first, last] of runsOf(wires)) {
        shapes.push({ ...mark, x: x - (width - 1) / 2, width, top: rowOf[first] - 1, bottom: rowOf[last] + 1 });
      }
    }
    if (top < bottom && step.marks[0].kind !== "barrier") shapes.push({ kind: "stem", x, width: 1, top, bottom });
    const { reads, writes } = step;
    if (reads.length + writes.length > 0) this.links.push({ x, top: bottom, reads, writes });
  }

  private placeFrame(packed: PackedFrame, left: number): void {
    const { tone } = packed;
    const top = this.rowOf[packed.top] - 1 - packed.above;
    const bottom = this.rowOf[packed.bottom] + 1 + packed.below;
    this.shapes.push({ kind: "frame", tone, x: left, width: packed.width, top, bottom });
    let x = left;
    packed.sections.forEach((section, index) => {
      const width = section.width + 2;
      this.shapes.push({ kind: "section", tone, text: section.title, first: index === 0, x, width, top, bottom });
      if (section.reads.length > 0) this.links.push({ x: x + 1, top: bottom, reads: section.reads, writes: [] });
      this.placeRow(section, x + 1);
      x += width - 1;
    });
  }

  /** An outcome has a classical wire from its measurement to its last use, and the row is then used again. */
  private placeLinks(): void {
    const lives = new Map<string, { start: number; end: number; row: number }>();
    for (const { x, reads, writes } of this.links.sort((left, right) => left.x - right.x)) {
      for (const name of [...writes, ...reads]) getOrCreate(lives, name, () => ({ start: x, end: x, row: 0 })).end = x;
    }
    const base = this.rows.length;
    const ends: number[] = [];
    for (const life of lives.values()) {
      const free = ends.findIndex((end) => end + 1 < life.start);
      const row = (life.row = free < 0 ? this.rows.push("record") - 1 : base + free);
      ends[row - base] = life.end;
      this.shapes.push({ kind: "record", x: life.start, width: life.end - life.start + 1, top: row, bottom: row });
    }
    for (const { x, top, reads, writes } of this.links) {
      const rows = [...writes, ...reads].map((name) => lives.get(name)!.row);
      this.shapes.push({ kind: "link", x, width: 1, top, bottom: Math.max(...rows) });
      rows.forEach((row, at) =>
        this.shapes.push({ kind: "tap", writes: at < writes.length, x, width: 1, top: row, bottom: row }),
      );
    }
  }
}

/** Lays a diagram out, with texts short enough for lines of `width` cells. */
export function layOut(diagram: Diagram, width: number): CircuitScene {
  const wires = new DiagramWires(diagram);
  const labelRoom = Math.floor(width / 3);
  const outermost = new Packer(diagram.items, wires, width - labelRoom - 9).pack(diagram.items);
  const { rows, shapes, rowOf } = new Placer(wires, outermost);
  const layer = ({ kind }: SceneShape): number => (LAYERS.includes(kind) ? LAYERS.indexOf(kind) : LAYERS.length);
  return {
    width: outermost.width,
    rows,
    wires: wires.list.map(({ label, kind }, wire) => ({ label: shorten(label, labelRoom), kind, row: rowOf[wire] })),
    shapes: shapes.sort((back, front) => layer(back) - layer(front)),
  };
}
