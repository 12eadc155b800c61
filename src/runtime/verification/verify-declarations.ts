import type { Known } from "../../ir/analysis/known-values.js";
import { Builder } from "../../ir/builder.js";
import type { Program, Region, Routine } from "../../ir/program.js";
import { constant, isQuantumType, type Datum, type Operand, type Scalar, type Type } from "../../ir/values.js";
import { KetraceError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import { createRandom } from "../../support/random.js";
import { exploreProgram, runShot } from "../run/run.js";

/** Up to this many qubits every basis state is tried; past it, as many again at random. */
const EXHAUSTIVE_QUBITS = 8;
const TOLERANCE = 1e-9;

const verifiedUses = memoize<Routine, Set<string>>(() => new Set());

/** Tests what a routine declares against its gates, on basis states. `inputs` are its classical values and sizes. */
export function verifyDeclarations(routine: Routine, inputs: readonly Known[]): void {
  const types = routine.body.parameters.map(({ type }) => type);
  if (inputs.length < types.length || inputs.includes(undefined)) {
    const summary = `${routine.name} cannot be verified with sizes or values known only at run time`;
    const help = "verify it once with fixed ones, all passed as arguments";
    throw new KetraceError("invalid-declaration", summary, { help });
  }
  if (verifiedUses(routine).has(inputs.join(";"))) return;
  const positions = [...types.keys()].filter((position) => isQuantumType(types[position]));
  const gates = probe({ name: routine.name, body: routine.body }, inputs, false);
  const phases = routine.meaning && probe({ name: routine.name, body: routine.body }, inputs, true);

  for (const start of basisStates(positions.map((position) => inputs[position] as number))) {
    const refute = (claim: string, finding: string): KetraceError => {
      const summary = `${routine.name} ${claim}, but ${finding} for the input (${start.join(", ")})`;
      return new KetraceError("false-declaration", summary, { help: "correct the declaration or the gates" });
    };
    const ends = outcomesOf(gates, start);
    if (routine.facts?.qfree && ends.length > 1) throw refute("is declared qfree", "it makes a superposition");
    const changed = positions.findIndex(
      (position, at) => routine.facts?.permeable.includes(position) && ends.some((end) => end[at] !== start[at]),
    );
    if (changed >= 0) throw refute(`is declared permeable on quantum argument ${changed}`, "it changes that argument");
    if (routine.meaning === undefined) continue;

    const end = ends[0].map((part) => BigInt(part as Scalar));
    const hasPhase = (phase: number): boolean =>
      !outcomesOf(phases!, [...start, ...end, phase]).some(([differs]) => differs);
    const forward = applyMeaning(routine.meaning.forward, types, inputs, start);
    if (forward !== undefined && (ends.length > 1 || end.join() !== forward.values.join()))
      throw refute(`is declared to give (${forward.values.join(", ")})`, `its gates give (${end.join(", ")})`);
    if (forward !== undefined && !hasPhase(forward.phase))
      throw refute(`is declared to give the phase ${forward.phase}`, "its gates give another");
    const backward = ends.length === 1 ? applyMeaning(routine.meaning.backward, types, inputs, end) : undefined;
    if (backward === undefined) continue;
    const undoesPhase = forward?.phase === -backward.phase || hasPhase(-backward.phase);
    if (backward.values.join() !== start.join() || !undoesPhase)
      throw refute("has a declared backward map", "it does not undo the gates");
  }
  verifiedUses(routine).add(inputs.join(";"));
}

function* basisStates(sizes: readonly number[]): Generator<bigint[]> {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const random = createRandom(0);
  for (let trial = 0; trial < 2 ** Math.min(total, EXHAUSTIVE_QUBITS); trial++) {
    let place = 0;
    // Each register is left at zero now and then, as the domain of many a meaning asks.
    const bit = (zero: boolean): number =>
      total <= EXHAUSTIVE_QUBITS ? (trial >> place++) & 1 : Number(!zero && random() < 0.5);
    yield sizes.map((size) => {
      const zero = random() < 0.25;
      return Array.from({ length: size }, () => bit(zero)).reduce((value, digit) => 2n * value + BigInt(digit), 0n);
    });
  }
}

function outcomesOf(program: Program, inputs: readonly Scalar[]): Datum[][] {
  const outcomes = new Map<string, Datum[]>();
  exploreProgram(program, inputs, undefined, { isQuiet: true }, (results, weight) => {
    if (weight > TOLERANCE ** 2) outcomes.set(results.join(), results);
  });
  return [...outcomes.values()];
}

function applyMeaning(
  map: Region,
  types: readonly Type[],
  inputs: readonly Known[],
  state: readonly bigint[],
): { values: bigint[]; phase: number } | undefined {
  let next = 0;
  const data = types.flatMap((type, position): Datum[] => {
    if (!isQuantumType(type)) return [inputs[position] as Datum];
    return type === "qubit" ? [state[next++] === 1n] : [state[next++], inputs[position] as number];
  });
  const [inDomain, phase, ...values] = runShot(programOf(map), data, { isQuiet: true });
  return inDomain ? { values: values.map((value) => BigInt(value as Scalar)), phase: phase as number } : undefined;
}

const programOf = memoize((body: Region): Program => ({ name: "meaning", body }));

/**
 * A program that prepares a basis state, calls the routine, and measures its arguments and the qubits that it returns.
 * With `interferes` it is a Hadamard test against an expected state and phase, whose one result is true if they differ.
 */
function probe(callee: Routine, inputs: readonly Known[], interferes: boolean): Program {
  const out = new Builder();
  const types = callee.body.parameters.map(({ type }) => type);
  const sizes = inputs.filter((_, position) => isQuantumType(types[position])) as number[];
  const integers = sizes.map((): Type => "bigint");
  const body = out.region(interferes ? [...integers, ...integers, "number"] : integers, (parameters) => {
    const registers = sizes.map((size) => out.allocate(size, "probe"));
    const flip = (values: readonly Operand[]): void =>
      registers.forEach((register, which) => {
        for (let index = 0; index < sizes[which]; index++) {
          const isSet = out.math("toBoolean", out.math("and", values[which], constant(1n << BigInt(index))));
          out.cond(isSet, () => out.gate("x", [], [out.qubit(register, index)]));
        }
      });
    const apply = (): readonly Operand[] => {
      flip(parameters);
      let next = 0;
      const args = types.map((type, position): Operand => {
        if (!isQuantumType(type)) return { type, constant: inputs[position] as Datum };
        return type === "qubit" ? out.qubit(registers[next++], 0) : registers[next++];
      });
      return out.emit("call", args, { callee });
    };
    if (!interferes) {
      const measured = [...registers, ...apply().filter(({ type }) => isQuantumType(type))];
      return out.emit("measure", measured, {
        types: measured.map(({ type }) => (type === "qubit" ? "boolean" : "bigint")),
      });
    }
    const flag = out.qubit(out.allocate(1, "probe"), 0);
    out.gate("h", [], [flag]);
    const roundTrip = out.voidRegion(() => {
      apply();
      flip(parameters.slice(sizes.length));
      out.gate("gphase", [out.math("neg", parameters.at(-1)!)], []);
    });
    out.emit("control", [flag, constant(true)], {}, [roundTrip]);
    out.gate("h", [], [flag]);
    return out.emit("measure", [flag], { types: ["boolean"] });
  });
  return { name: "probe", body };
}
