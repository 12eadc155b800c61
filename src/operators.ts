export type { Factor, QubitLetter, Term } from "./ir/observable.js";
export type { GroundStateOptions, Operator } from "./stdlib/operators/operator.js";
export { A, C, P0, P1, QubitOperator, X, Y, Z } from "./stdlib/operators/qubit-operator.js";
export * from "./stdlib/operators/block-encoding/index.js";
export type { FcidumpOptions } from "./stdlib/operators/chemistry/fcidump.js";
export { a, c, FermionicOperator, type ReduceOptions } from "./stdlib/operators/fermionic-operator.js";
export type { FermionLetter } from "./stdlib/operators/algebra/fermions.js";
export type { DiagonalisationMethod } from "./stdlib/operators/measurement/grouping.js";
export { hamiltonianIQPE, type HamiltonianIqpeOptions } from "./stdlib/operators/hamiltonian-iqpe.js";
export type {
  EstimateOptions,
  ExpectationOptions,
  OperatorMeasurementOptions,
} from "./stdlib/operators/measurement/measurement.js";
export type { Evolution, TrotterOptions } from "./stdlib/operators/trotterization.js";
