export * from "./api/index.js";
export * from "./stdlib/algorithms/index.js";
export * from "./stdlib/polynomials/index.js";
export * from "./stdlib/variables/index.js";
export * from "./stdlib/variables/numeric/index.js";
export * from "./stdlib/variational/index.js";
import "./global.js";
