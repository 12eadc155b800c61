/** A string in the text of every rewritten function. It is an argument of a call, so minifiers keep it. */
export const REWRITE_MARK = "ketrace:staged";

/** In its place, the mark of a function of the library, whose reads the tracer is not told of. */
export const LIBRARY_MARK = "ketrace:staged library";

/** In its place, the mark of a function with a pattern among its parameters, which reads its argument unseen. */
export const PATTERN_MARK = "ketrace:staged pattern";
