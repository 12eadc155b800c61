/**
 * The global through which a rewritten module that does not import ketrace finds the tracer. Its key is a string, because
 * every function of such a module names it on entry, and `Symbol.for` would cost a look-up at each call.
 */
export const TRACER_GLOBAL = "__ketrace";
