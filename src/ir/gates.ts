import * as matrices from "./gate-matrices.js";
import type { QubitLetter } from "./observable.js";

/** How a gate acts on basis states. A permutation may also change phases. */
export type GateShape = "diagonal" | "permutation" | "general";

/** A gate on a composite gate's last target, controlled by the targets before it. */
export interface GateFactor {
  readonly gate: "x" | "y" | "z";
  readonly states: readonly boolean[];
}

/** The non-Clifford gates that a gate takes under error correction. A Clifford gate takes none. */
export interface GateCost {
  readonly t?: number;
  /** Rotations by an arbitrary angle. */
  readonly rotations?: number;
  /** Exact Toffolis, of seven T gates each. */
  readonly toffolis?: number;
  /** Toffolis that may be off by a phase or need a zero target, of four T gates each. */
  readonly ands?: number;
  /** Uncomputations of an AND: four T gates each, or none if they measure (Gidney, arXiv:1709.06648). */
  readonly unands?: number;
}

/** All that the compiler knows about a gate. `test/ir/gates.test.ts` derives each column from the matrix. */
interface GateFacts<Name> {
  readonly angles: number;
  readonly targets: number;
  readonly write: matrices.MatrixWriter;
  /** The adjoint is this gate, with every angle negated. */
  readonly inverse: Name;
  /** Where the adjoint takes its angles from, if not in order. */
  readonly inverseOrder?: readonly number[];
  readonly shape: GateShape;
  /** Whether it is a Clifford gate at every angle, without controls. */
  readonly clifford: boolean;
  /** Whether the order of its targets makes no difference. */
  readonly symmetric: boolean;
  /** Whether it preserves the parity of the number of targets that are 1. */
  readonly keepsParity: boolean;
  /** By the number of controls. The decomposition pass removes any further controls. */
  readonly cost: readonly GateCost[];
  /** A gate with one angle θ is exp(−iθG), where G is this multiple of this letter on every target. */
  readonly generator?: readonly [weight: number, letter: QubitLetter];
  /** Present if it is a product of controlled Paulis, which act in this order. */
  readonly factors?: readonly GateFactor[];
}

const { fixed, permutation } = matrices;
const ROOT = Math.SQRT1_2;

// Each of these holds the columns that some rows share.
const ONE_QUBIT = { angles: 0, targets: 1, symmetric: true };
const GENERAL = { shape: "general", keepsParity: false } as const;
const DIAGONAL = { shape: "diagonal", keepsParity: true } as const;
const PERMUTATION = { shape: "permutation", keepsParity: false } as const;
const PAULI = { ...ONE_QUBIT, clifford: true, cost: [{}, {}] };
const ROOT_OF_PAULI = { ...ONE_QUBIT, clifford: true, cost: [{}, { t: 3 }] };
/** Under a control it is a T gate between an AND and its uncomputation. */
const T_GATE = { ...ONE_QUBIT, ...DIAGONAL, clifford: false, cost: [{ t: 1 }, { t: 1, ands: 1, unands: 1 }] };
const ROTATION = { ...ONE_QUBIT, angles: 1, clifford: false, cost: [{ rotations: 1 }, { rotations: 2 }] };
const PAIR_ROTATION = { ...ROTATION, targets: 2, shape: "general", keepsParity: true } as const;
const TOFFOLI = {
  ...PERMUTATION,
  angles: 0,
  targets: 3,
  write: permutation(8, { 3: [7, 1, 0], 7: [3, 1, 0] }),
  clifford: false,
  symmetric: false,
  cost: [{ ands: 1 }],
  factors: [{ gate: "x", states: [true, true] }],
} as const;

/** The table itself, whose keys are the type `GateName`. */
function defineGates<Name extends string>(rows: Record<Name, GateFacts<NoInfer<Name>>>): typeof rows {
  return rows;
}

