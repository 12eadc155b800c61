import { generatedSource } from "../../src/backends/jit/jit.js";
import {
  countOps,
  depth,
  KetraceError,
  numQubits,
  terminalSampling,
  type ExportOptions,
  type Jaspr,
  type ResourceOptions,
} from "../../src/index.js";
import { executableForm } from "../../src/runtime/compile.js";
import { formatOutcome } from "../../src/runtime/results/distribution.js";
import type { Bars, Content, ViewRequest } from "../protocol.js";
import type { Inputs } from "./inputs.js";
import { stagesOf } from "./stages.js";

/** Every view is made from one trace, so they all show the same program. */
export interface Subject extends Inputs {
  readonly jaspr: Jaspr;
  readonly onProgress: (progress: { readonly fraction: number }) => void;
}

/** A browser ends the whole tab when a worker takes too much. */
const MAX_MEMORY_BYTES = 2 ** 30;

const MAX_ROWS = 256;
/** Up to this many numeric outcomes can be seen at a glance, so they are sorted by value. */
const FEW_ROWS = 32;

const grouped = (count: number | bigint): string => count.toLocaleString("en-US");

function rowsOf<Weight extends number | bigint>(
  pairs: readonly (readonly [label: string, weight: Weight])[],
  show: (weight: Weight) => string,
): Bars["rows"] {
  const most = Math.max(...pairs.map(([, weight]) => Number(weight)));
  return pairs.map(([label, weight]) => ({ label, value: show(weight), share: Number(weight) / most || 0 }));
}

function histogram({ jaspr, args, shots, seed, onProgress }: Subject): Bars {
  const distribution = terminalSampling(jaspr, { shots, seed, onProgress, maxMemoryBytes: MAX_MEMORY_BYTES })(...args);
  const likeliest: [unknown, number][] = [];
  for (const pair of distribution) if (likeliest.push(pair) === MAX_ROWS) break;
  if (likeliest.length <= FEW_ROWS && likeliest.every(([outcome]) => typeof outcome === "number")) {
    likeliest.sort(([left], [right]) => (left as number) - (right as number));
  }
  const probability = (weight: number): string => (weight < 1e-4 ? weight.toExponential(2) : weight.toFixed(6));
  return {
    kind: "bars",
    figures: [
      ["Most likely", formatOutcome(distribution.mostLikely())],
      ["Outcomes", grouped(distribution.size)],
      ["Shots", shots === undefined ? "exact" : grouped(shots)],
    ],
    columns: ["Outcome", shots === undefined ? "Probability" : "Count"],
    rows: rowsOf(
      likeliest.map(([outcome, weight]) => [formatOutcome(outcome), weight]),
      shots === undefined ? probability : grouped,
    ),
    note:
      distribution.size > MAX_ROWS ? `… and ${grouped(distribution.size - MAX_ROWS)} less likely outcomes` : undefined,
  };
}

function countsGiven({ jaspr, args }: Subject, options: ResourceOptions): Bars {
  const gates = Object.entries(countOps(jaspr, options)(...args));
  gates.sort(([, left], [, right]) => Number(right) - Number(left));
  return {
    kind: "bars",
    figures: [
      ["Qubits", grouped(numQubits(jaspr, options)(...args))],
      ["Depth", grouped(depth(jaspr, options)(...args))],
      ["Operations", grouped(gates.reduce((sum, [, count]) => sum + BigInt(count), 0n))],
    ],
    columns: ["Operation", "Count"],
    rows: rowsOf(gates, grouped),
    note: `Counted without simulation, as if every measurement gave ${options.measBehavior}.`,
  };
}

/** A loop that repeats until success ends under only one of the two outcomes. */
function counts(subject: Subject, { choices: [form, outcome] }: ViewRequest): Bars {
  const decompose = form === "decomposed";
  const measBehavior = outcome === "1" ? 1 : 0;
  try {
    return countsGiven(subject, { decompose, measBehavior });
  } catch (error) {
    if (!(error instanceof KetraceError) || !["endless-loop", "rus-cannot-succeed"].includes(error.code)) throw error;
    const other = countsGiven(subject, { decompose, measBehavior: measBehavior === 1 ? 0 : 1 });
    return { ...other, note: `${other.note} With ${measBehavior}, a loop never ends.` };
  }
}

export const VIEWS: Readonly<Record<ViewRequest["view"], (subject: Subject, request: ViewRequest) => Content>> = {
  histogram,
  counts,
  circuit: ({ jaspr, args }, { choices: [levels], columns }) => ({
    kind: "picture",
    text: jaspr.draw({ format: "svg", args, width: columns, expand: Number(levels) }),
  }),
  ir: ({ jaspr }) => ({ kind: "stages", stages: stagesOf(jaspr.ir) }),
  javascript: ({ jaspr }) => ({
    kind: "code",
    language: "javascript",
    text: generatedSource(executableForm(jaspr.ir, {}).body),
  }),
  exports: ({ jaspr, args }, { choices: [format] }) => ({
    kind: "code",
    language: "assembly",
    text: jaspr.export({ format: format as ExportOptions["format"], args }),
  }),
};
