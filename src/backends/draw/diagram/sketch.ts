import { hasEffect, isQuantum } from "../../../ir/effects.js";
import { Effect } from "../../../ir/op-table.js";
import { callParts, gateParts, parseControls } from "../../../ir/operands.js";
import type { Control, OpOf, Program, Region } from "../../../ir/program.js";
import type { Datum } from "../../../ir/values.js";
import type { Diagram, DrawnQubits } from "./diagram.js";
import { box, targetMarks, withArguments, type SketchedControl } from "./marks.js";
import { qubitAt, sizeOf, sliceOf, whole } from "./references.js";
import { either, sketchBranch, sketchFor, sketchWhile } from "./sketch-flow.js";
import { isReference, section, Sketcher, termsOf, type Sketched, type SketchRules } from "./sketcher.js";
import { combine, hostCallTerms, literal, named, type DrawnTerm } from "./terms.js";

/** The most ops that are visited to learn what one boxed call returns. Nested calls could make it exponential. */
const MAX_SILENT_OPS = 20_000;

function sketchControls({ read }: Sketcher, controls: readonly Control[]): SketchedControl[] {
  return controls
    .map(({ qubits, state }) => ({ qubits: read(qubits) as DrawnQubits, state: read(state) as DrawnTerm }))
    .filter(({ qubits }) => sizeOf(qubits).known !== 0);
}

function framed(sketcher: Sketcher, title: string, region: Region, inputs: readonly Sketched[] = []): Sketched[] {
  const { items, yields } = sketcher.capture(region, inputs);
  sketcher.frame("plain", section(title, items));
  return yields;
}

/** The results of a call. Of the registers that it allocates, only those that it returns are kept. */
function resultsOf(sketcher: Sketcher, op: OpOf<"call">, inputs: readonly Sketched[]): Sketched[] {
  const { body, name } = op.attributes.callee;
  if (sketcher.silent && sketcher.work > sketcher.limit)
    return op.results.map(({ type }) => sketcher.unknown(type, name));
  const { length } = sketcher.registers;
  const undo = sketcher.checkpoint();
  const limit = sketcher.silent ? sketcher.limit : sketcher.work + MAX_SILENT_OPS;
  const { yields } = sketcher.with({ silent: true, limit }, () => sketcher.capture(body, inputs));
  const returned = new Set(yields.filter(isReference).flatMap((qubits) => qubits.map(({ register }) => register)));
  const kept = sketcher.registers.slice(length).filter((register) => returned.has(register));
  undo();
  for (const register of kept) sketcher.keep(register);
  return yields;
}

function sketchCall(operands: Sketched[], sketcher: Sketcher, op: OpOf<"call">): Sketched[] {
  const { callee, inverse } = op.attributes;
  const inputs = operands.slice(0, callee.body.parameters.length);
  const own = sketchControls(sketcher, callParts(op).controls);
  const name = inverse ? `${callee.name}†` : callee.name;
  const quantum = callee.body.ops.filter(isQuantum);
  // `RUS` wraps its op in a routine, which would hide it.
  const isTrial = quantum.length === 1 && quantum[0].name === "rus";
  if (!sketcher.silent && (isTrial || sketcher.expand > 0)) {
    const changes = { controls: [...sketcher.controls, ...own], expand: sketcher.expand - (isTrial ? 0 : 1) };
    return sketcher.with(changes, () =>
      isTrial ? sketcher.run(callee.body, inputs) : framed(sketcher, name, callee.body, inputs),
    );
  }

  const measures = hasEffect(op, Effect.measures);
  const writes: DrawnTerm[] = [];
  const results = resultsOf(sketcher, op, inputs).map((value) => {
    if (isReference(value) || value.known !== undefined || inputs.includes(value) || !measures) return value;
    writes.push(sketcher.outcome());
    return writes.at(-1)!;
  });
  if (quantum.length === 0) return results;
  // Integers are hidden, because they are mostly the exponents and sizes that are passed along with variables.
  const shown = termsOf(inputs).filter(
    ({ known }) => known === undefined || typeof known === "bigint" || (typeof known === "number" && known % 1),
  );
  const title = withArguments(name, shown) + (writes.length > 0 ? `→${writes.map(({ text }) => text).join()}` : "");
  const qubits = [...inputs, ...results].filter(isReference).flat();
  sketcher.controlledStep(own, [box(qubits.length > 0 ? qubits : sketcher.phase, title, "call")], shown, writes);
  return results;
}

/** A tape whose last push is known holds the rest of itself, and then the values. */
type SketchedTape = DrawnTerm & { readonly top?: readonly Sketched[] };

const nothing = (): void => {};

