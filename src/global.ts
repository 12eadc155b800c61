// Publishes the run-time helpers to rewritten modules that do not import them, and to other copies of ketrace.

import { registerSites, type Location } from "./support/location.js";
import { TRACER_GLOBAL } from "./support/tracer-global.js";
import { refuseForeignTrace, warn } from "./tracer/core/scope.js";
import * as staged from "./tracer/staging/index.js";

/** Built code and other releases rely on this shape, so it may only grow. */
interface PublishedTracer {
  /** Whether any copy of ketrace is tracing. */
  staging(): boolean;
  /** The helpers of the copy that is tracing, or else of the one that was loaded last. */
  helpers(): object;
}

const realm = globalThis as unknown as Record<typeof TRACER_GLOBAL, PublishedTracer>;

/** Such a module does not hold its own text, which would swell every bundle. Excerpts come from its file, if any. */
function sitesInFile(file: string, pairsAsJson: string): Location[] {
  let text = "";
  try {
    text = globalThis.process.getBuiltinModule("node:fs").readFileSync(file, "utf8");
  } catch {
    // Errors then show the place without its line of source.
  }
  return registerSites(file, text, JSON.parse(pairsAsJson));
}

/** Such a module may never meet a traced value, so its function goes on with its original body. */
function unstageable(syntax: string, location: Location | undefined): void {
  warn("unstageable-syntax", `a function that uses ${syntax} runs as it is, and would take any traced value for true`, {
    location,
    help: 'write it another way, or begin the function with "use no ketrace" if it meets no traced value',
  });
}

function publish(earlier: PublishedTracer | undefined): void {
  const helpers = { ...staged, sitesInFile, unstageable };
  const value: PublishedTracer = {
    staging: earlier === undefined ? staged.staging : () => staged.staging() || earlier.staging(),
    helpers: () => (earlier?.staging() && !staged.staging() ? earlier.helpers() : helpers),
  };
  Object.defineProperty(realm, TRACER_GLOBAL, { value, configurable: true });
}

publish(realm[TRACER_GLOBAL]);

/** Whether this copy is tracing. */
export function staging(): boolean {
  if (staged.staging()) return true;
  if (realm[TRACER_GLOBAL].staging()) refuseForeignTrace();
  return false;
}
