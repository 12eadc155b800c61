import { gateMatrix, GATES, type GateName } from "../../ir/gates.js";
import { complex, times, type Complex } from "../../support/complex.js";
import { getOrCreate } from "../../support/memoize.js";
import { tooManyTerms } from "./amplitudes.js";
import type { Ket } from "./kets.js";
import { writeSum, type Numerals } from "./numerals.js";
import { SymbolicForm } from "./symbolic-form.js";

// A symbolic amplitude is kept as a sum of c·e^{iL}, with L linear in the symbols. That form is unique, so terms cancel
// without trigonometric identities. Sines and cosines are recovered only for printing.

/** `coefficient · e^{i·exponent} |index⟩`. */
export interface Phasor {
  readonly index: bigint;
  readonly exponent: SymbolicForm;
  readonly coefficient: Complex;
  /** Further factors, as text. */
  readonly factors: readonly string[];
}

const MAX_PHASORS = 2 ** 16;
const NOISE = 1e-14;

/** Adds up like terms, and drops those that cancel. */
export function collect(phasors: Iterable<Phasor>): Phasor[] {
  const sums = new Map<string, Phasor>();
  for (const phasor of phasors) {
    const key = `${phasor.index} ${phasor.exponent.key} ${phasor.factors.join()}`;
    const { re, im } = sums.get(key)?.coefficient ?? complex(0);
    sums.set(key, { ...phasor, coefficient: complex(re + phasor.coefficient.re, im + phasor.coefficient.im) });
    if (sums.size > MAX_PHASORS) throw tooManyTerms("symbolic terms", "give the symbols values with subs first");
  }
  return [...sums.values()].filter(({ coefficient: { re, im } }) => Math.hypot(re, im) > NOISE);
}

interface Harmonic {
  readonly exponent: SymbolicForm;
  readonly matrix: Float64Array;
}

/** A gate's entries have only these frequencies in each angle, which a test checks, so four samples determine them. */
const FREQUENCIES = [-0.5, 0, 0.5, 1];

/** The gate's matrix as a sum of constant matrices times e^{i·exponent}. */
function harmonicsOf(gate: GateName, angles: readonly (number | SymbolicForm)[]): Harmonic[] {
  const place = angles.findIndex((angle) => angle instanceof SymbolicForm);
  if (place < 0) return [{ exponent: SymbolicForm.ZERO, matrix: gateMatrix(gate, angles as number[]) }];
  const { constant, coefficients } = angles[place] as SymbolicForm;
  const samples = FREQUENCIES.map((_, step) => harmonicsOf(gate, angles.with(place, constant + step * Math.PI)));
  return FREQUENCIES.flatMap((frequency) =>
    samples[0].map(({ exponent, matrix: { length } }, which) => {
      const matrix = new Float64Array(length);
      samples.forEach((sample, step) => {
        const turn = -frequency * step * Math.PI;
        const weight = complex(Math.cos(turn) / FREQUENCIES.length, Math.sin(turn) / FREQUENCIES.length);
        for (let at = 0; at < length; at += 2) {
          const entry = times(complex(sample[which].matrix[at], sample[which].matrix[at + 1]), weight);
          matrix[at] += entry.re;
          matrix[at + 1] += entry.im;
        }
      });
      return { exponent: exponent.plus(new SymbolicForm(0, coefficients), frequency), matrix };
    }),
  );
}

/** Applies a gate to the bits at `targets`, where `isActive` holds. */
export function* applyGate(
  state: readonly Phasor[],
  gate: GateName,
  angles: readonly (number | SymbolicForm)[],
  targets: readonly number[],
  isActive: (index: bigint) => boolean,
): Generator<Phasor> {
  const harmonics = harmonicsOf(gate, angles);
  const spread = Array.from({ length: 2 ** GATES[gate].targets }, (_, row) =>
    targets.reduce((bits, target, place) => bits | (BigInt((row >> place) & 1) << BigInt(target)), 0n),
  );
  for (const phasor of state) {
    if (!isActive(phasor.index)) {
      yield phasor;
      continue;
    }
    const column = spread.indexOf(phasor.index & spread.at(-1)!);
    for (const { exponent, matrix } of harmonics) {
      for (let row = 0; row < spread.length; row++) {
        const [re, im] = matrix.subarray(2 * (row * spread.length + column));
        if (Math.hypot(re, im) <= NOISE) continue;
        yield {
          index: phasor.index ^ spread[column] ^ spread[row],
          exponent: phasor.exponent.plus(exponent),
          coefficient: times(phasor.coefficient, complex(re, im)),
          factors: [],
        };
      }
    }
  }
}

/** One amplitude as a phase times a sum of sines and cosines. For each atom, the phase takes the middle frequency. */
function toKet(index: bigint, phasors: readonly Phasor[], numerals: Numerals): Ket {
  const { notation } = numerals;
  let centre = SymbolicForm.ZERO;
  for (const atom of [...new Set(phasors.flatMap(({ exponent }) => [...exponent.coefficients.keys()]))].sort()) {
    const weights = phasors.map(({ exponent }) => exponent.coefficients.get(atom) ?? 0).sort((low, high) => low - high);
    const unit = SymbolicForm.atom(atom);
    const middle = SymbolicForm.ZERO.plus(unit, weights[0] / 2).plus(unit, weights.at(-1)! / 2);
    centre = centre.plus(middle);
    phasors = collect(
      phasors.flatMap((phasor) => {
        const shifted = phasor.exponent.plus(middle, -1);
        const weight = shifted.coefficients.get(atom);
        if (weight === undefined) return [{ ...phasor, exponent: shifted }];
        const exponent = shifted.plus(unit, -weight);
        const angle = [writeSum([numerals.real(Math.abs(weight), [atom])])];
        const wave = (name: string, coefficient: Complex): Phasor => ({
          index,
          exponent,
          coefficient,
          factors: [...phasor.factors, notation.call(name, angle)],
        });
        return [wave("cos", phasor.coefficient), wave("sin", times(phasor.coefficient, complex(0, Math.sign(weight))))];
      }),
    );
  }
  const angle = numerals.factor(centre.terms(numerals));
  const factors = centre.isConstant ? [] : [notation.phase(angle.factors.join(" "), angle.negative)];
  return { index, factors, monomials: phasors };
}

export function toKets(state: readonly Phasor[], numerals: Numerals): Ket[] {
  const amplitudes = new Map<bigint, Phasor[]>();
  for (const phasor of state) getOrCreate(amplitudes, phasor.index, () => []).push(phasor);
  return [...amplitudes]
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([index, phasors]) => toKet(index, phasors, numerals));
}