// prettier-ignore
const table = defineGates({
  h: { ...ONE_QUBIT, ...GENERAL, inverse: "h", write: fixed(ROOT, 0, ROOT, 0, ROOT, 0, -ROOT, 0), clifford: true,
    cost: [{}, { t: 2 }] },
  x: { ...PAULI, ...PERMUTATION, inverse: "x", write: fixed(0, 0, 1, 0, 1, 0, 0, 0), cost: [{}, {}, { toffolis: 1 }] },
  y: { ...PAULI, ...PERMUTATION, inverse: "y", write: fixed(0, 0, 0, -1, 0, 1, 0, 0) },
  z: { ...PAULI, ...DIAGONAL, inverse: "z", write: fixed(1, 0, 0, 0, 0, 0, -1, 0) },
  s: { ...ROOT_OF_PAULI, ...DIAGONAL, inverse: "sdg", write: fixed(1, 0, 0, 0, 0, 0, 0, 1) },
  sdg: { ...ROOT_OF_PAULI, ...DIAGONAL, inverse: "s", write: fixed(1, 0, 0, 0, 0, 0, 0, -1) },
  t: { ...T_GATE, inverse: "tdg", write: fixed(1, 0, 0, 0, 0, 0, ROOT, ROOT) },
  tdg: { ...T_GATE, inverse: "t", write: fixed(1, 0, 0, 0, 0, 0, ROOT, -ROOT) },
  sx: { ...ROOT_OF_PAULI, ...GENERAL, inverse: "sxdg", write: fixed(0.5, 0.5, 0.5, -0.5, 0.5, -0.5, 0.5, 0.5) },
  sxdg: { ...ROOT_OF_PAULI, ...GENERAL, inverse: "sx", write: fixed(0.5, -0.5, 0.5, 0.5, 0.5, 0.5, 0.5, -0.5) },

  gphase: { ...ROTATION, ...DIAGONAL, inverse: "gphase", write: matrices.writeGlobalPhase, generator: [-1, "P1"],
    targets: 0, clifford: true, cost: [{}] },
  p: { ...ROTATION, ...DIAGONAL, inverse: "p", write: matrices.writePhase, generator: [-1, "P1"],
    cost: [{ rotations: 1 }, { rotations: 3 }] },
  rx: { ...ROTATION, ...GENERAL, inverse: "rx", write: matrices.writeRx, generator: [0.5, "X"] },
  ry: { ...ROTATION, ...GENERAL, inverse: "ry", write: matrices.writeRy, generator: [0.5, "Y"] },
  rz: { ...ROTATION, ...DIAGONAL, inverse: "rz", write: matrices.writeRz, generator: [0.5, "Z"] },
  u3: { ...ROTATION, ...GENERAL, inverse: "u3", write: matrices.writeU3, angles: 3, inverseOrder: [0, 2, 1],
    cost: [{ rotations: 3 }, { rotations: 6 }] },

  swap: { angles: 0, targets: 2, inverse: "swap", write: permutation(4, { 1: [2, 1, 0], 2: [1, 1, 0] }),
    shape: "permutation", clifford: true, symmetric: true, keepsParity: true, cost: [{}, { toffolis: 1 }] },
  rxx: { ...PAIR_ROTATION, inverse: "rxx", write: matrices.pairRotation(1), generator: [0.5, "X"] },
  ryy: { ...PAIR_ROTATION, inverse: "ryy", write: matrices.pairRotation(-1), generator: [0.5, "Y"] },
  rzz: { ...PAIR_ROTATION, ...DIAGONAL, inverse: "rzz", write: matrices.writeRzz, generator: [0.5, "Z"] },

  /** The relative-phase Toffoli (Maslov, arXiv:1508.03273). */
  rccx: { ...TOFFOLI, inverse: "rccx", write: permutation(8, { 3: [7, 0, 1], 5: [5, -1, 0], 7: [3, 0, -1] }),
    factors: [{ gate: "y", states: [true, true] }, { gate: "z", states: [true, false] }] },
  /** A Toffoli whose target is zero before it (Gidney, arXiv:1709.06648), and one whose target is zero after it. */
  and: { ...TOFFOLI, inverse: "unand" },
  unand: { ...TOFFOLI, inverse: "and", cost: [{ unands: 1 }] },
});

/** The gates of the IR. Each may have any controls. */
export type GateName = keyof typeof table;
export type GateRow = GateFacts<GateName>;

/** The facts about each gate. Controls are operands of the `gate` op, so CX is the row `x`. */
export const GATES: Readonly<Record<GateName, GateRow>> = table;

/** The gate's matrix by rows, as `re, im`. */
export function gateMatrix(name: GateName, angles: readonly number[]): Float64Array {
  const matrix = new Float64Array(2 * 4 ** GATES[name].targets);
  GATES[name].write(matrix, angles[0], angles[1], angles[2]);
  return matrix;
}
