export * from "./tracer/staging/index.js";
export { staging } from "./global.js";
