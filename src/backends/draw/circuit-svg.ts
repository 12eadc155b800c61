import { widest } from "./canvas/cells.js";
import { ACCENT, CELL, element, GROUND, INK, label, MUTED, svgDocument } from "./canvas/svg.js";
import type { Palette, Shades } from "./canvas/svg.js";
import type { Tone } from "./diagram/diagram.js";
import { fold, type CircuitScene, type RowKind, type ScenePage, type SceneShape } from "./layout/scene.js";

const MARGIN = 16;
const PAGE_GAP = 28;
const HEIGHTS: Readonly<Record<RowKind, number>> = { wire: 16, edge: 13, title: 24, foot: 8, record: 16 };

const TONES: Readonly<Record<Tone, { fill: Shades; stroke: Shades }>> = {
  gate: { fill: ["#dfeaff", "#1b3358"], stroke: ACCENT },
  rotation: { fill: ["#ece2fd", "#35275a"], stroke: ["#7c4dd6", "#b392f0"] },
  call: { fill: ["#d9f3e8", "#143d31"], stroke: ["#17895f", "#56d3a0"] },
  measure: { fill: ["#ffeccc", "#463111"], stroke: ["#b86e00", "#f0b24f"] },
  plain: { fill: ["#eef1f5", "#232c37"], stroke: MUTED },
  loop: { fill: ["#dff3f7", "#14333b"], stroke: ["#0f7f96", "#5cc8de"] },
  branch: { fill: ["#fff1d9", "#382a13"], stroke: ["#b86e00", "#f0b24f"] },
};

const PALETTE: Palette = {
  ...TONES,
  ...Object.fromEntries(Object.entries(TONES).map(([tone, { stroke }]) => [`${tone}-ink`, { fill: stroke }])),
  wire: { stroke: MUTED },
  line: { stroke: INK },
  solid: { fill: ACCENT, stroke: ACCENT },
  hollow: { fill: GROUND, stroke: ACCENT },
  cut: { stroke: GROUND },
  record: { stroke: TONES.measure.stroke },
};

const WIRE_STYLES = { qubit: {}, bundle: { "stroke-width": 3.5 }, alias: { "stroke-dasharray": "5 4" } };

function path(name: string, d: string, more: Record<string, string | number> = {}): string {
  return element("path", { class: `kt-${name}`, d, fill: "none", ...more });
}

/** The meter symbol that replaces the letter M. */
function meter(x: number, y: number): string {
  return path("line", `M${x - 8} ${y + 5}a8 8 0 0 1 16 0M${x} ${y + 5}l6 -12`, { "stroke-linecap": "round" });
}

function render(shape: SceneShape, middles: readonly number[]): string {
  const x = CELL * (shape.x + 0.5);
  const width = CELL * (shape.width - 1);
  const [top, bottom] = [middles[shape.top], middles[shape.bottom]];
  const dot = (name: string, r: number): string => element("circle", { class: `kt-${name}`, cx: x, cy: top, r });
  switch (shape.kind) {
    case "frame": {
      const area = { x, y: top - 10, width, height: bottom - top + 10, rx: 7 };
      return element("rect", { class: `kt-${shape.tone}`, ...area, "fill-opacity": 0.45, "stroke-width": 1 });
    }
    case "section": {
      const title = label(x + CELL, top + 2, shape.text, { class: `kt-${shape.tone}-ink` });
      const dashes = { "stroke-dasharray": "3 3", "stroke-width": 1 };
      return shape.first ? title : title + path(shape.tone, `M${x} ${top - 10}V${bottom}`, dashes);
    }
    case "box": {
      const [centre, y] = [x + width / 2, (top + bottom) / 2];
      const area = { x, y: top, width, height: bottom - top, rx: 5 };
      const outline = element("rect", { class: `kt-${shape.tone}`, ...area });
      if (shape.tone !== "measure") return outline + label(centre, y, shape.text, { "text-anchor": "middle" });
      return outline + meter(x + 17, y) + label(centre + 12, y, shape.text.slice(2), { "text-anchor": "middle" });
    }
    case "record":
      return path("record", `M${x} ${top - 1.5}h${width}m0 3h${-width}`, { "stroke-width": 1 });
    case "link":
      return path("record", `M${x - 1.5} ${top}V${bottom}m3 0V${top}`, { "stroke-width": 1 });
    case "tap":
      if (!shape.writes) return dot("measure-ink", 4);
      return element("path", { class: "kt-measure-ink", d: `M${x - 5} ${top - 5}h10l-5 9z` });
    case "stem":
      return path("solid", `M${x} ${top}V${bottom}`, { "stroke-width": 1.75 });
    case "barrier":
      return path("wire", `M${x} ${top - 6}V${bottom + 6}`, { "stroke-width": 7, "stroke-opacity": 0.35 });
    case "control":
      return dot("solid", 4.25);
    case "anticontrol":
      return dot("hollow", 4.25);
    case "target":
      return dot("solid", 9.5) + path("cut", `M${x - 6} ${top}h12m-6 -6v12`, { "stroke-width": 1.75 });
    case "swap":
      return path("solid", `M${x - 6} ${top - 6}l12 12m0 -12l-12 12`, { "stroke-width": 2 });
  }
}

/** The wires and shapes of a page, in a viewport that clips what runs on to the next. */
function renderPage(scene: CircuitScene, { start, end, shapes }: ScenePage, middles: readonly number[]): string {
  const wires = scene.wires.map(({ row, kind }) =>
    path("wire", `M${CELL * start} ${middles[row]}H${CELL * end}`, WIRE_STYLES[kind]),
  );
  const parts = shapes.map((shape) => render(shape, middles));
  // The tint of the frames, which come first, lies under the wires.
  parts.splice(shapes.findLastIndex(({ kind }) => kind === "frame") + 1, 0, wires.join("\n"));
  return `\n${parts.join("\n")}\n`;
}

/** The scene as SVG, folded to about `columns` characters. */
export function circuitSvg(scene: CircuitScene, columns: number, title: string): string {
  let height = 0;
  const middles = scene.rows.map((kind) => (height += HEIGHTS[kind]) - HEIGHTS[kind] / 2);
  const labelWidth = widest(scene.wires.map((wire) => wire.label)) + 1;
  const pages = fold(scene, columns - labelWidth);
  const left = MARGIN + CELL * labelWidth;
  const parts = pages.flatMap((page, index) => {
    const y = MARGIN + index * (height + PAGE_GAP);
    const width = CELL * (page.end - page.start);
    const viewport = { x: left, y, width, height, viewBox: `${CELL * page.start} 0 ${width} ${height}` };
    const labels = scene.wires.map((wire) =>
      label(left - CELL, y + middles[wire.row], wire.label, {
        "text-anchor": "end",
        class: wire.kind === "alias" ? "kt-muted" : "kt-ink",
      }),
    );
    return [...labels, element("svg", { ...viewport, "stroke-width": 1.25 }, renderPage(scene, page, middles))];
  });
  const width = left + CELL * pages.reduce((most, { start, end }) => Math.max(most, end - start), 0) + MARGIN;
  const size = { width, height: 2 * MARGIN + pages.length * (height + PAGE_GAP) - PAGE_GAP };
  return svgDocument({ ...size, title, palette: PALETTE }, parts);
}
