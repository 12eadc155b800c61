// What the engine allows. A content security policy, an edge runtime or a flag such as `--jitless` may take either away.

import { lazy } from "../support/memoize.js";

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** The magic number and the version, which make a module with nothing in it. */
const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export const canGenerateCode: () => boolean = lazy(() => succeeds(() => new Function("")));

export const canCompileWasm: () => boolean = lazy(() =>
  succeeds(() => new WebAssembly.Module(new Uint8Array(EMPTY_MODULE))),
);
