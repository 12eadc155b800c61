import { barChart } from "../../backends/draw/bar-chart.js";
import type { Complex } from "../../support/complex.js";
import { TEXT } from "./notation.js";
import { Numerals, writeSum } from "./numerals.js";

/** The hue goes once around the colour wheel with the phase, from blue at 0. */
function colorOf(phase: number): string {
  return `hsl(${Math.round(570 + (180 * phase) / Math.PI) % 360}, 70%, 50%)`;
}

const LEGEND = ["phase 0", "π/2", "π", "-π/2"].map((label, step) => ({ label, color: colorOf((step * Math.PI) / 2) }));

/** A bar for the modulus of each of the `rows` largest amplitudes, coloured by its phase, in the order given. */
export function plotState(
  amplitudes: Iterable<[bigint, Complex]>,
  labelsOf: (index: bigint) => readonly string[],
  { title, rows, decimals }: { title: string; rows: number; decimals: number },
): string {
  const numerals = new Numerals(TEXT, decimals);
  let largest: { index: bigint; amplitude: Complex; value: number }[] = [];
  let count = 0;
  const trim = (): void => void (largest = largest.sort((left, right) => right.value - left.value).slice(0, rows));
  for (const [index, amplitude] of amplitudes) {
    count++;
    if (largest.push({ index, amplitude, value: Math.hypot(amplitude.re, amplitude.im) }) > 2 * rows) trim();
  }
  trim();
  const bars = largest
    .sort((left, right) => (left.index < right.index ? -1 : 1))
    .map(({ index, amplitude, value }) => ({
      label: labelsOf(index).map(TEXT.ket).join(""),
      value,
      text: numerals.vanishes(value) ? value.toExponential(1) : writeSum([numerals.complex(amplitude)]),
      color: colorOf(Math.atan2(amplitude.im, amplitude.re)),
    }));
  return barChart(bars, { title, legend: LEGEND, note: count > rows ? `… and ${count - rows} more` : undefined });
}
