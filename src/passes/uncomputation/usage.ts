import { qubitReferencesOf, type QubitReferences } from "../../ir/analysis/qubit-references.js";
import { SpanSet, type Span } from "../../ir/analysis/spans.js";
import { isLoop } from "../../ir/analysis/value-flow.js";
import { isQuantum } from "../../ir/effects.js";
import { GATES } from "../../ir/gates.js";
import { callParts, gateParts } from "../../ir/operands.js";
import type { Op, OpOf, Region, Routine } from "../../ir/program.js";
import { isQuantumType, type Operand } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";

/** What an op does to qubits. It *reads* those on which it commutes with Z, and *writes* any other that it touches. */
export interface Usage {
  readonly reads: readonly Span[];
  readonly writes: readonly Span[];
  /** Whether it maps basis states to basis states, up to phases, and can be undone. */
  readonly qfree: boolean;
}

const NOTHING: Usage = { reads: [], writes: [], qfree: true };

export function usageOf(op: Op, references: QubitReferences): Usage {
  if (!isQuantum(op) || op.name === "allocate") return NOTHING;
  const spansOf = (operands: readonly Operand[]): Span[] =>
    operands.flatMap((operand) => (isQuantumType(operand.type) ? references.spansOf(operand) : []));
  const own = spansOf(op.operands);
  switch (op.name) {
    case "gate":
    case "call": {
      const { reads, writes } = operandUsageOf(op);
      const qfree =
        op.name === "gate" ? GATES[op.attributes.gate].shape !== "general" : signatureOf(op.attributes.callee).qfree;
      return { reads: spansOf(reads), writes: spansOf(writes), qfree };
    }
    case "measure":
      return { reads: own, writes: [], qfree: false };
    case "reset":
      return { reads: [], writes: own, qfree: false };
    case "free":
      return { reads: [], writes: own, qfree: true };
    case "rus":
      return { reads: [], writes: spansOf(op.results), qfree: false };
    case "conjugate":
      return conjugationUsage(op, references);
    default: {
      const inner = combine(op.regions.map((region) => usageOfRegion(region, references)));
      // A loop's operands are only handed to its body.
      return isLoop(op) ? inner : { ...inner, reads: [...own, ...inner.reads] };
    }
  }
}

/** The operands that a gate or a call reads, and those that it writes. A block only reads its own. */
export function operandUsageOf(op: Op): Record<"reads" | "writes", readonly Operand[]> {
  if (op.name === "call") {
    const { read, written } = signatureOf(op.attributes.callee);
    const { inputs, controls } = callParts(op);
    const reads = [...inputs.filter((_, at) => read[at]), ...controls.map(({ qubits }) => qubits)];
    return { reads, writes: inputs.filter((_, at) => written[at]) };
  }
  if (op.name !== "gate") return { reads: op.operands, writes: [] };
  const { shape, factors } = GATES[op.attributes.gate];
  const { targets, controls } = gateParts(op);
  // A composite gate lists its controls among its targets.
  const writes = shape === "diagonal" ? [] : factors ? targets.slice(-1) : targets;
  const reads = [...controls.map(({ qubits }) => qubits), ...targets.filter((target) => !writes.includes(target))];
  return { reads, writes };
}

function usageOfRegion(region: Region, references: QubitReferences): Usage {
  return combine(region.ops.map((op) => usageOf(op, references)));
}

function combine(usages: readonly Usage[]): Usage {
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

function restores(compute: Usage, body: Usage): boolean {
  return compute.qfree && !body.writes.some(new SpanSet([...compute.reads, ...compute.writes]).meets);
}

function conjugationUsage({ regions }: OpOf<"conjugate">, references: QubitReferences): Usage {
  const [compute, body] = regions.map((region) => usageOfRegion(region, references));
  if (!restores(compute, body)) return combine([compute, body]);
  return combine([{ reads: [...compute.reads, ...compute.writes], writes: [], qfree: true }, body]);
}

interface Signature {
  /** By parameter. */
  readonly read: readonly boolean[];
  readonly written: readonly boolean[];
  readonly qfree: boolean;
}

/** What is inferred from a routine's body, made stronger by what it declares. */
export const signatureOf: (routine: Routine) => Signature = memoize((routine: Routine) => {
  const { body, facts, meaning } = routine;
  const { reads, writes, qfree } = usageOfRegion(body, qubitReferencesOf(body));
  const [readRoots, writtenRoots] = [reads, writes].map((spans) => new Set(spans.map(({ root }) => root)));
  const permeable = new Set([...(facts?.permeable ?? []), ...keptByMeaning(routine)]);
  return {
    read: body.parameters.map((parameter) => readRoots.has(parameter) || writtenRoots.has(parameter)),
    written: body.parameters.map((parameter, at) => writtenRoots.has(parameter) && !permeable.has(at)),
    qfree: qfree || facts?.qfree === true || meaning !== undefined,
  };
});

/** The positions of the quantum parameters that a meaning hands back as they came. */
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
