import { fixedQubitsIn } from "../../ir/analysis/qubit-references.js";
import { isQuantum } from "../../ir/effects.js";
import type { Region } from "../../ir/program.js";
import { capturesOf } from "../../ir/walk.js";
import { locateError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import type { Compiled, Executor } from "../machine/machine.js";
import { progressMarks } from "../machine/progress.js";
import { Emitter, JitModule } from "./emitter.js";
import { emitRegion } from "./rules.js";

/** The default executor: it compiles a region, and the routines that it calls, to JavaScript. */
export const jit: Executor = memoize((region: Region): Compiled => {
  const module = new JitModule(jit);
  const source = generate(region, module);
  const locate = (error: unknown, at: number): unknown => locateError(error, module.locations[at]);
  return new Function("k", "locate", source)(module.constants, locate) as Compiled;
});

/** The JavaScript that the JIT runs for a lowered region. */
export function generatedSource(region: Region): string {
  return generate(region, new JitModule(jit));
}

function generate(region: Region, module: JitModule): string {
  const entry = emitFunction(module, region, "run(m, inputs)", (out) => {
    const inputs = [...region.parameters, ...capturesOf(region)];
    const names = inputs.map((_, index) => out.local(`inputs[${index}]`));
    out.alias(inputs, names);
    // A classical region may be a meaning, which runs in the middle of another.
    const marks = region.ops.some(isQuantum) ? progressMarks(region.ops) : undefined;
    return `[${emitRegion(out, region, region.parameters.map(out.read), marks).join(", ")}]`;
  });
  const functions = [`return ${entry};`];
  // Emitting one routine may add more, and the iteration takes those in too.
  for (const [{ body }, name] of module.routines) {
    const parameters = body.parameters.map((_, index) => `p${index}`);
    const text = emitFunction(module, body, `${name}(${["m", ...parameters].join(", ")})`, (out) => {
      const yields = emitRegion(out, body, parameters);
      return yields.length > 1 ? `[${yields.join(", ")}]` : (yields[0] ?? "undefined");
    });
    functions.push(text);
  }
  return ['"use strict";', module.declarations.join("\n"), ...functions.reverse()].join("\n\n");
}

function emitFunction(module: JitModule, body: Region, head: string, emitBody: (out: Emitter) => string): string {
  const out = new Emitter(module, fixedQubitsIn(body));
  out.line(`return ${emitBody(out)};`);
  return [
    `function ${head} {`,
    out.spills ? "  let at = -1, spill = [];" : "  let at = -1;",
    "  try {",
    out.lines.join("\n"),
    "  } catch (error) {",
    "    throw locate(error, at);",
    "  }",
    "}",
  ].join("\n");
}
