import type { GateShape } from "../../../ir/gates.js";
import { isReal } from "../../../support/linalg/one-qubit.js";
import { assemble, type WasmFunction } from "./assembler.js";
import { exchangeKernel, matrixKernel, normsKernel, packKernel, passKernel, type TableKind } from "./generators.js";

/** A kernel's index in the table of kernels. */
export type KernelId = number;

const generators: (() => WasmFunction)[] = [];
const modules: WebAssembly.Module[] = [];

/** The two lowest qubits. If a gate touches neither, the unrolled variant of its kernel is faster. */
export const LANES = 0b11;

/** That variant steps through `LANES` by itself, so they must be left out of its `free`. */
export const unrolled = (kernel: KernelId): KernelId => kernel + 1;

function define(generate: (lanes: number) => WasmFunction): KernelId {
  return (
    generators.push(
      () => generate(1),
      () => generate(LANES + 1),
    ) - 2
  );
}

const definePasses = (table: TableKind): KernelId[] =>
  [0, 1, 2, 3].map((rotations) => define((lanes) => passKernel(lanes, rotations, table)));

export const KERNELS = {
  scale: define((lanes) => matrixKernel(lanes, 0, "complex")),
  flip: define((lanes) => exchangeKernel(lanes, 1, 0, 1)),
  diagonal: define((lanes) => matrixKernel(lanes, 1, "complex", (row, column) => row === column)),
  antidiagonal: define((lanes) => matrixKernel(lanes, 1, "complex", (row, column) => row !== column)),
  real: define((lanes) => matrixKernel(lanes, 1, "real")),
  general: define((lanes) => matrixKernel(lanes, 1, "complex")),
  swap: define((lanes) => exchangeKernel(lanes, 2, 1, 2)),
  diagonalPair: define((lanes) => matrixKernel(lanes, 2, "complex", (row, column) => row === column)),
  generalPair: define((lanes) => matrixKernel(lanes, 2, "complex")),
  norms: define(normsKernel),
  packReal: define((lanes) => packKernel(lanes, "real")),
  packComplex: define((lanes) => packKernel(lanes, "complex")),
  /** By the number of rotations. */
  pass: { none: definePasses("none"), real: definePasses("real"), complex: definePasses("complex") },
} as const;

/** Each kernel is a module of its own, generated on first use, so that a small program pays only for the few it needs. */
export function moduleOf(kernel: KernelId): WebAssembly.Module {
  return (modules[kernel] ??= new WebAssembly.Module(assemble(generators[kernel]())));
}

/** The cheapest kernel for a unitary on one qubit. */
export function singleKernel(matrix: Float64Array, shape: GateShape): KernelId {
  if (shape === "diagonal") return KERNELS.diagonal;
  const real = isReal(matrix);
  if (shape === "general") return real ? KERNELS.real : KERNELS.general;
  return real && matrix[2] === 1 && matrix[4] === 1 ? KERNELS.flip : KERNELS.antidiagonal;
}

const SWAP = Float64Array.from({ length: 32 }, (_, index) => Number([0, 12, 18, 30].includes(index)));

/** The cheapest kernel for a unitary on two qubits. */
export function pairKernel(matrix: Float64Array, shape: GateShape): KernelId {
  if (shape === "diagonal") return KERNELS.diagonalPair;
  for (let index = 0; index < SWAP.length; index++) if (matrix[index] !== SWAP[index]) return KERNELS.generalPair;
  return KERNELS.swap;
}
