import type { WriteStream } from "node:tty";
import type { Progress } from "../../backends/machine/work-counter.js";

const COLOURS = { red: "1;31", green: "32", cyan: "1;36" };

/** Colours what `pattern` matches, if the stream is a terminal that has colours. */
export function paint(stream: WriteStream, text: string, pattern: RegExp, colour: keyof typeof COLOURS): string {
  if (process.env.NO_COLOR || !stream.isTTY || !stream.hasColors()) return text;
  return text.replace(pattern, `\x1b[${COLOURS[colour]}m$&\x1b[0m`);
}

const QUIET_MS = 1000;
const BAR_WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

/**
 * Shows a bar while `action` reports for longer than a second, on a terminal only. The cursor stays visible, so that
 * Ctrl-C needs no handler: one would have to wait for the run, which is synchronous.
 */
export function withProgressBar<Result>(
  stream: WriteStream,
  action: (onProgress: ((progress: Progress) => void) | undefined) => Result,
): Result {
  if (!stream.isTTY || process.env.TERM === "dumb") return action(undefined);
  let isShown = false;
  try {
    return action(({ elapsedMs, fraction }) => {
      if (elapsedMs < QUIET_MS) return;
      const figures = ` ${String(Math.floor(100 * fraction)).padStart(3)}%  ${(elapsedMs / 1000).toFixed(1)} s`;
      // A line that wraps could not be drawn over.
      const width = Math.max(0, Math.min(BAR_WIDTH, (stream.columns || Infinity) - figures.length - 1));
      stream.write(CLEAR_LINE + "█".repeat(Math.floor(fraction * width)).padEnd(width, "░") + figures);
      isShown = true;
    });
  } finally {
    if (isShown) stream.write(CLEAR_LINE);
  }
}
