/** A string in the text of every rewritten function. It is an argument of a call, so minifiers keep it. */
export const REWRITE_MARK = "ketrace:staged";

/** The mark of a rewritten function that reads its arguments unseen: one of the library, or one with a pattern. */
export const UNSEEN_READS_MARK = "ketrace:staged, unseen reads";
