export { fromQasm, type QasmFunction, type QasmOptions, type QasmValue, type QasmWarning } from "../api/from-qasm.js";
export type { IncludeResolver } from "../readers/qasm/includes.js";
