import { shorten, widest } from "./canvas/cells.js";
import { ACCENT, CELL, element, escapeXml, label, svgDocument } from "./canvas/svg.js";

interface Bar {
  readonly label: string;
  /** Not negative. */
  readonly value: number;
  /** What is written at the end of the bar. */
  readonly text: string;
  /** Any CSS colour. The accent colour by default. */
  readonly color?: string;
}

interface BarChartOptions {
  readonly title: string;
  /** A line under the bars. */
  readonly note?: string;
  /** What the colours mean. */
  readonly legend?: readonly { readonly color: string; readonly label: string }[];
}

const MARGIN = 16;
const PITCH = 24;
const THICKNESS = 16;
const LENGTH = 360;
const MAX_LABEL = 72;

/** Draws one horizontal bar in each row, so that labels of any length stay legible. */
export function barChart(bars: readonly Bar[], { title, note, legend = [] }: BarChartOptions): string {
  const labels = bars.map((bar) => shorten(bar.label, MAX_LABEL));
  const left = MARGIN + CELL * (widest(labels) + 1);
  const longest = bars.reduce((most, { value }) => Math.max(most, value), 0) || 1;
  let y = MARGIN + PITCH / 2;
  const parts = [label(MARGIN, y, title, { "font-weight": "bold" })];
  y += 6;

  bars.forEach(({ label: name, value, text, color }, index) => {
    y += PITCH;
    const paint = color === undefined ? { class: "kt-bar" } : { fill: color };
    const width = value > 0 ? Math.max(1, (LENGTH * value) / longest) : 0;
    const area = { x: left, y: y - THICKNESS / 2, width, height: THICKNESS, rx: 3 };
    parts.push(
      label(left - CELL, y, labels[index], { "text-anchor": "end" }),
      element("rect", { ...area, ...paint }, element("title", {}, escapeXml(`${name}: ${text}`))),
      label(left + width + CELL, y, text, { class: "kt-muted" }),
    );
  });

  if (note !== undefined) parts.push(label(left, (y += PITCH), note, { class: "kt-muted" }));
  if (legend.length > 0) y += PITCH + 6;
  let x = left;
  for (const { color, label: meaning } of legend) {
    parts.push(
      element("rect", { x, y: y - 6, width: 12, height: 12, rx: 3, fill: color }),
      label(x + 18, y, meaning, { class: "kt-muted" }),
    );
    x += 18 + CELL * (widest([meaning]) + 2);
  }
  const right = Math.max(
    left + LENGTH + CELL * (1 + widest(bars.map(({ text }) => text))),
    MARGIN + CELL * widest([title]),
    left + CELL * widest([note ?? ""]),
    x,
  );
  const palette = { bar: { fill: ACCENT } };
  return svgDocument({ width: right + MARGIN, height: y + PITCH / 2 + MARGIN, title, palette }, parts);
}
