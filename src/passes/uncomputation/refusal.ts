import type { Attributes } from "../../ir/program.js";
import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";
import type { ScheduledOp } from "./step-list.js";

const REASONS = {
  "not-qfree": {
    code: "uncompute-not-qfree",
    because: "a step that wrote it does not map basis states to basis states",
    step: "this is the step",
    help: "undo it by hand, or wrap the steps in gateWrap with qfree and permeability if together they do",
  },
  shared: {
    code: "uncompute-blocked",
    because: "a step that wrote it also changed other qubits",
    step: "this is the step",
    help: "uncompute those qubits with it, by autoUncompute, or use conjugate",
  },
  "no-point": {
    code: "uncompute-blocked",
    because: "it is still needed after the qubits that it was computed from have changed",
    step: "this step changes them",
    help: "finish with it before that step, or copy the inputs first",
  },
  measured: {
    code: "uncompute-after-measurement",
    because: "it had to be undone before a measurement or reset that has come since",
    step: "this depends on the point where it would be undone",
    help: "uncompute it before that",
  },
  outside: {
    code: "uncompute-outside",
    because: "it was made outside the current function, block, branch or loop",
    step: "it was made here",
    help: "uncompute it where it was made",
  },
  freed: {
    code: "uncompute-untraceable",
    because: "whether it has been freed depends on run-time values",
    step: "this may free it",
    help: "delete it on every path or on none",
  },
  untraceable: {
    code: "uncompute-untraceable",
    because: "which qubits it holds depends on run-time values",
    step: "they come from here",
    help: "create the variable before that, and write into it in place",
  },
} as const;

/** Why some qubits cannot be uncomputed. The code that knows the request catches it and names the variable. */
export class UncomputeFailure extends Error {
  constructor(
    readonly reason: keyof typeof REASONS,
    public location: Location | undefined,
    /** A step that cannot be undone or moved as a whole, although the steps inside it might be. */
    readonly block?: ScheduledOp,
  ) {
    super(reason);
  }

  /** The attributes of an `assert` that reports it. */
  toAssertion(name: string): Attributes["assert"] {
    const { code, because, help } = REASONS[this.reason];
    return { code, message: `${name} cannot be uncomputed: ${because}`, help };
  }

  toError(name: string, request: Location | undefined): KetraceError {
    const { code, message, help } = this.toAssertion(name);
    const notes = this.location && [{ text: REASONS[this.reason].step, location: this.location }];
    return new KetraceError(code, message, { help, location: request, notes });
  }
}
