import { qubitReferencesOf, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import { rootsOf, SpanSet, type Span } from "../../ir/analysis/spans.js";
import { isQuantum } from "../../ir/effects.js";
import { GATES } from "../../ir/gates.js";
import { callParts, gateParts } from "../../ir/operands.js";
import type { ClassicalOpName, LoweredName, MarkerName, Op, OpOf, Region, Routine } from "../../ir/program.js";
import { isQuantumType, quantumAmong, type Operand } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";

/** What an op does to qubits. It *reads* those on which it commutes with Z, and *writes* any other that it touches. */
export interface QubitUsage<Qubits = Span> {
  readonly reads: readonly Qubits[];
  readonly writes: readonly Qubits[];
  /** Whether it maps basis states to basis states, up to phases, and can be undone. */
  readonly qfree: boolean;
}

const NOTHING = { reads: [], writes: [], qfree: true };

export function usageOf(op: Op, references: QubitReferences): QubitUsage {
  if (!isQuantum(op)) return NOTHING;
  if (op.name === "conjugate") return conjugationUsage(op, references);
  const { reads, writes, qfree } = operandUsageOf(op);
  const spansOf = (operands: readonly Operand[]): Span[] => quantumAmong(operands).flatMap(references.spansOf);
  if (op.regions.length === 0 || op.name === "rus") return { reads: spansOf(reads), writes: spansOf(writes), qfree };
  const inner = combine(op.regions.map((region) => usageOfRegion(region, references)));
  return { ...inner, reads: [...spansOf(reads), ...inner.reads] };
}

/** The references that an op itself reads and writes, apart from what its regions do. */
export function operandUsageOf(op: Op): QubitUsage<Operand> {
  switch (op.name) {
    case "gate": {
      const { shape, factors } = GATES[op.attributes.gate];
      const { targets, controls } = gateParts(op);
      // A composite gate lists its controls among its targets.
      const writes = shape === "diagonal" ? [] : factors ? targets.slice(-1) : targets;
      const reads = [...controls.map(({ qubits }) => qubits), ...targets.filter((target) => !writes.includes(target))];
      return { reads, writes, qfree: shape !== "general" };
    }
    case "call": {
      const usage = routineUsageOf(op.attributes.callee);
      const { inputs, controls } = callParts(op);
      const reads = [...usage.reads.map((at) => inputs[at]), ...controls.map(({ qubits }) => qubits)];
      return { reads, writes: usage.writes.map((at) => inputs[at]), qfree: usage.qfree };
    }
    case "reset":
    case "free":
      return { reads: [], writes: op.operands, qfree: op.name === "free" };
    case "rus":
      return { reads: [], writes: op.results, qfree: false };
    // A loop only passes its operands to its body.
    case "for":
    case "while":
      return NOTHING;
  }
  op.name satisfies ClassicalOpName | MarkerName | LoweredName | "allocate" | "measure" | "cond" | "sample";
  return { reads: op.operands, writes: [], qfree: op.name !== "measure" };
}

function usageOfRegion(region: Region, references: QubitReferences): QubitUsage {
  return combine(region.ops.map((op) => usageOf(op, references)));
}

function combine(usages: readonly QubitUsage[]): QubitUsage {
  return {
    reads: new SpanSet(usages.flatMap(({ reads }) => reads)).spans,
    writes: new SpanSet(usages.flatMap(({ writes }) => writes)).spans,
    qfree: usages.every(({ qfree }) => qfree),
  };
}

/** Whether a conjugation leaves all that it computes on as it was: that is qfree, and the body does not write there. */
export function restoresInputs({ regions: [compute, body] }: OpOf<"conjugate">, references: QubitReferences): boolean {
  return restores(usageOfRegion(compute, references), usageOfRegion(body, references));
}

function restores(compute: QubitUsage, body: QubitUsage): boolean {
  return compute.qfree && !body.writes.some(new SpanSet([...compute.reads, ...compute.writes]).overlaps);
}

function conjugationUsage({ regions }: OpOf<"conjugate">, references: QubitReferences): QubitUsage {
  const [compute, body] = regions.map((region) => usageOfRegion(region, references));
  if (!restores(compute, body)) return combine([compute, body]);
  return combine([{ reads: [...compute.reads, ...compute.writes], writes: [], qfree: true }, body]);
}

/** By the positions of a routine's parameters: what is inferred from its body, strengthened by its declarations. */
const routineUsageOf: (routine: Routine) => QubitUsage<number> = memoize((routine: Routine) => {
  const { body, facts, meaning } = routine;
  const { reads, writes, qfree } = usageOfRegion(body, qubitReferencesOf(body));
  const positionsIn = (spans: readonly Span[]): number[] => {
    const roots = new Set(rootsOf(spans));
    return [...body.parameters.keys()].filter((position) => roots.has(body.parameters[position]));
  };
  const permeable = new Set([...(facts?.permeable ?? []), ...keptByMeaning(routine)]);
  return {
    reads: positionsIn([...reads, ...writes]),
    writes: positionsIn(writes).filter((position) => !permeable.has(position)),
    qfree: qfree || facts?.qfree === true || meaning !== undefined,
  };
});

/** The positions of the quantum parameters that the declared meaning returns unchanged. */
function keptByMeaning({ body, meaning }: Routine): number[] {
  let [input, output] = [0, 2];
  return [...body.parameters.keys()].filter((position) => {
    const { type } = body.parameters[position];
    const kept =
      isQuantumType(type) &&
      meaning !== undefined &&
      meaning.forward.yields[output++] === meaning.forward.parameters[input];
    input += type === "qubits" ? 2 : 1;
    return kept;
  });
}
