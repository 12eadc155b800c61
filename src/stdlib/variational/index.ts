export { minimize, type Iterate, type MinimizeOptions, type MinimizeResult, type SearchOptions } from "./minimize.js";
export { QAOA, type QaoaOptions, type QaoaResult } from "./qaoa.js";
export { VQE, type VqeOptions, type VqeResult } from "./vqe.js";
