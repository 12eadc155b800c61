import { fromQasm, makeJaspr, type Jaspr } from "../../src/index.js";
import { plural } from "../../src/support/plural.js";
import { PROGRAM_FILE, type Content, type Runner, type ViewRequest } from "../protocol.js";
import { serve } from "../serve.js";
import { captureConsole } from "./console.js";
import { badInput, inputsOf } from "./inputs.js";
import { runModule } from "./modules.js";
import { Problems } from "./problems.js";
import { VIEWS, type Subject } from "./views.js";

const problems = new Problems();

class ProgramRunner implements Runner {
  private subject!: Subject;

  async load({ program, compiled }: Parameters<Runner["load"]>[0]): ReturnType<Runner["load"]> {
    const inputs = inputsOf(program);
    if (compiled !== undefined) problems.useMap(compiled.map);
    const exported = compiled
      ? await runModule(compiled.code, problems)
      : fromQasm(program.source, { file: PROGRAM_FILE });
    if (typeof exported !== "function") return "script";
    if (inputs.args.length < exported.length) {
      const summary = `the program takes ${plural(exported.length, "argument")}, and is given ${inputs.args.length}`;
      throw badInput("args", summary, "fill in Arguments");
    }
    const body = exported as (...args: unknown[]) => unknown;
    const jaspr = "optimize" in body ? (body as Jaspr) : makeJaspr(body)(...inputs.args);
    this.subject = { ...inputs, jaspr, onProgress: ({ fraction }) => notify({ fraction }) };
    return "program";
  }

  show(request: ViewRequest): Content {
    return VIEWS[request.view](this.subject, request);
  }
}

const notify = serve(new ProgramRunner(), problems.of);
captureConsole((line) => notify({ line }));

// The stack must be deep enough to reach the program's own frame from inside ketrace.
Error.stackTraceLimit = 64;

function fail(event: Event, error: unknown): void {
  event.preventDefault();
  notify({ fatal: problems.of(error) });
}
addEventListener("error", (event) => fail(event, event.error));
addEventListener("unhandledrejection", (event) => fail(event, event.reason));

// No event tells the page that a worker has closed itself.
globalThis.close = () =>
  notify({
    fatal: { code: "worker-lost", summary: "the program closed its worker", help: "remove the call of close" },
  });
