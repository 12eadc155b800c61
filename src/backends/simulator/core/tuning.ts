import { WorkerPool } from "../../workers/pool.js";
import { WORKSPACE_QUBITS } from "../wasm/layout.js";

/** Where the simulators change from one method to another. No result depends on these, beyond rounding. */
export const SIMULATOR_TUNING = {
  /** A group that stores up to this many qubits is dense. */
  smallQubits: 10,
  /** A permutation or a phase leaves a growing group sparse if at most one amplitude in this many is not zero. */
  permuting: 8,
  /** The same for a general gate, whether the group grows or not. */
  spreading: 128,

  /** From this many qubits a vector lives in WebAssembly memory. */
  wasmQubits: 7,
  /** From this many, gates are queued and fused. Below it, planning would cost more than it saves. */
  queueQubits: 12,
  /** A larger vector is cut into shards of this many qubits. */
  shardQubits: WORKSPACE_QUBITS,
  /** A sweep works on blocks of this many qubits, at least two, which stay in a core's own cache. */
  blockQubits: 16,
  /** The lowest qubits are in every block, so that memory is read in long runs. */
  runQubits: 7,
  /** A table of phases depends on at most this many qubits. */
  tableQubits: 11,
  /** A queue runs when it holds this many operations. */
  queueLength: 4096,

  /** From this many qubits, the blocks are shared among threads. */
  threadQubits: 18,
  /** A block takes milliseconds, so workers that finish none in this time are presumed dead. */
  workerTimeoutMs: 20_000,
  /** The threads that all runs of this process share. */
  pool: new WorkerPool(),
};

export type SimulatorTuning = Readonly<typeof SIMULATOR_TUNING>;
