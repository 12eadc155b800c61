import { cellsOf, widest, widthOf } from "./canvas/cells.js";
import { fold, type Area, type CircuitScene, type ScenePage, type SceneShape } from "./layout/scene.js";

const WIRES = { qubit: "─", bundle: "━", alias: "╌" };
const POINTS = { control: "●", anticontrol: "○", target: "⊕", swap: "×" };

/** What a cell becomes when a line is drawn down through it, by what it held. */
const SINGLE: Readonly<Record<string, string>> = { "─": "┼", "╌": "┼", "━": "┿" };
const DOUBLE: Readonly<Record<string, string>> = { "─": "╫", "╌": "╫", "━": "╫" };

/** The cells of one page. What falls outside it is dropped. */
class Canvas {
  readonly lines: string[][];

  constructor(
    { rows, wires }: CircuitScene,
    private readonly page: ScenePage,
  ) {
    this.lines = rows.map(() => Array<string>(page.end - page.start).fill(" "));
    for (const { row, kind } of wires) this.lines[row].fill(WIRES[kind]);
  }

  at(x: number, row: number): string {
    return this.lines[row][x - this.page.start];
  }

  put(x: number, row: number, cell: string): void {
    if (x >= this.page.start && x < this.page.end) this.lines[row][x - this.page.start] = cell;
  }

  write(x: number, row: number, text: string): void {
    cellsOf(text).forEach((cell, offset) => this.put(x + offset, row, cell));
  }

  /** Draws one row of an area from three characters: its left end, its fill and its right end. */
  across({ x, width }: Area, row: number, [left, middle, right]: string): void {
    const { start } = this.page;
    this.lines[row].fill(middle, Math.max(0, x - start), x + width - start);
    this.put(x, row, left);
    this.put(x + width - 1, row, right);
  }

  down(x: number, top: number, bottom: number, cell: (under: string) => string): void {
    for (let row = top; row <= bottom; row++) this.put(x, row, cell(this.at(x, row)));
  }
}

function paintBox(canvas: Canvas, shape: Area & { text: string }, { rows }: CircuitScene): void {
  const { x, width, top, bottom, text } = shape;
  const middle = x + (width - 1) / 2;
  const [above, below] = [top, bottom].map((row) => canvas.at(middle, row));
  canvas.across(shape, top, "┌─┐");
  for (let row = top + 1; row < bottom; row++) canvas.across(shape, row, rows[row] === "wire" ? "┤ ├" : "│ │");
  canvas.across(shape, bottom, "└─┘");
  if (above === "│") canvas.put(middle, top, "┴");
  if (below === "│" || below === "║") canvas.put(middle, bottom, below === "│" ? "┬" : "╥");
  canvas.write(x + ((width - widthOf(text)) >> 1), (top + bottom) >> 1, text);
}

function paint(canvas: Canvas, shape: SceneShape, scene: CircuitScene): void {
  const { x, width, top, bottom } = shape;
  const border = (at: number): void => canvas.down(at, top + 1, bottom - 1, () => "┊");
  switch (shape.kind) {
    case "frame":
      canvas.across(shape, top, "╭┈╮");
      canvas.across(shape, bottom, "╰┈╯");
      return [x, x + width - 1].forEach(border);
    case "section":
      canvas.write(x + 1, top, ` ${shape.text} `);
      if (shape.first) return;
      border(x);
      canvas.put(x, top, "┬");
      return canvas.put(x, bottom, "┴");
    case "record":
      return canvas.across(shape, top, "═══");
    case "stem":
      return canvas.down(x, top, bottom, (under) => SINGLE[under] ?? "│");
    case "link":
      return canvas.down(x, top, bottom, (under) => DOUBLE[under] ?? "║");
    case "tap":
      return canvas.put(x, top, shape.writes ? "╩" : "■");
    case "barrier":
      return canvas.down(x, top, bottom, () => "░");
    case "box":
      return paintBox(canvas, shape, scene);
    default:
      return canvas.put(x, top, POINTS[shape.kind]);
  }
}

/** Draws the scene in box characters, folded so that no line exceeds `width` cells. */
export function circuitText(scene: CircuitScene, width: number): string {
  const labelWidth = widest(scene.wires.map(({ label }) => label));
  const labels = scene.rows.map(() => " ".repeat(labelWidth));
  for (const { label, row } of scene.wires) {
    labels[row] = " ".repeat(labelWidth - widthOf(label)) + cellsOf(label).join("");
  }
  const fits = labelWidth + 1 + scene.width <= width;
  const pages = fold(scene, fits ? scene.width : width - labelWidth - 3);
  const texts = pages.map((page, index) => {
    const canvas = new Canvas(scene, page);
    for (const shape of page.shapes) paint(canvas, shape, scene);
    const [before, after] = [index > 0 ? "«" : "", index < pages.length - 1 ? "»" : ""];
    return canvas.lines
      .flatMap((cells, row) => {
        const line = cells.join("");
        if (scene.rows[row] === "wire") return `${labels[row]} ${before}${line}${after}`;
        // A row that holds only vertical lines adds no information.
        return /[^ │║┊░]/.test(line) ? `${labels[row]} ${before && " "}${line}`.trimEnd() : [];
      })
      .join("\n");
  });
  return texts.join("\n\n");
}
