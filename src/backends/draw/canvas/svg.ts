import { printable } from "./cells.js";

// What every SVG picture shares. Colours come from classes, so one file suits a light page and a dark one.

/** A colour for a light background, and one for a dark background. */
export type Shades = readonly [light: string, dark: string];

export const GROUND: Shades = ["#ffffff", "#11161d"];
export const INK: Shades = ["#1f2933", "#e6edf3"];
export const MUTED: Shades = ["#66727f", "#93a1b0"];
export const ACCENT: Shades = ["#2f6fde", "#6ea8fe"];

/** The width of a character, in a fixed-width font of `FONT_SIZE`. */
export const CELL = 8;
const FONT_SIZE = 13;
const FONTS = "ui-monospace,'SF Mono',Menlo,Consolas,'DejaVu Sans Mono',monospace";

/** The fill and stroke of each class. */
export type Palette = Readonly<Record<string, { readonly fill?: Shades; readonly stroke?: Shades }>>;

const BASE: Palette = { ground: { fill: GROUND }, ink: { fill: INK }, muted: { fill: MUTED } };

/** Makes any string safe as text or as an attribute's value. */
export function escapeXml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

type SvgAttributes = Readonly<Record<string, string | number | undefined>>;

/** An element. Its attributes are escaped; `markup` is not, so pass text through `escapeXml`. */
export function element(name: string, attributes: SvgAttributes, markup?: string): string {
  let opening = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    opening += ` ${key}="${typeof value === "number" ? Math.round(value * 100) / 100 : escapeXml(value)}"`;
  }
  return markup === undefined ? `<${opening}/>` : `<${opening}>${markup}</${name}>`;
}

/** A text element that is vertically centred on `y`. */
export function label(x: number, y: number, text: string, attributes: SvgAttributes = {}): string {
  return element("text", { x, y: y + 0.35 * FONT_SIZE, class: "kt-ink", ...attributes }, escapeXml(text));
}

function styleOf(palette: Palette, shade: 0 | 1): string {
  const rules = Object.entries({ ...BASE, ...palette }).map(([name, paints]) => {
    const declarations = Object.entries(paints).map(([property, shades]) => `${property}:${shades[shade]}`);
    return `.kt-${name}{${declarations.join(";")}}`;
  });
  return rules.join("");
}

/** A whole picture. Each class of the palette gets the prefix `kt-`, since inline SVG shares styles with its page. */
export function svgDocument(
  { width, height, title, palette }: { width: number; height: number; title: string; palette: Palette },
  parts: readonly string[],
): string {
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "font-family": FONTS,
    "font-size": FONT_SIZE,
  };
  const style = `${styleOf(palette, 0)}@media (prefers-color-scheme:dark){${styleOf(palette, 1)}}`;
  const head = [
    element("title", {}, escapeXml(title)),
    element("style", {}, style),
    element("rect", { class: "kt-ground", width, height, rx: 8 }),
  ];
  return element("svg", attributes, `\n${[...head, ...parts].join("\n")}\n`);
}
