export { plugin as default } from "./transform/node/bundlers/plugin.js";
