import { effectsOfRegion } from "../../ir/effects.js";
import { Effect } from "../../ir/op-table.js";
import type { Program } from "../../ir/program.js";
import { isQuantumType, type Datum } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import type { Random } from "../../support/random.js";
import type { InternalRunOptions } from "../options.js";
import { observeOutcomes, observeState, type FinalState, type QubitState, type TestInput } from "./observation.js";
import { sampleTestInputs, type Sampled } from "./test-inputs.js";

/** An input on which two programs differ. */
export interface Counterexample {
  /** One for each parameter of the IR. That of a quantum one is its number of qubits. */
  readonly args: readonly Datum[];
  /** For each qubit of the arguments: a bit, or the angles θ and φ on the Bloch sphere. */
  readonly state: readonly QubitState[];
  /** What differs, in words. */
  readonly difference: string;
}

/** What `checkEquivalent` found, and how hard it looked. */
export interface Equivalence {
  /** Whether no difference was found. That is a proof only if the check was `exhaustive`. */
  readonly equivalent: boolean;
  readonly counterexample: Counterexample | undefined;
  /** Whether every input was covered; with `args`, every input state for those arguments. */
  readonly exhaustive: boolean;
  /** Whether whole states were compared, global phase included, and not only outcomes. */
  readonly comparedPhase: boolean;
  /** The inputs on which the programs were compared. */
  readonly compared: number;
  /** The inputs on which both fail with the same error, or one is too large or too slow to simulate. */
  readonly skipped: number;
}

const TOLERANCE = 1e-9;

/** These say nothing of what a program means. */
const LIMITS = ["timeout", "state-too-large", "too-many-branches", "too-many-qubits"];

function attempt<Result>(run: () => Result): Result | KetraceError {
  try {
    return run();
  } catch (error) {
    if (error instanceof KetraceError) return error;
    throw error;
  }
}

const rounded = (value: number): number => Number(value.toFixed(10));

function stateDifference(first: FinalState, second: FinalState): string | undefined {
  if (first.results !== second.results) return `the results are ${first.results} and ${second.results}`;
  const sides = [first.amplitudes, second.amplitudes];
  for (let index = 0; index < Math.max(sides[0].length, sides[1].length); index += 2) {
    const [left, right] = sides.map((amplitudes) => [amplitudes[index] ?? 0, amplitudes[index + 1] ?? 0]);
    if (Math.hypot(left[0] - right[0], left[1] - right[1]) <= TOLERANCE) continue;
    const [a, b] = [left, right].map(
      ([re, im]) => `${rounded(re)} ${rounded(im) < 0 ? "-" : "+"} ${Math.abs(rounded(im))}i`,
    );
    return `the amplitudes of basis state ${index / 2} are ${a} and ${b}`;
  }
  return undefined;
}

function outcomeDifference(first: Map<string, number>, second: Map<string, number>): string | undefined {
  for (const outcome of new Set([...first.keys(), ...second.keys()])) {
    const [left, right] = [first.get(outcome) ?? 0, second.get(outcome) ?? 0];
    if (Math.abs(left - right) > TOLERANCE)
      return `the probabilities of the outcome ${outcome} are ${rounded(left)} and ${rounded(right)}`;
  }
  return undefined;
}

/** Compares two programs with the same parameters on each of some arguments. */
export function comparePrograms(
  programs: readonly [Program, Program],
  argumentLists: Sampled<readonly Datum[]>,
  random: Random,
  timeoutMs: number,
): Equivalence {
  // Neither a pass nor a declared meaning may stand between the gates and the verdict.
  const options: InternalRunOptions = { optimize: false, emulate: false, isQuiet: true, timeoutMs };
  const measures = programs.some(({ body }) => effectsOfRegion(body) & Effect.random);
  const { parameters, yields } = programs[0].body;
  const leavesQubits = [...parameters, ...yields].some(({ type }) => isQuantumType(type));
  const counts = { exhaustive: argumentLists.complete, comparedPhase: !measures, compared: 0, skipped: 0 };
  let lastError: KetraceError | undefined;

  const differenceOn = (probe: TestInput): string | undefined => {
    const states = measures
      ? [undefined]
      : programs.map((program) => attempt(() => observeState(program, probe, options)));
    const byOutcomes = states.includes(undefined);
    const [first, second] = byOutcomes
      ? programs.map((program) => attempt(() => observeOutcomes(program, probe, options)))
      : states;
    const errors = [first, second].filter((side) => side instanceof KetraceError);
    const isLimited = errors.some(({ code }) => LIMITS.includes(code));
    if (isLimited || (errors.length === 2 && errors[0].code === errors[1].code)) {
      counts.skipped++;
      counts.exhaustive &&= !isLimited;
      lastError = errors.find(({ code }) => LIMITS.includes(code)) ?? errors[0];
      return undefined;
    }
    counts.compared++;
    if (errors.length > 0) {
      const [left, right] = [first, second].map((side) =>
        side instanceof KetraceError ? `fails with ${side.code}` : "runs",
      );
      return `the first ${left}, and the second ${right}`;
    }
    if (!byOutcomes) return stateDifference(first as FinalState, second as FinalState);
    if (!measures) counts.exhaustive = counts.comparedPhase = false;
    const difference = outcomeDifference(first as Map<string, number>, second as Map<string, number>);
    return difference && probe.basisAngle !== undefined ? `${difference}, in a rotated basis` : difference;
  };

  for (const args of argumentLists.items) {
    const qubits = parameters.reduce((sum, { type }, at) => sum + (isQuantumType(type) ? (args[at] as number) : 0), 0);
    const probes = sampleTestInputs(args, qubits, measures && leavesQubits, random);
    counts.exhaustive &&= probes.complete;
    for (const probe of probes.items) {
      const { skipped } = counts;
      const difference = differenceOn(probe);
      if (difference !== undefined) {
        const counterexample = { args, state: probe.state, difference };
        return { equivalent: false, counterexample, ...counts, exhaustive: false };
      }
      // The other states of these arguments would take as long.
      if (counts.skipped > skipped && lastError?.code === "timeout") break;
    }
  }
  if (counts.compared > 0) return { equivalent: true, counterexample: undefined, ...counts };
  throw new KetraceError("nothing-compared", `the programs ran on no input that was tried: ${lastError!.summary}`, {
    help: "pass arguments that they can run on, as the option args",
  });
}
