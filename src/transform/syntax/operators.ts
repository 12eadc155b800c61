/** The run-time helper for each arithmetic operator. Each has an assignment form too. */
export const ARITHMETIC: Readonly<Record<string, string | undefined>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "mod",
  "**": "pow",
  "<<": "shl",
  ">>": "shr",
  ">>>": "ushr",
  "&": "band",
  "|": "bor",
  "^": "bxor",
};

export const ORDERINGS: Readonly<Record<string, string | undefined>> = { "<": "lt", "<=": "le", ">": "gt", ">=": "ge" };

export const UNARY: Readonly<Record<string, string | undefined>> = {
  "-": "neg",
  "+": "plus",
  "~": "complement",
  "!": "not",
};
