import fc from "fast-check";
import { SIMULATOR_TUNING } from "../../src/backends/simulator/core/tuning.js";
import { DenseVector } from "../../src/backends/simulator/dense/dense-vector.js";
import { gateMatrix, GATES } from "../../src/ir/gates.js";

/** The limits of a vector that works on one thread, with some settings changed. */
export const limitsWith = (changes = {}, others = {}) => ({
  tuning: { ...SIMULATOR_TUNING, ...changes },
  threads: 1,
  countWork() {},
  ...others,
});

/** Thresholds at which a handful of qubits take every path of a large state. */
export const lowThresholds = fc.record({
  wasmQubits: fc.integer({ min: 1, max: 5 }),
  queueQubits: fc.integer({ min: 1, max: 8 }),
  shardQubits: fc.integer({ min: 1, max: 9 }),
  blockQubits: fc.integer({ min: 2, max: 7 }),
  runQubits: fc.integer({ min: 0, max: 3 }),
  threadQubits: fc.constant(1),
  tableQubits: fc.integer({ min: 2, max: 8 }),
  queueLength: fc.constantFrom(5, 4096),
});

/** The fixed angles of the benchmark's circuits. */
export const angle = (layer, qubit, k) => (((1 + 7 * layer + 13 * qubit + 29 * k) ** 2 % 101) * 2 * Math.PI) / 101;

/** Applies a row of the gate table. `controls` and `pattern` are masks, and `targets` are positions. */
export function applyGate(vector: DenseVector, name, angles, targets, controls = 0, pattern = controls) {
  const matrix = gateMatrix(name, angles);
  const { shape } = GATES[name];
  const [first, second] = targets.map((target) => 1 << target);
  if (targets.length === 0) vector.scale(controls, pattern, matrix[0], matrix[1]);
  else if (targets.length === 1) vector.applySingle(matrix, shape, controls, pattern, first);
  else vector.applyPair(matrix, shape, controls, pattern, first, second);
  // Compiled code binds the same matrix again for its next gate.
  matrix.fill(NaN);
}

export function zeroState(qubits: number, limits?): DenseVector {
  const vector = new DenseVector();
  if (limits !== undefined) vector.limits = limits;
  vector.setZero(qubits);
  vector.segments()[0][0] = 1;
  return vector;
}

/** Layers of general gates and CZ, which entangle every qubit. */
export function scramble(vector: DenseVector, depth: number): DenseVector {
  for (let layer = 0; layer < depth; layer++) {
    for (let qubit = 0; qubit < vector.qubits; qubit++) {
      applyGate(
        vector,
        "u3",
        [0, 1, 2].map((k) => angle(layer, qubit, k)),
        [qubit],
      );
    }
    for (let qubit = layer % 2; qubit + 1 < vector.qubits; qubit += 2) applyGate(vector, "z", [], [qubit], 2 << qubit);
  }
  return vector;
}

export const amplitudesOf = (vector: DenseVector) => vector.data.slice(0, vector.length);

/** Holds this thread after its first block of a sweep until a worker has one too, or it would do them all itself. */
export function awaitSecondBlock({ progress }) {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let waits = 0; Atomics.load(progress.next, 0) < 2; waits++) {
    if (waits > 30_000) throw new Error("no worker took a block");
    Atomics.wait(pause, 0, 0, 1);
  }
}
