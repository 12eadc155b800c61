// Everything that `src/stdlib` may import besides the public names in `index.ts`. It is not an entry point of the
// package. Before adding a name, look for a public function that does the job.

// Defining a type of variable.

/** `Register` is the base class of variables. `partsOf` lists the qubits in a value, and `toQubits` also joins them. */
export { partsOf, Register, toQubits } from "../tracer/variables/register.js";
/** The class behind the public type, for `Qubits.allocate`, `Qubits.join` and `instanceof`. */
export { Qubits } from "../tracer/variables/qubits.js";
/** These create a variable without calling its constructor: on new qubits, or on some of another variable's. */
export { allocateLike, viewOf } from "./library-support/variables.js";
/** These compare variables: whether two may share qubits, and what the trace knows of their types and sizes. */
export { mayOverlap, shapeOf } from "./library-support/variables.js";
/** These insert qubits into a variable, and remove qubits from it. */
export { extend, reduce } from "../tracer/reshaping/reshaping.js";
/** Refuses a variable that has been used since it was allocated or reset. */
export { requireFresh } from "../tracer/variables/freshness.js";
/** These inspect a session without collapsing it: a variable's distribution, and whether it can be freed. */
export { observe, requireFreeable } from "../tracer/session/observe.js";
/** Returns the session of a variable. */
export { sessionOf } from "../tracer/session/quantum-session.js";

// Values that may be known only at run time.

/** These tell whether a value is traced, and find or check the type of a plain or traced scalar. */
export { isTraced, requireScalar, scalarTypeOf } from "../tracer/core/traced.js";
/** Checks a condition at once if it is plain, and when the program runs if it is traced. */
export { ensure } from "../tracer/core/math.js";
/** These tell whether a trace is open, and identify the innermost block, branch, loop or function in it. */
export { currentScope, isTracing } from "../tracer/core/scope.js";
/** Refuses a call inside a trace, for a function that runs whole programs. */
export { requireUntraced } from "./grad.js";
/** The widest register whose index is a number, and not a bigint. */
export { NUMBER_BITS } from "../ir/checks.js";

// Applying gates.

/** Runs several gates as one statement: outside a trace, a session records all of them or none. */
export { statement } from "../tracer/core/emit.js";
/** These lend ancillas in |0⟩, and check that operands share no qubit. */
export { requireDistinct, withScratch } from "./library-support/qubits.js";
/** Returns the function for a gate of the IR that has no public one. */
export { defineGate } from "../tracer/quantum/gates.js";

// Users' arguments and functions.

/** These report a wrong argument or an unknown option in the same words everywhere. */
export { invalidArgument, requireFunction, requireInteger, requireOptions } from "../support/arguments.js";
/** `requireOptions` for a function that also takes the run options. */
export { checkRunOptions } from "../runtime/options.js";
/** These call a user's function in the current trace, trace it as a program, and replay its arithmetic. */
export { callUserFunction, replayArithmetic, traceProgram } from "./library-support/functions.js";
/** Refuses the result of an asynchronous function or a generator. */
export { refuseAsynchronous } from "../tracer/functions/traced-function.js";

// Operators.

/** Finds the mean or the least eigenvalue of a sum of terms, and takes shots of a session to estimate the mean. */
export { Observable } from "./library-support/observable.js";
/** `printFactors` writes a product as the IR does. Users import the types from `ketrace/operators`. */
export { printFactors, type Factor, type QubitLetter, type Term } from "../ir/observable.js";

// Helpers that have no tie to the compiler.

/** Multiplies two complex numbers. */
export { times } from "../support/complex.js";
/** The dot product of two vectors. */
export { dot } from "../backends/observables/monomials.js";
/** These convert between an integer and the string whose character i is its bit i. */
export { fromBitString, toBitString } from "../support/integers.js";
/** These create the random number generator for a seed, and draw a further seed from it. */
export { createRandom, drawSeed } from "../support/random.js";
/** Decodes a text file in any common encoding. */
export { decodeText } from "../support/decode-text.js";
/** These compare and print labels as a `Distribution` does. */
export { formatOutcome, outcomeKey } from "../runtime/results/distribution.js";
