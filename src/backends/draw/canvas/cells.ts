// Pictures are laid out on a grid of fixed-width cells, in text and in SVG.

/** Characters that move the cursor or reorder a line, and those that XML cannot hold. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]/gu;
const WIDE =
  /^[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{20000}-\u{3fffd}]/u;
const CLUSTER = /.(?:\u200d.|[\p{M}\p{Cf}\p{Emoji_Modifier}])*/gsu;

/** The text on one line, with each unprintable character as its escape. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** What each cell holds. The second cell of a wide character is empty. */
export function cellsOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return [...text];
  return printable(text)
    .match(CLUSTER)!
    .flatMap((cluster) => (WIDE.test(cluster) ? [cluster, ""] : [cluster]));
}

export function widthOf(text: string): number {
  return cellsOf(text).length;
}

export function widest(texts: readonly string[]): number {
  return texts.reduce((width, text) => Math.max(width, widthOf(text)), 0);
}

/** Shortens text to `width` cells by removing its middle, since labels differ most at their ends. */
export function shorten(text: string, width: number): string {
  const cells = cellsOf(text);
  if (cells.length <= width) return text;
  const head = Math.ceil((width - 1) / 2);
  const tail = cells.slice(cells.length - (width - 1 - head));
  return `${cells.slice(0, cells[head] === "" ? head - 1 : head).join("")}…${tail.join("")}`;
}
