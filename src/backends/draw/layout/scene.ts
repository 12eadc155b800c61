import { widthOf } from "../canvas/cells.js";
import type { PointKind, Tone } from "../diagram/diagram.js";
import type { WireKind } from "./wires.js";

// A picture on a grid of cells, which the text and SVG forms both render.

/** An `edge` row holds the tops or bottoms of boxes, a `title` row the tops of frames, and a `foot` their bottoms. */
export type RowKind = "wire" | "edge" | "title" | "foot" | "record";

/** The cells that a shape covers. */
export interface Area {
  readonly x: number;
  readonly width: number;
  readonly top: number;
  readonly bottom: number;
}

/**
 * A `stem` joins the marks of a step. A `record` is a classical wire, a `link` runs down to it, and a `tap` joins the
 * two. A `section` shares its right border with the next one of its frame.
 */
export type SceneShape = Area &
  (
    | { readonly kind: PointKind | "stem" | "barrier" | "link" | "record" }
    | { readonly kind: "tap"; readonly writes: boolean }
    | { readonly kind: "box"; readonly text: string; readonly tone: Tone }
    | { readonly kind: "frame"; readonly tone: Tone }
    | { readonly kind: "section"; readonly text: string; readonly tone: Tone; readonly first: boolean }
  );

export interface CircuitScene {
  readonly width: number;
  readonly rows: readonly RowKind[];
  readonly wires: readonly { readonly label: string; readonly kind: WireKind; readonly row: number }[];
  /** From the back to the front. */
  readonly shapes: readonly SceneShape[];
}

/** One page of a folded scene, from the cell `start` up to `end`. */
export interface ScenePage {
  readonly start: number;
  readonly end: number;
  readonly shapes: SceneShape[];
}

/** How bad it is to cut through a box, a section's title or a frame. */
const CUT_COSTS: Partial<Record<SceneShape["kind"], number>> = { box: 10_000, section: 100, frame: 1 };

/** Cuts a scene into pages of at most `room` cells, between boxes and between frames wherever that is possible. */
export function fold({ width, shapes }: CircuitScene, room: number): ScenePage[] {
  // The cost of a cut just before each cell.
  const costs = new Float64Array(width + 1);
  for (const shape of shapes) {
    const cells = shape.kind === "section" ? widthOf(shape.text) + 3 : shape.width;
    const cost = CUT_COSTS[shape.kind] ?? 0;
    if (cost > 0) for (let x = shape.x + 1; x < shape.x + cells; x++) costs[x] += cost;
  }
  const pages: ScenePage[] = [];
  const pageAt = new Uint32Array(width);
  for (let start = 0; start < width; start = pages.at(-1)!.end) {
    let end = Math.min(width, start + room);
    if (end < width) {
      // A frame is worth keeping whole only if the page stays half full.
      const price = (cut: number): number => costs[cut] + (2 * (cut - start) < room ? 50 : 0);
      for (let cut = end - 1; cut > start; cut--) if (price(cut) < price(end)) end = cut;
    }
    pageAt.fill(pages.push({ start, end, shapes: [] }) - 1, start, end);
  }
  for (const shape of shapes) {
    for (let page = pageAt[shape.x]; page <= pageAt[shape.x + shape.width - 1]; page++) pages[page].shapes.push(shape);
  }
  return pages.filter((page, index) => index === 0 || page.shapes.length > 0);
}
