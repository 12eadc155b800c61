import { register } from "node:module";
import { lazy } from "../../support/memoize.js";

/** Makes Node rewrite the modules that it imports, and show the user's lines in stack traces. Only the first call acts. */
export const installLoader: () => void = lazy(() => {
  process.setSourceMapsEnabled(true);
  register("./hooks.js", import.meta.url);
});