const RULES: SketchRules = {
  math(inputs: Sketched[], sketcher, { attributes }) {
    if (!inputs.some(isReference)) return [combine(attributes.operator, ...(inputs as DrawnTerm[]))];
    const [test, left, right] = inputs as [DrawnTerm, DrawnQubits, DrawnQubits];
    return [test.known === undefined ? either(sketcher, left, right, test) : test.known ? left : right];
  },
  assert: nothing,
  host: (inputs: DrawnTerm[], _, { attributes }) => hostCallTerms(attributes, inputs),
  print: nothing,
  push: (top: Sketched[]) => [{ ...named("tape"), top } as SketchedTape],
  pop: ([tape]: [SketchedTape], sketcher, { results }) =>
    tape.top ?? [tape, ...results.slice(1).map(({ type }) => sketcher.unknown(type, "saved"))],

  allocate: ([size]: [DrawnTerm], sketcher, { attributes }) => [sketcher.allocate(attributes.name, size)],
  free: ([qubits]: [DrawnQubits], sketcher) => sketcher.release(qubits, "free"),
  size: ([qubits]: [DrawnQubits]) => [sizeOf(qubits)],
  qubit: ([qubits, index]: [DrawnQubits, DrawnTerm]) => [qubitAt(qubits, index)],
  slice: ([qubits, start, stop]: [DrawnQubits, DrawnTerm, DrawnTerm]) => [sliceOf(qubits, start, stop)],
  join: (parts: DrawnQubits[]) => [parts.flat()],

  gate(_: Sketched[], sketcher, op) {
    const parts = gateParts(op);
    const angles = parts.angles.map(sketcher.read) as DrawnTerm[];
    const targets = parts.targets.length === 0 ? [sketcher.phase] : (parts.targets.map(sketcher.read) as DrawnQubits[]);
    const own = sketchControls(sketcher, parts.controls);
    const marks = targetMarks(op.attributes.gate, angles, targets, own.length + sketcher.controls.length > 0);
    sketcher.controlledStep(own, marks, angles);
  },
  measure: (parts: DrawnQubits[], sketcher) =>
    parts.map((qubits) => {
      const outcome = sketcher.outcome();
      sketcher.step([box(qubits, `M→${outcome.text}`, "measure")], [], [outcome]);
      return outcome;
    }),
  reset: (parts: DrawnQubits[], sketcher) => sketcher.step([box(parts.flat(), "|0⟩", "plain")]),
  barrier: (parts: DrawnQubits[], sketcher) => sketcher.step([{ kind: "barrier", qubits: parts.flat() }]),
  check: nothing,
  lock: nothing,
  unlock: nothing,

  cond: sketchBranch,
  for: sketchFor,
  while: sketchWhile,
  call: sketchCall,
  rus(_: [], sketcher, { regions }) {
    const { items, yields } = sketcher.capture(regions[0]);
    const success = yields[0] as DrawnTerm;
    sketcher.frame("loop", section("RUS: repeat", items), section(`until ${success.text}`, [], [success]));
    return yields.slice(1);
  },
  sample(shots: DrawnTerm[], sketcher, { regions, results, attributes }) {
    const noun = attributes.statistic === "mean" ? "mean" : "sample";
    const title = shots.length === 0 ? noun : `${noun} of ${shots[0].text} shots`;
    const yields = sketcher.with({ controls: [] }, () => framed(sketcher, title, regions[0]));
    return results.map((_, index) => sketcher.variable([yields[index]]));
  },

  control(_: Sketched[], sketcher, { operands, regions }) {
    const controls = [...sketcher.controls, ...sketchControls(sketcher, parseControls(operands))];
    return sketcher.with({ controls }, () => sketcher.run(regions[0], []));
  },
  invert: (_: [], sketcher, { regions }) => framed(sketcher, "invert", regions[0]),
  environment: (_: [], sketcher, { regions }) => framed(sketcher, "environment", regions[0]),
  uncompute(parts: DrawnQubits[], sketcher, { attributes }) {
    const given = parts.flat();
    const locals = [...sketcher.locals].filter((local) => !given.some(({ register }) => register === local));
    sketcher.release(attributes.locals ? locals.flatMap(whole) : given, "uncompute");
  },
  conjugate(_: [], sketcher, { regions }) {
    const compute = sketcher.with({ controls: [] }, () => sketcher.capture(regions[0]));
    const body = sketcher.capture(regions[1], compute.yields);
    sketcher.frame("plain", section("conjugate", compute.items), section("body", body.items), section("undo", []));
    return body.yields;
  },
};

export interface SketchOptions {
  /** A value for each parameter, and a size for `qubits`. Those that are left out stay symbols. */
  readonly inputs?: readonly (Datum | undefined)[];
  /** A name for each parameter. */
  readonly names?: readonly (string | undefined)[];
  /** How many levels of calls are opened. None by default. */
  readonly expand?: number;
}

export function sketch({ body }: Program, { inputs = [], names = [], expand = 0 }: SketchOptions): Diagram {
  const sketcher = new Sketcher(RULES, expand);
  const parameters = body.parameters.map(({ type }, index): Sketched => {
    const given = inputs[index] === undefined ? undefined : literal(inputs[index]);
    const name = names[index] ?? `arg${index}`;
    if (type === "qubit") return sketcher.allocate(name, literal(1), true);
    return type === "qubits" ? sketcher.allocate(name, given ?? named(`|${name}|`)) : (given ?? named(name));
  });
  sketcher.run(body, parameters);
  return { registers: sketcher.registers, items: sketcher.output };
}
