export { transformer as default } from "./transform/node/bundlers/jest.js";
